"""Audio that is made of recordings: copies of them, and strings joined from single words."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from asr.audio.source import AudioSource
from asr.support.arrays import Array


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
            pieces = [silence(gaps[0], self.rate)]
            for word, gap in zip(words, gaps[1:], strict=True):
                pieces += [samples[word], silence(gap, self.rate)]
            yield np.concatenate(pieces), self.rate

    def _sources(self) -> list[AudioSource]:
        return list(dict.fromkeys(word for words, _ in self.strings for word in words))


def silence(seconds: float, rate: int) -> Array:
    return np.zeros(round(seconds * rate), np.float32)
