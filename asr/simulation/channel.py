"""Simulated noise, handsets and the telephone line."""

import functools

import numpy as np

from asr.support.arrays import Array

TELEPHONE_RATE = 8000
_TELEPHONE_BAND = (300, 3400)
_TELEPHONE_SNR_DB = 10


def add_noise(samples: Array, noise: Array, snr_db: float) -> Array:
    """`samples` plus `noise`, repeated or cut to fit, `snr_db` below their mean power."""
    noise = np.resize(noise, len(samples))
    noise_power = _power(noise)
    gain = np.sqrt(_power(samples) / noise_power) * 10 ** (-snr_db / 20) if noise_power else 0.0
    return (samples + gain * noise).astype(np.float32)


def telephone(samples: Array, rate: int, rng: np.random.Generator) -> Array:
    """`samples` through a band of 300 to 3,400 Hz, then in white noise at 10 dB; same rate."""
    from scipy.signal import sosfilt

    filtered = sosfilt(_telephone_filter(rate), samples)
    return add_noise(filtered, rng.standard_normal(len(samples)), _TELEPHONE_SNR_DB)


def handset(samples: Array, rng: np.random.Generator) -> Array:
    """`samples` through a random smooth response, within about 6 dB of flat."""
    frequencies = np.linspace(0, np.pi, 33)
    gains_db = rng.uniform(-2.5, 2.5, 4) @ np.cos(np.outer(np.arange(1, 5), frequencies))
    taps = np.fft.fftshift(np.fft.irfft(10 ** (gains_db / 20)))
    delay = len(taps) // 2
    return np.convolve(samples, taps)[delay : delay + len(samples)].astype(np.float32)


def with_echo(samples: Array, delay: int, gain_db: float) -> Array:
    """`samples`, with a copy of themselves `delay` samples later, as a bad line returns it."""
    late = np.pad(samples, (delay, 0))[: len(samples)]
    return samples + late * np.float32(10 ** (gain_db / 20))


def with_lost_packets(samples: Array, rate: int, share: float, rng: np.random.Generator) -> Array:
    """About `share` of the packets of 20 ms as digital silence, in bursts of up to three."""
    size, longest = rate // 50, 3
    lost = np.zeros(len(samples) // size + 1, bool)
    for first in np.flatnonzero(rng.random(len(lost)) < share * 2 / (1 + longest)):
        lost[first : first + 1 + rng.integers(longest)] = True
    return samples * ~np.repeat(lost, size)[: len(samples)]


@functools.cache
def _telephone_filter(rate: int) -> Array:
    from scipy.signal import butter

    low, high = _TELEPHONE_BAND
    if rate <= 2 * high:  # nothing lies above the band
        return butter(4, low, "highpass", fs=rate, output="sos")
    return butter(4, (low, high), "bandpass", fs=rate, output="sos")


def _power(samples: Array) -> float:
    return float(np.square(samples, dtype=np.float64).sum()) / max(len(samples), 1)
