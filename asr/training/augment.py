"""More training audio, made from what there is: other voices, microphones, rooms and noise."""

import functools
from pathlib import Path

import numpy as np

from asr.audio.channel import handset
from asr.audio.resample import resample
from asr.corpus.read import read_inputs
from asr.support.arrays import Array
from asr.training.config import AugmentConfig


def perturb(
    samples: Array,
    rate: int,
    config: AugmentConfig,
    voice: np.random.Generator,
    take: np.random.Generator,
) -> Array:
    """One copy of `samples`.

    `voice` draws what stays the same for a made-up speaker (speed, microphone, room, noise
    level), and `take` what differs between that speaker's utterances.
    """
    speed = 1 + voice.uniform(-config.speed, config.speed)
    samples = resample(samples - samples.mean(), round(rate * speed), rate)
    power = np.mean(np.square(samples, dtype=np.float64))
    samples = np.pad(samples, (take.uniform(0, config.pause_seconds, 2) * rate).astype(int))
    if voice.random() < config.room:
        samples = _reverberate(samples, rate, voice)

    noisy, snr_db = voice.random() < config.noisy, voice.uniform(*config.snr_db)
    if noisy or config.pause_seconds:  # an added pause must not be digital silence
        snr_db = snr_db if noisy else config.snr_db[1] + voice.uniform(0, 20)
        noise = background_noise(len(samples), rate, config, voice, take)
        samples = samples + np.sqrt(power) * 10 ** (-snr_db / 20) * noise
    if voice.random() < config.channel:
        samples = _microphone(samples, rate, voice)
    return samples.astype(np.float32)


def background_noise(
    count: int,
    rate: int,
    config: AugmentConfig,
    voice: np.random.Generator,
    take: np.random.Generator,
) -> Array:
    """`count` samples of unit power: from the user's noise files, or else generated."""
    if config.noise and voice.random() < 0.5:
        recordings = noise_recordings(config.noise, rate)
        recording = recordings[voice.integers(len(recordings))]
        noise = recording.take(take.integers(len(recording)) + np.arange(count), mode="wrap")
    else:
        noise = _coloured_noise(count, rate, voice, take)
    return noise / (noise.std() + 1e-12)


def noise_alone(rate: int, config: AugmentConfig, rng: np.random.Generator) -> Array:
    """A few seconds with no speech: steady noise that may swell, hum or clatter."""
    count = int(rng.uniform(1, 4) * rate)
    noise = background_noise(count, rate, config, rng, rng)
    seconds = np.arange(count) / rate
    if rng.random() < 0.4:
        knots = rng.uniform(-1, 1, int(count / rate * rng.uniform(1, 8)) + 2) * rng.uniform(2, 15)
        noise = noise * 10 ** (
            np.interp(seconds, np.linspace(0, seconds[-1], len(knots)), knots) / 20
        )
    if rng.random() < 0.3:
        pitch, gate = np.exp(rng.uniform(np.log(50), np.log(2000))), rng.uniform(0, 3)
        partials = np.arange(1, min(rng.integers(2, 12), rate / 2 / pitch))
        hum = rng.random(len(partials)) @ np.sin(2 * np.pi * pitch * np.outer(partials, seconds))
        noise = noise + hum * (np.cos(2 * np.pi * gate * seconds) > 0) * 10 ** rng.uniform(-0.5, 2)
    for _ in range(rng.integers(1, 8) if rng.random() < 0.4 else 0):
        since = seconds - rng.uniform(0, seconds[-1])
        decay = (since >= 0) * np.exp(-np.abs(since) / 10 ** rng.uniform(-2.5, -0.7))
        noise = noise + decay * background_noise(count, rate, config, rng, rng) * 10 ** rng.uniform(
            0.3, 2
        )
    return _microphone(noise, rate, rng).astype(np.float32)


@functools.lru_cache(maxsize=2)
def noise_recordings(path: Path, rate: int) -> list[Array]:
    """The audio of a file, a folder or a manifest."""
    return [utterance.audio.read(rate)[0] for utterance in read_inputs([str(path)])]


def _shape_spectrum(samples: Array, rate: int, hz: Array, gains_db: Array) -> Array:
    from scipy.fft import next_fast_len

    size = next_fast_len(len(samples) + rate // 50, real=True)
    gains = 10 ** (np.interp(np.fft.rfftfreq(size, 1 / rate), hz, gains_db) / 20)
    return np.fft.irfft(np.fft.rfft(samples, size) * gains, size)[: len(samples)]


def _coloured_noise(
    count: int, rate: int, voice: np.random.Generator, take: np.random.Generator
) -> Array:
    """Anything from white to brown, with a few broad bumps."""
    hz = np.geomspace(100, rate / 2, 10)
    gains_db = voice.uniform(-6, 1) * np.log2(hz / 100) + voice.normal(0, 4, len(hz))
    return _shape_spectrum(take.standard_normal(count), rate, hz, gains_db)


def _microphone(samples: Array, rate: int, rng: np.random.Generator) -> Array:
    """An uneven response that loses some of the lowest and highest frequencies."""
    low, high = rng.uniform(50, 350), rng.uniform(0.8, 1) * rate / 2
    hz = np.array([low / 3, low, high, 1.15 * high])
    return _shape_spectrum(handset(samples, rng), rate, hz, np.array([-25, 0, 0, -25]))


def _reverberate(samples: Array, rate: int, rng: np.random.Generator) -> Array:
    """The direct sound, and a tail of decaying noise as in an ordinary room."""
    from scipy.signal import fftconvolve

    decay_seconds, direct_db = rng.uniform(0.15, 0.7), rng.uniform(0, 18)
    seconds = np.arange(int(decay_seconds * rate)) / rate
    tail = (
        rng.standard_normal(len(seconds)) * 10 ** (-3 * seconds / decay_seconds) * (seconds > 0.002)
    )
    response = tail * 10 ** (-direct_db / 20) / np.linalg.norm(tail)
    response[0] = 1
    return fftconvolve(samples, response)[: len(samples)] / np.linalg.norm(response)
