"""Data augmentation: copies of training audio in other voices, microphones, rooms and noise."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from asr.audio.resample import resample
from asr.audio.simulation.channel import handset, in_room
from asr.audio.source import AudioSource
from asr.corpus.layouts.detection import read_inputs
from asr.support.arrays import Array
from asr.training.config import AugmentConfig

# Each recording with its fingerprint, so that a changed file is never met by its old samples.
NoiseFiles = tuple[tuple[AudioSource, str], ...]


def noise_files(config: AugmentConfig) -> NoiseFiles:
    """List the noise recordings in `config.noise`, which is a file, a folder or a manifest."""
    found = read_inputs([str(config.noise)]) if config.noise else []
    return tuple((each.audio, each.audio.fingerprint()) for each in found)


@functools.lru_cache(maxsize=1)
def _read_noise(files: NoiseFiles, rate: int) -> list[Array]:
    return [source.read(rate)[0] for source, _ in files]


@dataclass(frozen=True)
class Augmenter:
    """Makes perturbed copies of training audio, and clips of noise, as mono samples at `rate` Hz.

    The generator `voice` draws what stays the same for a made-up speaker (speed, microphone,
    room, noise level), and `take` what differs between that speaker's utterances.
    """

    config: AugmentConfig
    rate: int
    files: NoiseFiles = ()

    def perturb(self, samples: Array, voice: Generator, take: Generator) -> Array:
        """Return a copy of `samples` with a random speed, pauses, room, noise and microphone."""
        config = self.config
        rate = self.rate
        speed = 1 + voice.uniform(-config.speed, config.speed)
        samples = resample(samples - samples.mean(), round(rate * speed), rate)
        power = np.mean(np.square(samples, dtype=np.float64))
        samples = np.pad(samples, (take.uniform(0, config.pause_seconds, 2) * rate).astype(int))
        if voice.random() < config.room:
            samples = in_room(samples, rate, voice.uniform(0.15, 0.7), voice.uniform(0, 18), voice)

        noisy = voice.random() < config.noisy
        snr_db = voice.uniform(*config.snr_db)
        if noisy or config.pause_seconds:  # an added pause must not be digital silence
            snr_db = snr_db if noisy else config.snr_db[1] + voice.uniform(0, 20)
            noise = self._noise(len(samples), voice, take)
            samples = samples + np.sqrt(power) * 10 ** (-snr_db / 20) * noise
        if voice.random() < config.channel:
            samples = self._microphone(samples, voice)
        return samples.astype(np.float32)

    def noise_alone(self, rng: Generator) -> Array:
        """Generate a few seconds with no speech: steady noise that may swell, hum or clatter."""
        count = int(rng.uniform(1, 4) * self.rate)
        noise = self._noise(count, rng, rng)
        seconds = np.arange(count) / self.rate
        if rng.random() < 0.4:
            knots = np.linspace(0, seconds[-1], int(seconds[-1] * rng.uniform(1, 8)) + 2)
            gains_db = rng.uniform(-1, 1, len(knots)) * rng.uniform(2, 15)
            noise = noise * 10 ** (np.interp(seconds, knots, gains_db) / 20)
        if rng.random() < 0.3:
            pitch = np.exp(rng.uniform(np.log(50), np.log(2000)))
            beat = rng.uniform(0, 3)
            hz = pitch * np.arange(1, min(rng.integers(2, 12), self.rate / 2 / pitch))
            hum = rng.random(len(hz)) @ np.sin(2 * np.pi * np.outer(hz, seconds))
            noise = noise + hum * (np.cos(2 * np.pi * beat * seconds) > 0) * 10 ** rng.uniform(
                -0.5, 2
            )
        for _ in range(rng.integers(1, 8) if rng.random() < 0.4 else 0):
            since = seconds - rng.uniform(0, seconds[-1])
            decay = (since >= 0) * np.exp(-np.abs(since) / 10 ** rng.uniform(-2.5, -0.7))
            noise = noise + decay * self._noise(count, rng, rng) * 10 ** rng.uniform(0.3, 2)
        return self._microphone(noise, rng).astype(np.float32)

    def _noise(self, count: int, voice: Generator, take: Generator) -> Array:
        """Draw `count` samples of noise at unit power.

        It is from the user's files, or anything from white to brown with broad spectral bumps.
        """
        if self.files and voice.random() < 0.5:
            recording = _read_noise(self.files, self.rate)[voice.integers(len(self.files))]
            noise = recording.take(take.integers(len(recording)) + np.arange(count), mode="wrap")
        else:
            hz = np.geomspace(100, self.rate / 2, 10)
            gains_db = voice.uniform(-6, 1) * np.log2(hz / 100) + voice.normal(0, 4, len(hz))
            noise = self._shape_spectrum(take.standard_normal(count), hz, gains_db)
        return noise / (noise.std() + 1e-12)

    def _microphone(self, samples: Array, rng: Generator) -> Array:
        """Simulate a microphone: an uneven response that cuts the lowest and highest bands."""
        low = rng.uniform(50, 350)
        high = rng.uniform(0.8, 1) * self.rate / 2
        hz = np.array([low / 3, low, high, 1.15 * high])
        return self._shape_spectrum(handset(samples, rng), hz, np.array([-25, 0, 0, -25]))

    def _shape_spectrum(self, samples: Array, hz: Array, gains_db: Array) -> Array:
        from scipy.fft import next_fast_len

        size = next_fast_len(len(samples) + self.rate // 50, real=True)
        gains = 10 ** (np.interp(np.fft.rfftfreq(size, 1 / self.rate), hz, gains_db) / 20)
        return np.fft.irfft(np.fft.rfft(samples, size) * gains, size)[: len(samples)]
