"""Simulating what lies between a speaker and a recording: rooms, telephone lines and codecs."""

import functools
import io

import numpy as np
import soundfile

from asr.audio.simulation.noise import add_noise
from asr.support.arrays import Array

TELEPHONE_RATE = 8000
_TELEPHONE_BAND = (300, 3400)
_TELEPHONE_SNR_DB = 10


def telephone(samples: Array, rate: int, rng: np.random.Generator) -> Array:
    """Simulate a telephone line: a band-pass of 300 to 3,400 Hz, then white noise at 10 dB SNR.

    The sample rate does not change.
    """
    from scipy.signal import sosfilt

    filtered = sosfilt(_telephone_filter(rate), samples)
    return add_noise(filtered, rng.standard_normal(len(samples)), _TELEPHONE_SNR_DB)


def in_room(
    samples: Array,
    rate: int,
    decay_seconds: float,
    direct_db: float,
    rng: np.random.Generator,
    gap_seconds: float = 0.002,
) -> Array:
    """Add reverberation, `direct_db` below the direct sound, falling 60 dB in `decay_seconds`.

    The room's response is the direct sound, a gap of `gap_seconds`, and then decaying white noise.
    It has unit energy, so the level stays about the same.
    """
    from scipy.signal import fftconvolve

    seconds = np.arange(int(decay_seconds * rate)) / rate
    envelope = np.exp(-np.log(1000) / decay_seconds * seconds)
    response = rng.standard_normal(len(seconds)) * envelope
    response[seconds <= gap_seconds] = 0
    response *= 10 ** (-direct_db / 20) / np.linalg.norm(response)
    response[0] = 1
    response /= np.linalg.norm(response)
    precision = np.result_type(samples, np.float32)
    return fftconvolve(samples, response.astype(precision))[: len(samples)]


def clipped(samples: Array, share: float) -> Array:
    """Clip `samples` at `share` of their peak, as an overloaded microphone does."""
    limit = float(np.abs(samples).max()) * share
    return np.clip(samples, -limit, limit)


def with_coding_error(samples: Array, white: Array, share: float, floor: float) -> Array:
    """Imitate mu-law or a coarser codec at any rate, by noise that grows with the signal.

    `white` is noise of unit power, as long as `samples`. Each sample's error is `share` of its
    size, to which `floor` of the peak is first added.
    """
    sizes = np.abs(samples)
    sizes += sizes.max() * floor
    return samples + sizes * (white * share)


def through_codec(samples: Array, codec: str) -> Array:
    """Encode and decode 8 kHz `samples` with libsndfile's "ULAW" or "GSM610" codec.

    They are coded at half of full scale, and come back at their own level.
    """
    coded = io.BytesIO()
    peak = 2 * np.abs(samples).max() + 1e-9
    soundfile.write(coded, samples / peak, TELEPHONE_RATE, codec, format="WAV")
    coded.seek(0)
    decoded, _ = soundfile.read(coded, len(samples), dtype="float32")
    return decoded * np.float32(peak)


def with_echo(samples: Array, delay: int, gain_db: float) -> Array:
    """Add one echo at `gain_db`, `delay` samples late, as a bad telephone line does."""
    late = np.pad(samples, (delay, 0))[: len(samples)]
    return samples + late * np.float32(10 ** (gain_db / 20))


def with_dropout(samples: Array, start: int, count: int) -> Array:
    """Return a copy of `samples` in which `count` of them, from `start` on, are zero."""
    heard = samples.copy()
    heard[start : start + count] = 0
    return heard


def with_lost_packets(samples: Array, rate: int, share: float, rng: np.random.Generator) -> Array:
    """Simulate packet loss: zero about `share` of the 20 ms packets, in bursts of up to three."""
    size = rate // 50
    longest_burst = 3
    mean_burst = (1 + longest_burst) / 2
    is_kept = np.ones(len(samples) // size + 1, bool)
    for first in np.flatnonzero(rng.random(len(is_kept)) < share / mean_burst):
        burst = 1 + rng.integers(longest_burst)
        is_kept[first : first + burst] = False
    return samples * np.repeat(is_kept, size)[: len(samples)]


@functools.cache
def _telephone_filter(rate: int) -> Array:
    from scipy.signal import butter

    low, high = _TELEPHONE_BAND
    if rate <= 2 * high:  # nothing lies above the band
        return butter(4, low, "highpass", fs=rate, output="sos")
    return butter(4, (low, high), "bandpass", fs=rate, output="sos")
