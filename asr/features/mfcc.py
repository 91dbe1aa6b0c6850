"""Mel-frequency cepstra (Davis and Mermelstein)."""

import functools

import numpy as np

from asr.features.cepstrum import lifter
from asr.features.config import FeatureConfig
from asr.support.arrays import Array

# Far below any recording's noise, since the signal has unit power; it keeps the log finite.
_POWER_FLOOR = 1e-6


def mfcc(frames: Array, config: FeatureConfig) -> Array:
    """Liftered c_1..c_n of the log mel spectrum, (frames, config.cepstra)."""
    size = 1 << (frames.shape[1] - 1).bit_length()
    high_hz = config.high_hz or config.sample_rate / 2
    bank = mel_filters(size, config.sample_rate, config.filters, config.low_hz, high_hz)
    # NumPy is fastest on frames that are padded already; "forward" keeps it in float32.
    padded = np.zeros((len(frames), size), np.float32)
    np.multiply(frames, size, out=padded[:, : frames.shape[1]])
    spectrum = np.fft.rfft(padded, norm="forward")
    power = spectrum.real**2 + spectrum.imag**2 + config.noise_floor
    cosines = _cosines(config.filters, config.cepstra)
    return lifter(np.log(power @ bank + _POWER_FLOOR) @ cosines, config.lifter)


@functools.cache
def mel_filters(size: int, rate: int, count: int, low_hz: float, high_hz: float) -> Array:
    """Triangles evenly spaced on the scale 1125 ln(1 + f/700): (size // 2 + 1, count)."""

    def mel(hz: Array | float) -> Array:
        return 1125 * np.log1p(np.asarray(hz) / 700)

    edges, spacing = np.linspace(mel(low_hz), mel(high_hz), count + 2, retstep=True)
    distance = np.abs(mel(np.fft.rfftfreq(size, 1 / rate))[:, None] - edges[1:-1])
    return np.maximum(0, 1 - distance / spacing).astype(np.float32)


@functools.cache
def _cosines(filters: int, cepstra: int) -> Array:
    angles = np.outer(np.arange(filters) + 0.5, np.arange(1, cepstra + 1)) * np.pi / filters
    return (np.sqrt(2 / filters) * np.cos(angles)).astype(np.float32)
