"""Scripts for derived audio: plain data that says exactly which samples to make."""

import json
import struct
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from importlib import metadata
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from asr.audio.channel import handset
from asr.audio.external import last_line
from asr.audio.resample import resample
from asr.audio.source import AudioSource
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError


class Script(Protocol):
    """A sequence of recordings to be made."""

    def identity(self) -> Any:
        """JSON-like data that changes whenever the samples would."""

    def render(self) -> Iterator[tuple[Array, int]]:
        """Each recording's samples and rate."""


@dataclass(frozen=True)
class Copies:
    """Recordings as they are."""

    sources: tuple[AudioSource, ...]

    def identity(self) -> Any:
        return [source.fingerprint() for source in self.sources]

    def render(self) -> Iterator[tuple[Array, int]]:
        return (source.read() for source in self.sources)


@dataclass(frozen=True)
class Splices:
    """Strings of recordings, each with the seconds of silence before, between and after them."""

    strings: tuple[tuple[tuple[AudioSource, ...], tuple[float, ...]], ...]
    rate: int

    def identity(self) -> Any:
        prints = {source: source.fingerprint() for source in self._sources()}
        return self.rate, [([prints[word] for word in words], gaps) for words, gaps in self.strings]

    def render(self) -> Iterator[tuple[Array, int]]:
        samples = {source: source.read(self.rate)[0] for source in self._sources()}
        for words, gaps in self.strings:
            pieces = [_silence(gaps[0], self.rate)]
            for word, gap in zip(words, gaps[1:], strict=True):
                pieces += [samples[word], _silence(gap, self.rate)]
            yield np.concatenate(pieces), self.rate

    def _sources(self) -> list[AudioSource]:
        return list(dict.fromkeys(word for words, _ in self.strings for word in words))


@dataclass(frozen=True)
class Phrase:
    """What eSpeak NG says: `speed` is in words a minute, and `pitch` from 0 to 99."""

    text: str
    speed: int
    pitch: int
    seconds_before: float
    seconds_after: float


@dataclass(frozen=True)
class Speech:
    """Phrases in one eSpeak NG voice, through one handset if there is a seed for it."""

    voice: str
    phrases: tuple[Phrase, ...]
    rate: int
    handset_seed: int | None = None

    def identity(self) -> Any:
        return espeak_version(), astuple(self)

    def render(self) -> Iterator[tuple[Array, int]]:
        request = [(each.text, each.speed, each.pitch) for each in self.phrases]
        output, offset = run_espeak("speak", self.voice, request), 0
        for phrase in self.phrases:
            rate, size = struct.unpack_from("=II", output, offset)
            spoken = np.frombuffer(output, np.int16, size // 2, offset + 8) / np.float32(32768)
            offset += 8 + size
            before, after = (_silence(gap, rate) for gap in astuple(phrase)[-2:])
            samples = resample(np.concatenate([before, spoken, after]), rate, self.rate)
            if self.handset_seed is not None:
                samples = handset(samples, np.random.default_rng(self.handset_seed))
            yield samples, self.rate


def espeak_version() -> str:
    """The version of the package that carries eSpeak NG."""
    try:
        return metadata.version("espeakng-loader")
    except metadata.PackageNotFoundError:
        raise ConfigError(
            "synthetic speech needs eSpeak NG; install the extra 'synth' (digit-asr[synth])"
        ) from None


def run_espeak(task: str, voice: str, items: list[Any]) -> bytes:
    """The output of espeak.py, whose `task` is "speak" or "pronounce"."""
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


def _silence(seconds: float, rate: int) -> Array:
    return np.zeros(round(seconds * rate), np.float32)
