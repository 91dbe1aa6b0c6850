"""Trimming and joining recordings, and the plans of corpora that are made so."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from asr.audio.source import AudioSource
from asr.support.arrays import Array

_LOUD_DB = 35
_MARGIN_BLOCKS = 10  # keeps weak fricatives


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
            for source, whole in samples.items():
                samples[source] = trim(whole, self.rate, _LOUD_DB, _MARGIN_BLOCKS, _MARGIN_BLOCKS)
        for words, gaps in self.strings:
            yield splice([samples[word] for word in words], self.rate, gaps), self.rate

    def _sources(self) -> list[AudioSource]:
        said = chain.from_iterable(words for words, _ in self.strings)
        return list(dict.fromkeys(said))


def splice(parts: Sequence[Array], rate: int, gaps: Sequence[float]) -> Array:
    """Join `parts`, with `gaps` seconds of digital silence before, between and after them."""
    silences = [np.zeros(round(seconds * rate), np.float32) for seconds in gaps]
    pieces = [silences[0]]
    for part, silence in zip(parts, silences[1:], strict=True):
        pieces += [part, silence]
    return np.concatenate(pieces)


def trim(samples: Array, rate: int, depth_db: float, before: int, after: int) -> Array:
    """Cut off the ends that are over `depth_db` below the loudest block of 10 ms.

    `before` and `after` are margins to keep, in blocks.
    """
    size = rate // 100
    padded = np.pad(samples, (0, -len(samples) % size), "edge")
    return samples[loud_span(padded, size, depth_db, before, after)]


def loud_span(samples: Array, size: int, depth_db: float, before: int, after: int) -> slice:
    """Find the samples from the first block within `depth_db` of the loudest to the last such.

    Only whole blocks of `size` samples are measured. `before` and `after` are margins, in blocks.
    """
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    powers = blocks.var(axis=1)
    loud = np.flatnonzero(powers >= powers.max() / 10 ** (depth_db / 10))
    first = max(0, loud[0] - before)
    end = loud[-1] + 1 + after
    return slice(first * size, end * size)
