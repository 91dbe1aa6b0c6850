"""Frequency responses, and the microphones that are simulated with them."""

import numpy as np
from numpy.random import Generator

from asr.support.arrays import Array

_NEPERS_PER_DB = float(np.log(10) / 20)


def shape_spectrum(samples: Array, rate: int, hz: Array, gains_db: Array) -> Array:
    """Filter `samples`, with no delay, by the response that joins `gains_db` at `hz` with lines.

    The response is flat below the first frequency and above the last.
    """
    from scipy.fft import irfft, next_fast_len, rfft

    size = next_fast_len(len(samples) + rate // 50, real=True)  # so that the ends do not wrap round
    response_db = np.interp(np.fft.rfftfreq(size, 1 / rate), hz, gains_db)
    gains = np.exp(_NEPERS_PER_DB * response_db, dtype=samples.dtype)
    return irfft(rfft(samples, size) * gains, size)[: len(samples)]


def ripple_db(depths_db: Array, count: int) -> Array:
    """Return a smooth, uneven response in dB, at `count` evenly spaced places across a band.

    It is a sum of cosines. The nth has n half periods in the band, and the nth of `depths_db`.
    """
    half_periods = np.arange(1, len(depths_db) + 1)
    places = np.linspace(0, np.pi, count)
    return depths_db @ np.cos(np.outer(half_periods, places))


def low_pass_power(hz: Array, edge_hz: float, order: float) -> Array:
    """Return the power gain, at each of `hz`, of a Butterworth low-pass filter of any `order`."""
    return 1 / (1 + (hz / edge_hz) ** (2 * order))


def high_pass_power(hz: Array, edge_hz: float, order: float) -> Array:
    """Return the power gain, at each of `hz`, of a Butterworth high-pass filter of any `order`."""
    return 1 / (1 + (edge_hz / hz) ** (2 * order))


def handset(samples: Array, rng: Generator) -> Array:
    """Simulate a handset with a random smooth frequency response, within about 6 dB of flat."""
    gains_db = ripple_db(rng.uniform(-2.5, 2.5, 4), 33)
    taps = np.fft.fftshift(np.fft.irfft(10 ** (gains_db / 20)))
    delay = len(taps) // 2
    return np.convolve(samples, taps)[delay : delay + len(samples)].astype(np.float32)


def microphone(samples: Array, rate: int, rng: Generator) -> Array:
    """Simulate a random microphone: a `handset` that also cuts the lowest and highest bands."""
    low = rng.uniform(50, 350)
    high = rng.uniform(0.8, 1) * rate / 2
    hz = np.array([low / 3, low, high, 1.15 * high])
    gains_db = np.array([-25, 0, 0, -25])
    return shape_spectrum(handset(samples, rng), rate, hz, gains_db)
