"""The server as it is deployed, on loopback: beside costly clients, under a stop, and over HTTP."""

import asyncio
import io
import json
import os
import re
import signal
import subprocess
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import cycle
from pathlib import Path

import numpy as np
import soundfile
from harness import Bench, Row
from live import pieces
from telephone import call_all, endless_calls, serving

import asr
from asr.support import limits
from tests.live.asterisk import Caller, run_eagi

_PATH = "/v1/audio/transcriptions"
_CALLS = 200
_COSTLY_CALLS = 12
_UPLOADERS = 4


def _coded(samples: np.ndarray, rate: int, format: str = "FLAC") -> bytes:
    file = io.BytesIO()
    soundfile.write(file, samples, rate, format=format)
    return file.getvalue()


def uploads(bench: Bench) -> Iterator[Row]:
    """Compare uploads by OpenAI's client with `asr decode`, and then send bad files."""
    import openai

    model = asr.load("english-digits")
    same = 0
    endings = ("wav", "mp3", "m4a", "webm")
    with serving() as (address, process):
        plain = openai.DefaultHttpxClient(trust_env=False)
        url = address.replace("ws", "http") + "/v1"
        client = openai.OpenAI(base_url=url, api_key="any", max_retries=0, http_client=plain)
        post = client.audio.transcriptions.create
        for number, each in enumerate(bench.phones):
            for ending in endings:
                path = bench.folder / f"{number}.{ending}"
                subprocess.run(["ffmpeg", "-v", "error", "-i", each.audio.path, path], check=True)
                same += post(model="any", file=path).digits == model.decode(path).digits
        total = len(endings) * len(bench.phones)
        yield Row(f"Uploads as WAV, MP3, M4A and WebM, of {total}", f"{same} as `asr decode`")

        whole = (bench.folder / "0.m4a").read_bytes()
        noise = np.random.default_rng(0).bytes(1 << 20)
        bad = b"", whole[: len(whole) // 2], noise, _coded(np.zeros(8000 * 3600, np.int16), 8000)
        statuses = Counter[int]()
        megabytes = []
        for _ in range(2):
            for content in [*bad, bytes(limits.UPLOAD_BYTES + 1)] * 20:
                try:
                    post(model="any", file=("bad.m4a", content))
                except openai.APIStatusError as error:
                    statuses[error.status_code] += 1
            megabytes.append(_resident_megabytes(process))
    counts = ", ".join(f"{count} get {status}" for status, count in sorted(statuses.items()))
    memory = "memory after 100 and 200: {:.0f} and {:.0f} MB".format(*megabytes)
    yield Row("200 uploads: empty, truncated, no audio, too long or too large", counts, memory)


def _resident_megabytes(process: int | str) -> float:
    """Sum the memory of a process and its descendants, without the libraries that they share."""
    own = int(re.findall(r"RssAnon:\s*(\d+)", Path(f"/proc/{process}/status").read_text())[0])
    children = "".join(
        each.read_text() for each in Path(f"/proc/{process}").glob("task/*/children")
    )
    return own / 1024 + sum(map(_resident_megabytes, children.split()))


def beside_costly_clients(bench: Bench) -> Iterator[Row]:
    """Time calls beside the longest uploads, and clients that each ask for a new large grammar."""
    import aiohttp
    from websockets.asyncio.client import connect

    speech = np.concatenate([each.audio.read(16000)[0] for each in bench.phones] * 2)
    longest = _coded(speech[: 16000 * limits.UPLOAD_SECONDS], 16000)
    handshakes = []
    lengths = cycle(f"{least}-{most}" for least in range(1, 189) for most in range(189, 201))

    async def shake_hands(address: str) -> None:
        while True:
            start = time.perf_counter()
            async with connect(f"{address}/?length={next(lengths)}", proxy=None) as link:
                handshakes.append(time.perf_counter() - start)
                await link.send(bytes(1600))
                with suppress(TimeoutError):
                    await asyncio.wait_for(link.recv(), 3)

    async def upload(address: str) -> None:
        async with aiohttp.ClientSession() as session:
            while True:
                form = {"file": io.BytesIO(longest), "length": "1-200"}
                await session.post(address.replace("ws", "http") + _PATH, data=form)

    async def together(address: str, calls: Sequence[Sequence[bytes]]) -> list[float]:
        costly = [shake_hands] * _COSTLY_CALLS + [upload] * _UPLOADERS
        tasks = [asyncio.create_task(each(address)) for each in costly]
        heard = await call_all(f"{address}/?length=10", calls)
        assert all(task.cancel() for task in tasks), [t.exception() for t in tasks if t.done()]
        handshakes.extend(each.handshake for each in heard)
        return [delay for each in heard for delay in each.reply_delays]

    with serving("--max-calls", str(_CALLS + 2 * _COSTLY_CALLS)) as (address, _):
        delays = asyncio.run(together(address, endless_calls(bench, _CALLS)))
    work = f"{_CALLS} calls beside {_UPLOADERS} uploads of 300 s and {_COSTLY_CALLS} large grammars"
    ours = f"95% of replies within {1000 * np.quantile(delays, 0.95):.0f} ms"
    yield Row(work, f"{ours}; the longest of {len(handshakes)} handshakes, {max(handshakes):.2f} s")


def stop(bench: Bench) -> Iterator[Row]:
    """Send SIGTERM while fifty callers are at all stages of their numbers."""
    from websockets.asyncio.client import connect
    from websockets.exceptions import ConnectionClosed

    spoken = [pieces(each, 8000, 4) for each in bench.phones]

    async def call(address: str, audio: Sequence[bytes], wait: float) -> dict[str, object]:
        async with connect(f"{address}/?digits=1&pause=2.5", proxy=None) as link:
            start = time.perf_counter() + wait
            for place, piece in enumerate(audio):
                await asyncio.sleep(start + place / 10 - time.perf_counter())
                with suppress(ConnectionClosed):
                    await link.send(piece)
                reply = json.loads(await link.recv())
                if "partial" not in reply:
                    return reply
        return {}

    async def all_calls(address: str, process: int | None) -> list[dict[str, object]]:
        calls = [call(address, spoken[n % len(spoken)], n / 8) for n in range(50)]
        if process:
            asyncio.get_running_loop().call_later(6.5, os.kill, process, signal.SIGTERM)
        return await asyncio.gather(*calls)

    for name in "english-digits", "english-numbers":
        with serving("--max-calls", "50", model=name) as (address, process):
            usual = asyncio.run(all_calls(address, None))
            stopped = asyncio.run(all_calls(address, process))
        kinds = Counter[str]()
        for alone, reply in zip(usual, stopped, strict=True):
            if reply.get("truncated"):
                kinds["told"] += 1
            elif reply == alone:
                kinds["whole"] += 1
            else:
                kinds["other"] += 1
        ours = f"{kinds['whole']} as without it; {kinds['told']} told; {kinds['other']} neither"
        yield Row(f"`{name}`: SIGTERM under 50 calls", ours)


def prompt_and_keys(bench: Bench) -> Iterator[Row]:
    """Count right numbers through a replay of Asterisk, at four times real time.

    Like Asterisk, the replay loses keys that come between commands.
    """
    right = Counter[str]()
    with serving() as (address, _):
        for each in bench.phones:
            audio = b"".join(pieces(each, 8000, 4))
            number = "".join(each.words)
            keys = tuple((16000 + 6400 * place, key) for place, key in enumerate(number))
            for way, caller in {
                "after": Caller(audio, pace=4),
                "over": Caller(audio, prompt_bytes=64000, pace=4),
                "keyed": Caller(bytes(len(audio)), keys, prompt_bytes=24000, pace=4),
            }.items():
                flags = "--server", address, "--length", "10", "--prompt", "enter-number"
                right[way] += run_eagi(caller, *flags)[0]["ASR_DIGITS"] == number
    ours = f"over a prompt of 4 s, {right['over']}; keyed, {right['keyed']}"
    yield Row(f"Phone numbers right, of {len(bench.phones)}", ours, f"after it, {right['after']}")
