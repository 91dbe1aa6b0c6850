"""What is measured against the whole recording: each frame's level, and the cepstral mean."""

import numpy as np

from asr.support.arrays import Array
from asr.support.jit import kernel

NATS_PER_DB = np.log(10) / 10

_EXPONENT = 0x7F800000  # of a float32; all its bits are set in NaN and the infinities


@kernel
def frame_levels(energies: Array) -> Array:
    """In dB against the loudest frame, (frames,)."""
    peak, levels = max(max(energies), 1e-20), np.empty(len(energies), np.float32)
    for t in range(len(energies)):
        levels[t] = np.log(max(energies[t] / peak, 1e-15)) / NATS_PER_DB
    return levels


def speech_frames(levels: Array) -> Array:
    """Which frames, (frames,), stand clear of the recording's noise and near enough to its peak."""
    noise = np.partition(levels, len(levels) // 10)[len(levels) // 10]
    return levels >= min(max(0.7 * noise, -40.0), levels.max())


@kernel
def normalized(
    static: Array, levels: Array, counted: Array | None, prior: float, energy: bool, floor_db: float
) -> Array:
    """`static` (frames, n) less the mean of the `counted` frames or of all, then any log `energy`.

    `prior` frames of zero spare a short recording, whose mean is mostly the words themselves.
    """
    count, width = static.shape
    sums, total = np.zeros(width), prior + 0.0
    for t in range(count):
        if counted is None or counted[t]:
            total += 1
            for d in range(width):
                sums[d] += static[t, d]
    mean, values = (sums / total).astype(np.float32), np.empty((count, width + energy), np.float32)
    for t in range(count):
        for d in range(width):
            values[t, d] = static[t, d] - mean[d]
        if energy:
            values[t, width] = max(levels[t], -floor_db) * NATS_PER_DB
    return values


@kernel
def are_finite(values: Array) -> bool:
    """Judged by the bits of float32 `values`, since a kernel's arithmetic assumes no NaN."""
    worst = np.int64(0)
    for bits in values.ravel().view(np.int32):
        worst = max(worst, np.int64(bits & _EXPONENT))
    return bool(worst != _EXPONENT)
