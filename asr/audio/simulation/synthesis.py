"""Synthetic speech from eSpeak NG, which espeak.py runs in a process of its own."""

import json
import struct
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from asr.audio.decoders.shell_command import last_line
from asr.audio.resample import resample
from asr.audio.simulation.filters import handset
from asr.audio.simulation.splicing import splice
from asr.support.arrays import Array
from asr.support.errors import DataError
from asr.support.extras import needs_extra

_HEADER = struct.Struct("=II")  # of each spoken phrase: its rate, and its size in bytes


@dataclass(frozen=True)
class Phrase:
    """A text to synthesise, with its `speed`, `pitch` and the silence before and after it.

    `speed` is in words a minute, and `pitch` from 0 to 99.
    """

    text: str
    speed: int
    pitch: int
    seconds_before: float
    seconds_after: float

    def padded(self, spoken: Array, rate: int, target_rate: int) -> Array:
        """Put the phrase's silences round its `spoken` samples, and resample to `target_rate`."""
        samples = splice([spoken], rate, [self.seconds_before, self.seconds_after])
        return resample(samples, rate, target_rate)


@dataclass(frozen=True)
class Speech:
    """An `AudioPlan` of phrases in one eSpeak NG voice, through one handset if it has a seed."""

    voice: str
    phrases: tuple[Phrase, ...]
    rate: int
    handset_seed: int | None = None

    def identity(self) -> Any:
        return espeak_version(), astuple(self)

    def render(self) -> Iterator[tuple[Array, int]]:
        request = [(each.text, each.speed, each.pitch) for each in self.phrases]
        output = run_espeak("speak", self.voice, request)
        offset = 0
        for phrase in self.phrases:
            rate, size = _HEADER.unpack_from(output, offset)
            offset += _HEADER.size
            levels = np.frombuffer(output, np.int16, size // 2, offset)
            offset += size
            samples = phrase.padded(levels / np.float32(32768), rate, self.rate)
            if self.handset_seed is not None:
                samples = handset(samples, np.random.default_rng(self.handset_seed))
            yield samples, self.rate


def espeak_version() -> str:
    """Return the version of the package that carries eSpeak NG, or say how to install it."""
    with needs_extra("synth", "eSpeak NG"):
        return metadata.version("espeakng-loader")


def run_espeak(task: str, voice: str, items: list[Any]) -> bytes:
    """Run espeak.py in a new process to "speak", "pronounce" or "transcribe"; return its output."""
    run = subprocess.run(
        [sys.executable, "-P", Path(__file__).with_name("espeak.py")],
        input=json.dumps([task, voice, items]).encode(),
        capture_output=True,
    )
    if run.returncode:
        raise DataError(
            f"eSpeak NG failed ({last_line(run.stderr)}); install the extra 'synth' again"
        )
    return run.stdout
