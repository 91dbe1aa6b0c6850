"""Simulating noise, reverberation, handsets, codecs and the telephone line."""

import functools
import io

import numpy as np
import soundfile

from asr.support.arrays import Array

TELEPHONE_RATE = 8000
_TELEPHONE_BAND = (300, 3400)
_TELEPHONE_SNR_DB = 10


def add_noise(samples: Array, noise: Array, snr_db: float) -> Array:
    """Add `noise`, repeated or cut to fit, to `samples` at `snr_db` below their mean power."""
    noise = np.resize(noise, len(samples))
    noise_power = _power(noise)
    gain = np.sqrt(_power(samples) / noise_power) * 10 ** (-snr_db / 20) if noise_power else 0.0
    return (samples + gain * noise).astype(np.float32)


def telephone(samples: Array, rate: int, rng: np.random.Generator) -> Array:
    """Simulate a telephone line: a band-pass of 300 to 3,400 Hz, then white noise at 10 dB SNR.

    The sample rate does not change.
    """
    from scipy.signal import sosfilt

    filtered = sosfilt(_telephone_filter(rate), samples)
    return add_noise(filtered, rng.standard_normal(len(samples)), _TELEPHONE_SNR_DB)


def handset(samples: Array, rng: np.random.Generator) -> Array:
    """Simulate a handset with a random smooth frequency response, within about 6 dB of flat."""
    frequencies = np.linspace(0, np.pi, 33)
    gains_db = rng.uniform(-2.5, 2.5, 4) @ np.cos(np.outer(np.arange(1, 5), frequencies))
    taps = np.fft.fftshift(np.fft.irfft(10 ** (gains_db / 20)))
    delay = len(taps) // 2
    return np.convolve(samples, taps)[delay : delay + len(samples)].astype(np.float32)


def in_room(
    samples: Array, rate: int, decay_seconds: float, direct_db: float, rng: np.random.Generator
) -> Array:
    """Add reverberation, `direct_db` below the direct sound, falling 60 dB in `decay_seconds`."""
    from scipy.signal import fftconvolve

    seconds = np.arange(int(decay_seconds * rate)) / rate
    envelope = 10 ** (-3 * seconds / decay_seconds) * (seconds > 0.002)
    tail = rng.standard_normal(len(seconds)) * envelope
    response = tail * 10 ** (-direct_db / 20) / np.linalg.norm(tail)
    response[0] = 1
    return fftconvolve(samples, response)[: len(samples)] / np.linalg.norm(response)


def through_codec(samples: Array, codec: str) -> Array:
    """Encode and decode 8 kHz `samples` with libsndfile's "ULAW" or "GSM610" codec.

    They are coded at half of full scale, and come back at their own level.
    """
    coded = io.BytesIO()
    peak = 2 * np.abs(samples).max() + 1e-9
    soundfile.write(coded, samples / peak, TELEPHONE_RATE, codec, format="WAV")
    coded.seek(0)
    return soundfile.read(coded, len(samples), dtype="float32")[0] * np.float32(peak)


def with_echo(samples: Array, delay: int, gain_db: float) -> Array:
    """Add one echo at `gain_db`, `delay` samples late, as a bad telephone line does."""
    late = np.pad(samples, (delay, 0))[: len(samples)]
    return samples + late * np.float32(10 ** (gain_db / 20))


def with_lost_packets(samples: Array, rate: int, share: float, rng: np.random.Generator) -> Array:
    """Simulate packet loss: zero about `share` of the 20 ms packets, in bursts of up to three."""
    size = rate // 50
    longest = 3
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
