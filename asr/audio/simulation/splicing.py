"""Audio that is made of recordings: copies of them, and strings joined from single words."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from asr.audio.source import AudioSource
from asr.support.arrays import Array

_LOUD_DB = 35  # the margin keeps weak fricatives
_MARGIN_FRAMES = 10


@dataclass(frozen=True)
class Copies:
    """An `AudioPlan` that gives existing recordings unchanged."""

    sources: tuple[AudioSource, ...]

    def identity(self) -> Any:
        return [source.fingerprint() for source in self.sources]

    def render(self) -> Iterator[tuple[Array, int]]:
        return (source.read() for source in self.sources)


@dataclass(frozen=True)
class Splices:
    """An `AudioPlan` that joins recordings of single words into strings.

    Each string has its recordings, and the seconds of silence before, between and after them. With
    `trims`, each recording first loses the quiet at its ends.
    """

    strings: tuple[tuple[tuple[AudioSource, ...], tuple[float, ...]], ...]
    rate: int
    trims: bool = False

    def identity(self) -> Any:
        prints = {source: source.fingerprint() for source in self._sources()}
        strings = [([prints[word] for word in words], gaps) for words, gaps in self.strings]
        return self.rate, self.trims, strings

    def render(self) -> Iterator[tuple[Array, int]]:
        samples = {source: source.read(self.rate)[0] for source in self._sources()}
        if self.trims:
            samples = {source: _trimmed(each, self.rate) for source, each in samples.items()}
        for words, gaps in self.strings:
            pieces = [silence(gaps[0], self.rate)]
            for word, gap in zip(words, gaps[1:], strict=True):
                pieces += [samples[word], silence(gap, self.rate)]
            yield np.concatenate(pieces), self.rate

    def _sources(self) -> list[AudioSource]:
        return list(dict.fromkeys(word for words, _ in self.strings for word in words))


def _trimmed(samples: Array, rate: int) -> Array:
    """Trim quiet ends, keeping from a little before the first loud 10 ms to just after the last."""
    size = rate // 100
    padded = np.pad(samples, (0, -len(samples) % size), "edge")
    return samples[loud_span(padded, size, _LOUD_DB, _MARGIN_FRAMES, _MARGIN_FRAMES)]


def loud_span(samples: Array, size: int, depth_db: float, before: int, after: int) -> slice:
    """Find the samples from the first block within `depth_db` of the loudest to the last such.

    Only whole blocks of `size` samples are measured. `before` and `after` are margins, in blocks.
    """
    powers = samples[: len(samples) // size * size].reshape(-1, size).var(axis=1)
    loud = np.flatnonzero(powers >= powers.max() / 10 ** (depth_db / 10))
    return slice(max(0, loud[0] - before) * size, (loud[-1] + 1 + after) * size)


def silence(seconds: float, rate: int) -> Array:
    """Return `seconds` of float32 zeros at `rate` Hz."""
    return np.zeros(round(seconds * rate), np.float32)
