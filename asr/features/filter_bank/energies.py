"""Filter-bank energies: a frame's power spectrum, summed in bands."""

from collections.abc import Callable

import numpy as np

from asr.features.config import FilterBankConfig
from asr.support.arrays import Array

# (FFT size, sample rate, filters, lowest Hz, highest Hz) to weights, (size // 2 + 1, filters)
Filters = Callable[[int, int, int, float, float], Array]

# Far below any recording's noise, since the signal has unit power; it keeps the log finite.
_POWER_FLOOR = 1e-6


def band_energies(frames: Array, config: FilterBankConfig, filters: Filters) -> Array:
    """Compute the filter-bank energies of windowed `frames` (frames, samples).

    They are positive, and (frames, config.filters).
    """
    size = 1 << (frames.shape[1] - 1).bit_length()  # the next power of two
    high_hz = config.high_hz or config.sample_rate / 2
    bank = filters(size, config.sample_rate, config.filters, config.low_hz, high_hz)
    # NumPy is fastest on frames that are padded already; "forward" keeps it in float32.
    padded = np.zeros((len(frames), size), np.float32)
    np.multiply(frames, size, out=padded[:, : frames.shape[1]])
    spectrum = np.fft.rfft(padded, norm="forward")
    power = spectrum.real**2 + spectrum.imag**2 + config.noise_floor
    return power @ bank + _POWER_FLOOR
