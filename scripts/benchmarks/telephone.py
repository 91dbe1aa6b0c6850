"""The server and `asr eagi`, on loopback, with real callers' numbers at 8 kHz."""

import asyncio
import json
import re
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from harness import Bench, Row
from live import pieces, streamed

import asr
from tests.live.asterisk import launched, run_eagi, run_speech_vosk

_CALL_SECONDS = 30
_MODELS = {"english-digits": 200, "english-numbers": 50}  # and their calls at once
_EOF = '{"eof" : 1}'


class Heard(NamedTuple):
    """What one call heard. Delays count from when a piece, or a last word's end, was due."""

    texts: list[str]
    reply_delays: list[float]
    result_delays: list[float]
    handshake: float


@contextmanager
def serving(*flags: str, model: str = "english-digits") -> Iterator[tuple[str, int]]:
    """Run `asr serve`, and yield its address and its process's number."""
    command = [sys.executable, "-m", "asr", "serve", "--port", "0", "--model", model, *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            found = (re.search(r"ws://[\d.:]+", line) for line in server.stderr)
            yield next(filter(None, found))[0], server.pid
        finally:
            server.terminate()


def asterisk(bench: Bench) -> Iterator[Row]:
    """Count wrong numbers through fast replays of Asterisk's two ways, with no least confidence."""
    corpus = bench.phones
    for name in _MODELS:
        model = asr.load(name)
        wrong = np.zeros(3, int)
        with serving(model=name) as (address, _):
            for each in corpus:
                audio = b"".join(pieces(each, 8000, 4))
                heard = [
                    run_eagi(audio, "--server", address, "--length", "10")[0]["ASR_DIGITS"],
                    run_speech_vosk(f"{address}/?digits=1&length=10", audio),
                    model.decode(each.audio.read(8000), length=10).digits,
                ]
                wrong += np.array(heard) != "".join(each.words)
        ours = f"`asr eagi`, {wrong[0]}; `res_speech_vosk`, {wrong[1]}"
        yield Row(f"`{name}`: phone numbers wrong, of {len(corpus)}", ours, f"files, {wrong[2]}")


def eagi_start(bench: Bench) -> Iterator[Row]:
    """Time `asr eagi` until its first command, by when it reads audio, and until it ends."""

    def first_command() -> None:
        with launched("--server", address) as (program, _):
            program.stdout.readline()

    def whole() -> None:
        run_eagi(bytes(3200), "--server", address, "--timeout", "0.1")

    with serving() as (address, _):
        first, all_of_it = bench.medians(first_command, whole)
    against = f"a whole question of 0.1 s, {all_of_it:.2f} s"
    yield Row("`asr eagi --server` starts to listen", f"{first:.2f} s", against)


def pauses(bench: Bench) -> Iterator[Row]:
    """Count AN4's long strings that are cut short by a pause spliced in after the third digit.

    It takes the place of the speaker's own, so that it has the stated length.
    """
    model = asr.load("english-digits")
    strings = [each for each in bench.digits if len(each.words) >= 7]
    with serving() as (address, _):
        for seconds in (0.8, 2):
            short = np.zeros(2, int)
            for each in strings:
                audio = b"".join(pieces(each, 8000, 4))
                third, fourth = model.align(each, each.words).words[2:4]
                end = 2 * round(8000 * third.end)
                start = 2 * round(8000 * fourth.start)
                audio = audio[:end] + audio[-round(16000 * seconds) :] + audio[start:]
                queries = "pause=2.5", f"length={len(each.words)}"
                texts = (run_speech_vosk(f"{address}/?digits=1&{q}", audio) for q in queries)
                short += [len(text) < len(each.words) - 2 for text in texts]
            work = f"Cut short by a spliced pause of {seconds} s, of {len(strings)}"
            yield Row(work, f"with `pause=2.5`, {short[0]}; with the length, {short[1]}")


def endless_calls(bench: Bench, count: int) -> list[list[bytes]]:
    """Make the audio of callers who read one phone number after another, three seconds apart."""
    spoken = [pieces(each, 8000, 3) for each in bench.phones]
    endless = [piece for audio in spoken for piece in audio]
    starts = [sum(map(len, spoken[: n % len(spoken)])) for n in range(count)]
    return [list(islice(cycle(endless), at, at + 10 * _CALL_SECONDS)) for at in starts]


def many_calls(bench: Bench) -> Iterator[Row]:
    """Measure the delays of many calls at once, in real time."""
    for name, count in _MODELS.items():
        calls = endless_calls(bench, count)
        with serving("--max-calls", str(count), model=name) as (address, _):
            heard = asyncio.run(call_all(f"{address}/?length=10", calls))
        model = asr.load(name)
        alone = [streamed(model, audio, 8000, 10) for audio in calls[: len(bench.phones)]]
        same = sum(each.texts == texts for each, texts in zip(heard, cycle(alone)))
        replies = np.quantile([delay for each in heard for delay in each.reply_delays], 0.95)
        results = [delay for each in heard for delay in each.result_delays]
        delays = f"last digit to result, median {np.median(results):.2f} s"
        ours = f"95% of replies within {1000 * replies:.0f} ms; {delays}"
        yield Row(f"`{name}`: {count} calls at once", ours, f"{same} as when alone")


def costly_neighbour(bench: Bench) -> Iterator[Row]:
    """Measure a call's longest wait, while another sends the costliest message allowed."""
    from websockets.asyncio.client import connect

    audio = [piece for each in bench.digits for piece in pieces(each, 8000)]
    config = {"max_alternatives": 50, "length": "1-200", "pause": 30}

    async def both(address: str) -> Heard:
        call = asyncio.create_task(call_all(address, [audio[:150]]))
        await asyncio.sleep(3)
        while not call.done():
            async with connect(address, proxy=None) as link:
                for message in json.dumps({"config": config}), b"".join(audio[:550]), _EOF:
                    await link.send(message)
                assert "alternatives" in [json.loads(reply) async for reply in link][-1]
        return (await call)[0]

    with serving() as (address, process):
        longest = max(asyncio.run(both(address)).reply_delays)
        peak = _peak_megabytes(process) if Path("/proc").exists() else None
    memory = f"; the peak of all the server's processes, {peak:.0f} MB" if peak else ""
    work = "A call beside messages of 55 s with 50 alternatives and `length=1-200`"
    yield Row(work, f"longest wait, {1000 * longest:.0f} ms{memory}")


def _peak_megabytes(process: int) -> float:
    """Sum the peak memory of a process and its children, counting shared libraries once."""

    def megabytes(number: int | str, key: str) -> float:
        status = Path(f"/proc/{number}/status").read_text()
        return int(re.findall(rf"{key}:\s*(\d+)", status)[0]) / 1024

    children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
    own = (megabytes(each, "VmHWM") - megabytes(each, "RssFile") for each in children)
    return megabytes(process, "VmHWM") + sum(own)


async def call_all(address: str, calls: Sequence[Sequence[bytes]]) -> list[Heard]:
    """Make all the calls, begun over five seconds so that their numbers do not end together."""
    from websockets.asyncio.client import connect

    first = time.perf_counter() + 2

    async def call(number: int) -> Heard:
        start = first + number * 5.1 / len(calls)
        await asyncio.sleep(start - 1 - time.perf_counter())
        asked = time.perf_counter()
        async with connect(address, proxy=None) as link:
            heard = Heard([], [], [], time.perf_counter() - asked)
            for place, message in enumerate([*calls[number], _EOF], 1):
                await asyncio.sleep(start + place / 10 - time.perf_counter())
                await link.send(message)
                reply: dict[str, Any] = json.loads(await link.recv())
                elapsed = time.perf_counter() - start
                heard.reply_delays.append(elapsed - place / 10)
                if reply.get("text"):
                    heard.texts.append(reply["text"])
                    if message != _EOF:
                        heard.result_delays.append(elapsed - reply["result"][-1]["end"])
        return heard

    async with asyncio.timeout(5 * _CALL_SECONDS):
        return await asyncio.gather(*map(call, range(len(calls))))
