"""Data augmentation: copies of training audio in other voices, microphones, rooms and noise."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from asr.audio.simulation.channel import in_room
from asr.audio.simulation.filters import microphone
from asr.audio.simulation.noise import at_level, noise_clip, rms, steady_noise
from asr.audio.simulation.tempo import change_speed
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
        samples = change_speed(samples - samples.mean(), rate, speed)
        speech_rms = rms(samples)
        pauses = take.uniform(0, config.pause_seconds, 2) * rate
        samples = np.pad(samples, pauses.astype(int))

        if voice.random() < config.room:
            decay_seconds = voice.uniform(0.15, 0.7)
            direct_db = voice.uniform(0, 18)
            samples = in_room(samples, rate, decay_seconds, direct_db, voice)

        is_noisy = voice.random() < config.noisy
        lowest_db, highest_db = config.snr_db
        snr_db = voice.uniform(lowest_db, highest_db)
        if is_noisy or config.pause_seconds:
            if not is_noisy:  # faint noise, since an added pause must not be digital silence
                snr_db = highest_db + voice.uniform(0, 20)
            noise = steady_noise(len(samples), rate, self._recordings(), voice, take)
            samples = samples + at_level(noise, -snr_db, speech_rms)

        if voice.random() < config.channel:
            samples = microphone(samples, rate, voice)
        return samples.astype(np.float32)

    def noise_alone(self, rng: Generator) -> Array:
        """Generate a few seconds with no speech: steady noise that may swell, hum or clatter."""
        return noise_clip(rng, self.rate, self._recordings())

    def _recordings(self) -> list[Array]:
        return _read_noise(self.files, self.rate) if self.files else []
