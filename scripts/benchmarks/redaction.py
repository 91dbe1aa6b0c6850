"""`asr redact` beside decoding, and what Whisper small still hears in its output."""

import re
import sys
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path
from typing import Any

import soundfile
from encoder import GREEDY, faster_whisper
from harness import Bench, Row

import asr
from asr.audio.source import AudioSource

sys.path.append(str(Path(__file__).parents[1] / "studies"))
from long_calls import held_out_calls, write_calls
from spliced_calls import RATE, Call

_CALLS = 6
_WINDOW_SECONDS = 30  # as much as Whisper hears at once
_DIGIT = r"(?:\d|\b(?:zero|oh|one|two|three|four|five|six|seven|eight|nine)\b)"
_FOUR_DIGITS = re.compile(rf"(?:{_DIGIT}\W*){{4,}}", re.IGNORECASE)


def _long_call(bench: Bench, minutes: int) -> Path:
    path = bench.folder / f"call-{minutes}.wav"
    with soundfile.SoundFile(path, "w", RATE, 1, "ULAW") as file:
        for call in cycle(held_out_calls(_CALLS)):
            file.write(call.samples[: 60 * minutes * RATE - file.frames])
            if file.frames == 60 * minutes * RATE:
                break
    return path


def one_hour(bench: Bench) -> Iterator[Row]:
    short = _long_call(bench, 6)
    hour = _long_call(bench, 60)
    redact = "redact", "--jobs", 1, "--out", bench.folder / "clean"
    split = "decode", "--jobs", 1, "--split", "--grammar", "luhn:16"
    bench.command(*split, short)  # which makes the encoder
    decoding, _ = bench.command("decode", "--jobs", 1, hour)
    for name, command in ("`asr redact`", redact), ("`--split --grammar luhn:16`", split):
        _, short_peak = bench.command(*command, short)
        seconds, peak = bench.command(*command, hour)
        yield Row(
            f"{name}: an hour of **spliced** calls",
            f"{seconds:.0f} s, {peak:.0f} MB",
            f"decoding it, {decoding:.0f} s; six minutes, {short_peak:.0f} MB",
            f"{seconds / decoding:.2f}; {peak / short_peak:.2f}",
        )


def _runs_heard(peer: Any, call: Call, path: Path) -> int:
    """Count the runs of four digits or more in the windows that hold the call's numbers."""
    runs = 0
    end = 0.0
    for first, _ in call.digits:
        if first >= end:
            end = min(first - 2 + _WINDOW_SECONDS, call.seconds)
            samples, _ = AudioSource(path, first - 2, end).read(16000)
            text = " ".join(each.text for each in peer.transcribe(samples, **GREEDY)[0])
            runs += len(_FOUR_DIGITS.findall(text))
    return runs


def against_whisper(bench: Bench) -> Iterator[Row]:
    calls = held_out_calls(_CALLS)
    peer = faster_whisper("openai/whisper-small")
    done = asr.load().redact(write_calls(calls, bench.folder), bench.folder / "redacted")
    before = 0
    after = 0
    for call, each in zip(calls, done, strict=True):
        before += _runs_heard(peer, call, each.recording)
        after += _runs_heard(peer, call, each.output)
    work = f"Runs of four digits that Whisper small hears in {len(calls)} **spliced** calls"
    yield Row(work, f"{after} after `asr redact`", f"{before} before")
