"""How often the shipped models give a number under a length or a grammar, with default settings.

It needs the extra `live`, since one of the routes is an upload to `asr serve`.
"""

import asyncio
import functools
import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import aiohttp
import soundfile
from english_numbers import real_strings, recorded_words, right_digits, sentences_without_numbers
from held_out import Clip, HeldOut, as_clips, corpus, share, table

import asr
from asr.corpus.selection import group_by
from asr.support.parallel.workers import local_workers
from asr.support.storage.scratch import temporary_folder

MODELS = "english-digits", "english-numbers"
TEST = HeldOut("test")
_ASR = sys.executable, "-m", "asr"

Question = dict[str, Any]  # a length or a grammar, which every route calls by the same name


@contextmanager
def _serving(name: str) -> Iterator[str]:
    """Run `asr serve` on loopback, and yield its address."""
    command = [*_ASR, "serve", "--model", name, "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            found = (re.search(r"http://[\d.:]+", line) for line in server.stderr)
            yield next(filter(None, found))[0]
        finally:
            server.terminate()


def _in_python(model: asr.Model, asked: Question, clip: Clip) -> bool:
    return bool(model.decode((clip.samples, clip.rate), **asked).words)


def _live(model: asr.Model, asked: Question, clip: Clip) -> bool:
    stream = model.stream(clip.rate, **asked)
    return bool(stream.feed(clip.samples) + stream.finish())


def _in_plain_text(name: str, asked: Question, folder: Path) -> int:
    """Count the lines of `asr decode` that hold more than the recording's ID."""
    flags = [f"--{key}={value}" for key, value in asked.items()]
    command = [*_ASR, "decode", folder, "--model", name, "--digits", *flags]
    lines = subprocess.check_output(command, text=True).splitlines()
    return sum(len(line.split()) > 1 for line in lines)


async def _over_http(address: str, asked: Question, folder: Path) -> int:
    """Count the uploads whose reply in plain text is not empty."""
    fields = {key: str(value) for key, value in asked.items()}
    fields["response_format"] = "text"
    answered = 0
    async with aiohttp.ClientSession(address, raise_for_status=True) as session:
        for path in folder.iterdir():
            with path.open("rb") as file:
                reply = await session.post("/v1/audio/transcriptions", data=fields | {"file": file})
            text = await reply.text()
            answered += bool(text.strip())
    return answered


def _counts(name: str, address: str, asked: Question, clips: Sequence[Clip]) -> list[int]:
    """Count the clips that get an answer in Python, in plain text, over HTTP and live."""
    model = asr.load(name)
    workers = local_workers(None)
    with temporary_folder() as folder:
        for number, clip in enumerate(clips):
            soundfile.write(folder / f"{number}.wav", clip.samples, clip.rate, "FLOAT")
        return [
            sum(workers.map(functools.partial(_in_python, model, asked), clips)),
            _in_plain_text(name, asked, folder),
            asyncio.run(_over_http(address, asked, folder)),
            sum(workers.map(functools.partial(_live, model, asked), clips)),
        ]


def _answered(name: str, address: str, clips: Sequence[Clip], asked: Question | None = None) -> str:
    """Make one cell of the table. With no question, each clip is asked for its own length."""
    if asked:
        counts = [_counts(name, address, asked, clips)]
    else:
        by_length = group_by(clips, lambda clip: len(right_digits(clip)))
        counts = [_counts(name, address, {"length": n}, own) for n, own in by_length.items()]
    python, text, http, live = map(sum, zip(*counts, strict=True))
    return f"{python}, {text}, {http}; {live} of {len(clips)}"


def _column(name: str) -> dict[str, str]:
    model = asr.load(name)
    noises = [clip for own in TEST.noises.values() for clip in own]
    strings = real_strings(recorded_words(model))
    phones = strings.pop("phones")
    others = [clip for own in strings.values() for clip in own]
    digits = [clip for clip in TEST.commands if clip.words]
    cells = {}
    with _serving(name) as address:
        answered = functools.partial(_answered, name, address)
        for label, clips in ("Sentences", sentences_without_numbers()), ("Noise and music", noises):
            cells[f"{label}, `--length 10`"] = answered(clips, {"length": 10})
            cells[f"{label}, `luhn:16`"] = answered(clips, {"grammar": "luhn:16"})
        cells["Phone numbers, at their length"] = answered(phones)
        cells["Other real strings, at their length"] = answered(others)
        cells["Speech Commands' digits, `--length 1`"] = answered(digits)
    noes = as_clips([each for each in corpus("speech-commands") if each.words == ("no",)])
    results = [model.decode((clip.samples, clip.rate)) for clip in noes]
    sure = sum(bool(each.words) and each.confidence >= 0.8 for each in results)
    cells['Its "no" as a file in Python, free length, at 0.8 or more'] = share(sure, len(noes))
    return cells


def no_answer() -> str:
    columns = [_column(name) for name in MODELS]
    rows = [(label, *(column[label] for column in columns)) for label in columns[0]]
    heading = "Given a number: as files in Python, in plain text, over HTTP; live"
    return table((heading, *(f"`{name}`" for name in MODELS)), *rows)
