"""Plans that add noise to recordings: white, recorded, or the babble of other people."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from asr.audio.simulation.noise import add_noise, at_level, excerpt
from asr.audio.simulation.rendering import seeded
from asr.audio.source import AudioSource
from asr.support.arrays import Array
from asr.support.errors import DataError


class Noise(NamedTuple):
    """A noise that is the sum of its `sources` at equal power, or white if there are none.

    Only the first or the second `half` of each source is used, if that is given.
    """

    sources: tuple[AudioSource, ...] = ()
    half: Literal[0, 1] | None = None


class Mix(NamedTuple):
    """A recording with a noise at `snr_db`. Its `name` seeds which stretch of that it gets."""

    name: str
    speech: AudioSource
    noise: Noise
    snr_db: float


@dataclass(frozen=True)
class Mixes:
    """An `AudioPlan` of noisy recordings, at `rate` Hz or else at their own."""

    mixes: tuple[Mix, ...]
    rate: int | None
    seed: int

    def identity(self) -> Any:
        print_of = functools.cache(AudioSource.fingerprint)
        mixes = [
            (name, print_of(speech), list(map(print_of, noise.sources)), noise.half, snr_db)
            for name, speech, noise, snr_db in self.mixes
        ]
        return self.rate, self.seed, mixes

    def render(self) -> Iterator[tuple[Array, int]]:
        read = functools.cache(_read_noise)
        for name, speech, noise, snr_db in self.mixes:
            samples, rate = speech.read(self.rate)
            rng = seeded(self.seed, name)
            count = len(samples)
            parts = [excerpt(read(each, noise.half, rate), count, rng) for each in noise.sources]
            sound = np.sum(parts, axis=0) if parts else rng.standard_normal(count)
            if not sound.any():
                raise DataError(f"{noise.sources[0]}: too much of it is silent, for a noise")
            yield add_noise(samples, sound, snr_db), rate


def _read_noise(source: AudioSource, half: int | None, rate: int) -> Array:
    samples, _ = source.read(rate)
    if half is not None:
        samples = np.array_split(samples, 2)[half]
    return at_level(samples - samples.mean(), 0)
