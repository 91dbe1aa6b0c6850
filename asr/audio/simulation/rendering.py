"""Rendering simulated audio once, in the stage cache."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from asr.audio.resample import resample
from asr.audio.simulation.channel import TELEPHONE_RATE, telephone
from asr.audio.simulation.noise import add_noise
from asr.audio.source import AudioSource
from asr.support.arrays import Array
from asr.support.storage.cache import StageCache, code_digest, digest

_PEAK = 0.9


class AudioPlan(Protocol):
    """A description, in plain data, of exactly which recordings to make."""

    def identity(self) -> Any:
        """Return JSON-like data for a cache key, which changes whenever the samples would."""

    def render(self) -> Iterator[tuple[Array, int]]:
        """Make each planned recording, and yield its samples and their rate in Hz."""


def seeded(*parts: object) -> np.random.Generator:
    """Create a random generator that is seeded by these JSON-like values and by nothing else."""
    return np.random.default_rng(int(digest(*parts), 16))


@dataclass(frozen=True)
class Conditions:
    """The changes to make to a recording, in order: resampling, a telephone line, white noise."""

    rate: int | None = None
    telephone: bool = False
    snr_db: float | None = None
    seed: int = 0

    def apply(self, samples: Array, rate: int, name: str) -> tuple[Array, int]:
        """Apply the conditions; return the new samples and their rate.

        The noise depends on the seed and on `name`.
        """
        target = TELEPHONE_RATE if self.telephone else self.rate or rate
        samples = resample(samples, rate, target)
        rng = seeded(self.seed, name)
        if self.telephone:
            samples = telephone(samples, target, rng)
        if self.snr_db is not None:
            samples = add_noise(samples, rng.standard_normal(len(samples)), self.snr_db)
        return samples, target


def render(
    audio_plan: AudioPlan, names: Sequence[str], conditions: Conditions, cache: StageCache
) -> list[AudioSource]:
    """Render a plan's recordings under `conditions` as WAV files, unless the cache has them.

    Return one source for each of `names`.
    """

    def build(folder: Path) -> None:
        from scipy.io import wavfile  # unlike soundfile, it reports a full disk as an OSError

        recordings = zip(names, audio_plan.render(), strict=True)
        for number, (name, (samples, rate)) in enumerate(recordings):
            samples, rate = conditions.apply(samples, rate, name)
            peak = float(np.abs(samples).max(initial=0)) or 1.0
            levels = np.rint(samples / peak * _PEAK * 32768).astype(np.int16)
            wavfile.write(folder / f"{number}.wav", rate, levels)

    key = digest(code_digest("audio"), audio_plan.identity(), list(names), astuple(conditions))
    folder = cache.get("audio", key, build)
    return [AudioSource(folder / f"{number}.wav") for number in range(len(names))]
