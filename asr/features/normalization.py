"""Normalisation against the whole recording: levels, and each coefficient's mean and spread."""

import numpy as np

from asr.features.config import NormalizationConfig
from asr.features.extractor import Features
from asr.support.arrays import Array
from asr.support.compiling.jit import kernel

NATS_PER_DB = np.log(10) / 10

_LEAST_DEVIATION = 1e-3  # so that a coefficient that never changes does not become pure rounding
_NOISE_SHARE = 0.7  # of the way from the peak down to the noise, in dB
_QUIETEST_SPEECH_DB = -40.0


@kernel
def frame_levels(energies: Array) -> Array:
    """Convert frame energies to levels in dB against the loudest frame, (frames,)."""
    peak = 1e-20
    for energy in energies:
        peak = max(peak, energy)
    levels = np.empty(len(energies), np.float32)
    for t in range(len(energies)):
        levels[t] = np.log(max(energies[t] / peak, 1e-15)) / NATS_PER_DB
    return levels


def speech_frames(levels: Array) -> Array:
    """Mark the frames, (frames,), that are well above the noise and near enough to the peak."""
    tenth = len(levels) // 10
    noise = np.partition(levels, tenth)[tenth]
    threshold = max(_NOISE_SHARE * noise, _QUIETEST_SPEECH_DB)
    return levels >= min(threshold, levels.max())


def normalize(static: Features, config: NormalizationConfig) -> Features:
    """Subtract the mean, normalise the variance and append the log energy, as `config` asks."""
    if not (config.cms or config.cvn or config.energy):
        return static  # an hour of an encoder's frames is too large to copy for nothing
    values = static.values
    levels = static.levels
    counted = speech_frames(levels) if config.cms_frames == "speech" else None
    if config.cvn:
        measured = values if counted is None else values[counted]
        deviations = measured.std(axis=0)
        values = values / np.maximum(deviations, _LEAST_DEVIATION)
    prior = config.cms_prior if config.cms else np.inf  # which makes the mean zero
    values = _centred(values, levels, counted, prior, config.energy, config.energy_floor_db)
    return static._replace(values=values)


@kernel
def _centred(
    static: Array, levels: Array, counted: Array | None, prior: float, energy: bool, floor_db: float
) -> Array:
    """Subtract the mean of the `counted` frames, or of all, and append any log `energy`.

    `static` is (frames, n). The mean takes in `prior` frames of zero, which spares a short
    recording, whose mean is mostly the words themselves.
    """
    count, width = static.shape
    sums = np.zeros(width)
    total = prior + 0.0
    for t in range(count):
        if counted is None or counted[t]:
            total += 1
            for d in range(width):
                sums[d] += static[t, d]
    mean = (sums / total).astype(np.float32)
    values = np.empty((count, width + energy), np.float32)
    for t in range(count):
        for d in range(width):
            values[t, d] = static[t, d] - mean[d]
        if energy:
            values[t, width] = max(levels[t], -floor_db) * NATS_PER_DB
    return values
