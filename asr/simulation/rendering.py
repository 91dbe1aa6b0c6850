"""Rendering simulated audio once, in the stage cache."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from asr.audio.resample import resample
from asr.audio.source import AudioSource
from asr.simulation.channel import TELEPHONE_RATE, add_noise, telephone
from asr.storage.cache import StageCache, code_digest, digest
from asr.support.arrays import Array

_PEAK = 0.9


class AudioPlan(Protocol):
    """Plain data that says exactly which recordings to make."""

    def identity(self) -> Any:
        """JSON-like data that changes whenever the samples would."""

    def render(self) -> Iterator[tuple[Array, int]]:
        """Each recording's samples and rate."""


def seeded(*parts: object) -> np.random.Generator:
    """A generator that depends on these JSON-like values and on nothing else."""
    return np.random.default_rng(int(digest(*parts), 16))


@dataclass(frozen=True)
class Conditions:
    """What happens to a recording, in this order: a new rate, the telephone line, white noise."""

    rate: int | None = None
    telephone: bool = False
    snr_db: float | None = None
    seed: int = 0

    def apply(self, samples: Array, rate: int, name: str) -> tuple[Array, int]:
        """The changed samples and their rate. The noise depends on the seed and on `name`."""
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
    """The planned recordings, one for each of `names`, under `conditions`."""

    def build(folder: Path) -> None:
        from scipy.io import wavfile  # unlike soundfile, it reports a full disk as an OSError

        for number, (name, recording) in enumerate(zip(names, audio_plan.render(), strict=True)):
            samples, rate = conditions.apply(*recording, name)
            peak = float(np.abs(samples).max(initial=0)) or 1.0
            levels = np.rint(samples / peak * _PEAK * 32768).astype(np.int16)
            wavfile.write(folder / f"{number}.wav", rate, levels)

    key = digest(
        code_digest("audio", "simulation"), audio_plan.identity(), list(names), astuple(conditions)
    )
    folder = cache.get("audio", key, build)
    return [AudioSource(folder / f"{number}.wav") for number in range(len(names))]
