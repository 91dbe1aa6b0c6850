"""How a scene is heard: in another voice, room, noise and microphone every time."""

from collections.abc import Sequence

import numpy as np
import soxr
from numpy.random import Generator
from scipy.signal import fftconvolve

from asr.features.filter_bank.mfcc import mel_filters
from asr.features.network import log_mel
from asr.features.network.log_mel import BANDS, FFT_SIZE, FRAME, HOP, RATE
from asr.pretraining.scenes import Scene, SceneWriter, join, pause
from asr.simulation.tones import telephone_tones, tune
from asr.support.arrays import Array
from asr.training.augment import Augmenter
from asr.training.config import AugmentConfig

_WARPS = np.geomspace(0.9, 1.12, 11)  # of the spectrum, as by a longer or shorter throat
_BIN_HZ = np.fft.rfftfreq(FFT_SIZE, 1 / RATE) + 1
_RIPPLES = np.cos(np.outer(np.arange(1, 9), np.linspace(0, np.pi, BANDS)))
_NOISE_SPEEDS = (0.6, 0.8, 1, 1.25, 1.6)
_LEAST_FRAMES = 12


class SceneAugmenter:
    """Holds `variety` sounds of each made-up kind, beside the `recorded` noises."""

    def __init__(
        self, recorded: Sequence[Array], writer: SceneWriter, variety: int, rng: Generator
    ) -> None:
        augmenter = Augmenter(AugmentConfig(), RATE)
        self._white = rng.standard_normal(20 * RATE, np.float32)
        self._tones = [telephone_tones(rng, RATE) for _ in range(variety)]
        self._tunes = [tune(rng, RATE) for _ in range(variety)]
        self._noises = [augmenter.noise_alone(rng) for _ in range(variety)]
        self._recorded = [
            soxr.resample(sound, speed * RATE, RATE)
            for sound in recorded
            for speed in _NOISE_SPEEDS
        ] or self._noises
        self._crowds = [
            sum(
                _excerpt(writer.talk(rng).samples, 3 * RATE, rng) for _ in range(rng.integers(4, 9))
            )
            for _ in range(variety // 4 + 1)
        ]
        self._banks = [
            mel_filters(FFT_SIZE, RATE * warp, BANDS, log_mel.LOW_HZ, log_mel.HIGH_HZ)
            for warp in _WARPS
        ]

    def hear(self, scene: Scene, rng: Generator) -> tuple[Array, Array]:
        """What the network would be given, (frames, BANDS), and its labels, (frames, 3)."""
        silent = not scene.samples.any()
        if rng.random() < (0.2 if silent else 0.1):
            scene = self._with_interruption(scene, rng)
        if len(scene.labels) < _LEAST_FRAMES:
            scene = join([scene, pause(_LEAST_FRAMES)])
        speed = (
            _log_uniform(rng, 1.1, 1.35) if rng.random() < 0.15 else _log_uniform(rng, 0.86, 1.15)
        )
        samples = soxr.resample(scene.samples, speed * RATE, RATE, "QQ")
        if rng.random() < 0.3:
            samples = self._in_room(samples, rng)
        samples = self._with_noise(samples, silent, rng)
        samples = self._distorted(samples, rng)

        # The tempo changes by taking the frames closer together or further apart.
        tempo = scene.pace * _log_uniform(rng, 0.75, 1.5) / speed
        count = int(len(samples) / (HOP * tempo) * 1.3)
        sway = 0.15 * np.sin(np.arange(count) * rng.uniform(0.05, 0.3) + rng.uniform(0, 7))
        starts = np.cumsum(np.append(1, HOP * tempo * (1 + sway))).astype(np.int64)
        starts = starts[starts < len(samples) - FRAME]
        powers = log_mel.power_spectra(
            samples.astype(np.float32, copy=False), starts
        ) @ self._microphone(rng)
        if rng.random() < 0.07:
            powers = _gated(powers, rng)
        bands = log_mel.against_peak(powers, len(powers), -np.inf)[0]
        places = ((starts + FRAME // 2) * speed / HOP).astype(np.int64)
        return _masked(bands, rng), scene.labels.take(places, axis=0, mode="clip")

    def _with_interruption(self, scene: Scene, rng: Generator) -> Scene:
        """Tones, a tune or a clatter before or after the speech, and perhaps far louder than it."""
        sounds = (self._tones, self._tones, self._tones, self._tunes, self._recorded)[
            rng.integers(5)
        ]
        sound = sounds[rng.integers(len(sounds))]
        frames = min(len(sound) // HOP, int(rng.integers(10, 150)))
        if sounds is not self._tones:
            sound = _excerpt(sound, frames * HOP, rng)
        sound = sound[: frames * HOP]
        gain = np.float32(10 ** (rng.uniform(-12, 38) / 20) / (sound.std() + 1e-9))
        parts = [Scene(sound * gain, pause(frames).labels), pause(rng.integers(40)), scene]
        return join(parts if rng.random() < 0.75 else parts[::-1], scene.pace)

    def _in_room(self, samples: Array, rng: Generator) -> Array:
        decay_seconds, direct_db = rng.uniform(0.1, 0.8), rng.uniform(-3, 18)
        seconds = np.arange(int(0.6 * decay_seconds * RATE), dtype=np.float32) / RATE
        tail = _excerpt(self._white, len(seconds), rng) * 10 ** (-3 * seconds / decay_seconds)
        tail[: rng.integers(16, 200)] = 0
        tail *= 10 ** (-direct_db / 20) / np.linalg.norm(tail)
        tail[0] = 1
        return fftconvolve(samples, tail / np.linalg.norm(tail))[: len(samples)]

    def _with_noise(self, samples: Array, silent: bool, rng: Generator) -> Array:
        kinds = [self._recorded] * 4 + [self._noises] * 3 + [self._tunes] + [[self._white]] * 2
        kinds += [self._tunes] * 2 if silent else [self._crowds]
        for chance, lowest_db in ((1 if silent else 0.7, 1), (0.25, 18)):
            if rng.random() < chance:
                sounds = kinds[rng.integers(len(kinds))]
                noise = _excerpt(sounds[rng.integers(len(sounds))], len(samples), rng)
                snr_db = rng.uniform(lowest_db + 7 * (sounds is self._crowds), lowest_db + 32)
                loudness = np.sqrt(noise @ noise / len(noise)) + 1e-9
                samples = samples + noise * np.float32(10 ** (-snr_db / 20) / loudness)
        return samples

    def _distorted(self, samples: Array, rng: Generator) -> Array:
        """Clipping, and the error of mu-law or a coarser codec, which grows with the signal."""
        if rng.random() < 0.08:
            limit = float(np.abs(samples).max()) * rng.uniform(0.15, 0.8)
            samples = np.clip(samples, -limit, limit)
        if rng.random() < 0.25:
            size = np.abs(samples)
            size += size.max() * _log_uniform(rng, 0.003, 0.1)
            error = _excerpt(self._white, len(samples), rng) * _log_uniform(rng, 0.008, 0.06)
            samples = samples + size * error
        return samples

    def _microphone(self, rng: Generator) -> Array:
        """The mel filters, (bins, BANDS), after a warp, a band limit and an uneven response."""
        choice, kind = rng.integers(len(_WARPS)), rng.random()
        hz, gains = _BIN_HZ * _WARPS[choice], np.ones(len(_BIN_HZ))
        if kind < 0.5:
            edge = rng.uniform(3300, 4000) if kind < 0.42 else rng.uniform(4000, 7500)
            gains /= 1 + (hz / edge) ** _log_uniform(rng, 25, 150)
        if kind < 0.18 or rng.random() < 0.15:
            gains /= 1 + (rng.uniform(100, 380) / hz) ** rng.uniform(3, 10)
        ripple_db = rng.normal(0, rng.uniform(0, 5.5), 8) / np.arange(1, 9) ** 0.6 @ _RIPPLES
        return self._banks[choice] * np.outer(gains, 10 ** (ripple_db / 10)).astype(np.float32)


def _log_uniform(rng: Generator, low: float, high: float) -> float:
    return low * (high / low) ** rng.random()


def _excerpt(sound: Array, count: int, rng: Generator) -> Array:
    """`count` samples from anywhere in `sound`, which repeats if it is too short."""
    if len(sound) <= count:
        sound = np.tile(sound, count // len(sound) + 2)
    return sound[rng.integers(len(sound) - count) :][:count]


def _gated(powers: Array, rng: Generator) -> Array:
    """As after a noise suppressor, which turns down whatever is quiet."""
    level = powers if rng.random() < 0.5 else powers.sum(axis=1, keepdims=True)
    threshold = level.max() * np.float32(10 ** rng.uniform(-5, -2.5)) + np.float32(1e-20)
    return powers * (level / (level + threshold)) ** 2


def _masked(bands: Array, rng: Generator) -> Array:
    """Some bands and a few frames hidden, so that no single cue is relied on."""
    for _ in range(rng.integers(3)):
        hidden = bands[:, rng.integers(BANDS) :][:, : rng.integers(1, 8)]
        hidden[:] = hidden.mean()
    for _ in range(rng.poisson(len(bands) / 150)):
        bands[rng.integers(len(bands)) :][: rng.integers(1, 5)] = bands.mean(axis=0)
    return bands
