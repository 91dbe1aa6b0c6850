"""Noise: setting its level, mixing it with speech, and making it up."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from asr.audio.simulation.filters import microphone, shape_spectrum
from asr.support.arrays import Array


def log_uniform(rng: Generator, low: float, high: float) -> float:
    """Draw a number from `low` to `high`, whose logarithm is uniform."""
    return low * (high / low) ** rng.random()


def rms(samples: Array) -> float:
    """Return the root mean square of `samples`, or 0 if there are none."""
    energy = float(np.square(samples, dtype=np.float64).sum())
    return math.sqrt(energy / max(len(samples), 1))


def at_level(sound: Array, level_db: float, reference: float = 1.0) -> Array:
    """Scale `sound` so that its RMS is `level_db` above the RMS `reference`. Silence stays so."""
    energy = float(sound @ sound)
    if not energy:
        return sound
    wanted = reference * 10 ** (level_db / 20)
    return sound * float(wanted / math.sqrt(energy / len(sound)))


def add_noise(samples: Array, noise: Array, snr_db: float) -> Array:
    """Add `noise`, repeated or cut to fit, to `samples` at `snr_db` below their mean power."""
    noise = np.resize(noise, len(samples))
    return (samples + at_level(noise, -snr_db, rms(samples))).astype(np.float32)


def excerpt(sound: Array, count: int, rng: Generator) -> Array:
    """Take `count` samples from a random place in `sound`, which repeats if it is too short."""
    if len(sound) <= count:
        sound = np.tile(sound, count // len(sound) + 2)
    start = rng.integers(len(sound) - count)
    return sound[start : start + count]


def steady_noise(
    count: int, rate: int, recordings: Sequence[Array], kind: Generator, take: Generator
) -> Array:
    """Draw `count` samples of noise at unit power.

    Half the time it is from one of `recordings`, if there are any. Otherwise it is anything from
    white to brown, with broad spectral bumps. The generator `kind` draws the recording or the
    spectrum, and `take` draws the samples.
    """
    if recordings and kind.random() < 0.5:
        noise = excerpt(recordings[int(kind.integers(len(recordings)))], count, take)
        return at_level(noise - noise.mean(), 0)
    hz = np.geomspace(100, rate / 2, 10)
    db_per_octave = kind.uniform(-6, 1)
    gains_db = db_per_octave * np.log2(hz / 100) + kind.normal(0, 4, len(hz))
    return at_level(shape_spectrum(take.standard_normal(count), rate, hz, gains_db), 0)


def noise_clip(rng: Generator, rate: int, recordings: Sequence[Array] = ()) -> Array:
    """Make a few seconds with no speech: `steady_noise` that may swell, hum or clatter."""
    count = int(rng.uniform(1, 4) * rate)
    seconds = np.arange(count) / rate
    noise = steady_noise(count, rate, recordings, rng, rng)
    if rng.random() < 0.4:
        noise = noise * _swell(seconds, rng)
    if rng.random() < 0.3:
        noise = noise + _hum(seconds, rate, rng) * 10 ** rng.uniform(-0.5, 2)
    if rng.random() < 0.4:
        for _ in range(rng.integers(1, 8)):
            knock = _knock_envelope(seconds, rng) * steady_noise(count, rate, recordings, rng, rng)
            noise = noise + knock * 10 ** rng.uniform(0.3, 2)
    return microphone(noise, rate, rng)


def _swell(seconds: Array, rng: Generator) -> Array:
    """Draw a gain for each of `seconds`, which wanders up and down a few times a second."""
    turns = int(seconds[-1] * rng.uniform(1, 8)) + 2
    times = np.linspace(0, seconds[-1], turns)
    gains_db = rng.uniform(-1, 1, turns) * rng.uniform(2, 15)
    return 10 ** (np.interp(seconds, times, gains_db) / 20)


def _hum(seconds: Array, rate: int, rng: Generator) -> Array:
    """Draw a few harmonics of one pitch, which switch on and off up to three times a second."""
    pitch = log_uniform(rng, 50, 2000)
    beat_hz = rng.uniform(0, 3)
    harmonics = np.arange(1, min(int(rng.integers(2, 12)), rate / 2 / pitch))
    waves = np.sin(2 * np.pi * np.outer(pitch * harmonics, seconds))
    is_on = np.cos(2 * np.pi * beat_hz * seconds) > 0
    return np.where(is_on, rng.random(len(harmonics)) @ waves, 0)


def _knock_envelope(seconds: Array, rng: Generator) -> Array:
    """Draw a gain for each of `seconds`, which jumps to 1 at some moment and then dies away."""
    since = seconds - rng.uniform(0, seconds[-1])
    decay_seconds = 10 ** rng.uniform(-2.5, -0.7)
    return np.where(since >= 0, np.exp(-np.abs(since) / decay_seconds), 0)
