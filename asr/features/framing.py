"""Samples to overlapping, windowed frames."""

import numpy as np

from asr.support.arrays import Array
from asr.support.jit import kernel


def count_frames(samples: int, frame: int, hop: int) -> int:
    """How many whole frames fit; all sizes are in samples."""
    return max(0, 1 + (samples - frame) // hop)


@kernel
def condition(samples: Array, preemphasis: float) -> Array:
    """Remove the mean, scale to unit power and pre-emphasise, so level and DC do not matter."""
    total = 0.0
    for n in range(len(samples)):
        total += samples[n]
    mean = total / len(samples)
    power = 0.0
    for n in range(len(samples)):
        power += (samples[n] - mean) ** 2
    gain = 1.0 / np.sqrt(power / len(samples)) if power > 0 else 0.0

    signal = np.empty(len(samples), np.float32)
    signal[0] = gain * (1 - preemphasis) * (samples[0] - mean)
    now, before, rest = samples[1:], samples[:-1], signal[1:]
    for n in range(len(now)):
        rest[n] = gain * ((now[n] - mean) - preemphasis * (before[n] - mean))
    return signal


@kernel
def windowed_frames(signal: Array, window: Array, hop: int, count: int) -> tuple[Array, Array]:
    """The first `count` frames, (count, len(window)), and their energies, (count,)."""
    frames = np.empty((count, len(window)), np.float32)
    energies = np.empty(count, np.float32)
    for t in range(count):
        frame, source = frames[t], signal[t * hop :]
        energy = np.float32(0)
        for n in range(len(window)):
            frame[n] = source[n] * window[n]
            energy += frame[n] * frame[n]
        energies[t] = energy
    return frames, energies
