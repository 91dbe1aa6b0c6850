"""Data augmentation of scenes: another voice, room, noise and microphone every time."""

from collections.abc import Sequence

import numpy as np
import soxr
from numpy.random import Generator
from scipy.fft import irfft, next_fast_len, rfft
from scipy.signal import fftconvolve

from asr.audio.simulation.channel import with_echo, with_lost_packets
from asr.audio.simulation.tempo import change_tempo
from asr.features.filter_bank.mfcc import mel_filters
from asr.features.network import log_mel
from asr.features.network.log_mel import BANDS, FFT_SIZE, FRAME, HOP, RATE
from asr.pretraining.scenes.tones import song, telephone_tones, tune
from asr.pretraining.scenes.writer import Scene, SceneWriter, join, pause
from asr.support.arrays import Array
from asr.training.config import AugmentConfig
from asr.training.data.augment import Augmenter

_WARPS = np.geomspace(0.9, 1.12, 11)  # of the spectrum, as by a longer or shorter throat
_BIN_HZ = np.fft.rfftfreq(FFT_SIZE, 1 / RATE) + 1
_RIPPLES = np.cos(np.outer(np.arange(1, 9), np.linspace(0, np.pi, BANDS)))
_BAND_PLACES = np.log(np.geomspace(700, 700 + RATE / 2, BANDS))  # on the mel scale
_NOISE_SPEEDS = (0.6, 0.8, 1, 1.25, 1.6)
_LEAST_FRAMES = 12


class SceneAugmenter:
    """Applies random changes of voice, room, noise and channel to scenes.

    It holds `variety` sounds of each synthetic kind, beside the `recorded` noises. `wordless` are
    the corpus's recordings in which nothing is said, such as coughs and vowels.
    """

    def __init__(
        self,
        recorded: Sequence[Array],
        wordless: Sequence[Array],
        writer: SceneWriter,
        variety: int,
        rng: Generator,
    ) -> None:
        augmenter = Augmenter(AugmentConfig(), RATE)
        self._white = rng.standard_normal(20 * RATE, np.float32)
        self._tones = [telephone_tones(rng, RATE) for _ in range(variety)]
        self._tunes = [tune(rng, RATE) for _ in range(variety)]
        self._songs = [song(rng, RATE) for _ in range(variety // 2 + 1)]
        self._noises = [augmenter.noise_alone(rng) for _ in range(variety)]
        self._recorded = [
            soxr.resample(sound, speed * RATE, RATE)
            for sound in recorded
            for speed in _NOISE_SPEEDS
        ] or self._noises
        self._wordless = list(wordless) or self._recorded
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

    def record(self, scene: Scene, rng: Generator) -> Scene:
        """Augment a scene as a waveform, for any front end, and retime its labels to match."""
        samples, speed = self._speed_perturbed(scene := self._with_extra_sounds(scene, rng), rng)
        tempo = scene.pace * _log_uniform(rng, 0.75, 1.3) / speed if rng.random() < 0.5 else 1
        if tempo != 1:
            samples = change_tempo(samples, RATE, tempo)
        samples = self._through_channel(samples, not scene.samples.any(), rng)
        size = next_fast_len(len(samples) + FRAME, real=True)
        hz = np.fft.rfftfreq(size, 1 / RATE)
        powers = np.interp(hz, _BIN_HZ, _band_limit(_BIN_HZ, rng))
        powers *= np.interp(np.log(hz + 700), _BAND_PLACES, _ripple(rng))
        samples = irfft(rfft(samples, size) * np.sqrt(powers, dtype=np.float32), size)[
            : len(samples)
        ]
        samples = _with_packet_loss(samples[: len(samples) // HOP * HOP], rng)
        places = ((np.arange(len(samples) // HOP) + 0.5) * speed * tempo).astype(np.int64)
        return Scene(samples, scene.labels.take(places, axis=0, mode="clip"))

    def hear(self, scene: Scene, rng: Generator) -> tuple[Array, Array]:
        """Augment a scene into the network's log-mel input, (frames, BANDS), with its labels.

        The labels are (frames, 4). This is quicker than `record`, since the tempo and the
        microphone act on the spectra.
        """
        samples, speed = self._speed_perturbed(scene := self._with_extra_sounds(scene, rng), rng)
        samples = self._through_channel(samples, not scene.samples.any(), rng)
        samples = _with_packet_loss(samples, rng)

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

    def _with_extra_sounds(self, scene: Scene, rng: Generator) -> Scene:
        if rng.random() < 0.08:
            delay = int(rng.integers(8, 60))  # frames
            # The last word's echo is the one that falls in silence, and so passes for a word.
            scene = join([scene, pause(delay + rng.integers(20))], scene.pace)
            echoed = with_echo(scene.samples, delay * HOP, rng.uniform(-36, -16))
            scene = scene._replace(samples=echoed)
        if rng.random() < (0.15 if scene.samples.any() else 0.4):
            scene = self._with_interruption(scene, rng)
        return join([scene, pause(_LEAST_FRAMES)]) if len(scene.labels) < _LEAST_FRAMES else scene

    def _speed_perturbed(self, scene: Scene, rng: Generator) -> tuple[Array, float]:
        """Resample a scene to a higher or lower voice, and return the samples and the speed-up."""
        speed = _log_uniform(rng, *((1.1, 1.35) if rng.random() < 0.15 else (0.86, 1.15)))
        return soxr.resample(scene.samples, speed * RATE, RATE, "LQ"), speed

    def _through_channel(self, samples: Array, silent: bool, rng: Generator) -> Array:
        if rng.random() < 0.3:
            samples = self._in_room(samples, rng)
        return self._distorted(self._with_noise(samples, silent, rng), rng)

    def _with_interruption(self, scene: Scene, rng: Generator) -> Scene:
        """Add tones, a tune, a clatter or a cough before or after speech, perhaps far louder."""
        kinds = (
            [self._tones] * 3 + [self._tunes, self._recorded, self._songs] + [self._wordless] * 3
        )
        sounds = kinds[rng.integers(len(kinds))]
        sound = sounds[rng.integers(len(sounds))]
        is_voice = sounds is self._wordless or sounds is self._songs
        # A short vowel may well be a word.
        shortest, loudest_db = (70, 8) if is_voice else (10, 38)
        frames = min(len(sound) // HOP, int(rng.integers(shortest, 150)))
        if sounds is not self._tones:
            sound = _excerpt(sound, frames * HOP, rng)
        sound = sound[: frames * HOP]
        gain = np.float32(10 ** (rng.uniform(-12, loudest_db) / 20) / (sound.std() + 1e-9))
        parts = [Scene(sound * gain, pause(frames).labels), pause(rng.integers(40)), scene]
        return join(parts if rng.random() < 0.75 else parts[::-1], scene.pace)

    def _in_room(self, samples: Array, rng: Generator) -> Array:
        decay_seconds = rng.uniform(0.1, 0.8)
        direct_db = rng.uniform(-3, 18)
        seconds = np.arange(int(0.6 * decay_seconds * RATE), dtype=np.float32) / RATE
        tail = _excerpt(self._white, len(seconds), rng) * 10 ** (-3 * seconds / decay_seconds)
        tail[: rng.integers(16, 200)] = 0
        tail *= 10 ** (-direct_db / 20) / np.linalg.norm(tail)
        tail[0] = 1
        return fftconvolve(samples, tail / np.linalg.norm(tail))[: len(samples)]

    def _with_noise(self, samples: Array, silent: bool, rng: Generator) -> Array:
        kinds = [self._recorded] * 4 + [self._noises] * 3 + [self._tunes] + [[self._white]] * 2
        kinds += [self._tunes, self._wordless, self._songs] * 2 if silent else [self._crowds]
        for chance, lowest_db in ((1 if silent else 0.6, 3), (0.25, 18), (1, 45)):
            if rng.random() < chance:
                sounds = kinds[rng.integers(len(kinds))]
                noise = _excerpt(sounds[rng.integers(len(sounds))], len(samples), rng)
                snr_db = rng.uniform(lowest_db + 7 * (sounds is self._crowds), lowest_db + 32)
                loudness = np.sqrt(noise @ noise / len(noise)) + 1e-9
                samples = samples + noise * np.float32(10 ** (-snr_db / 20) / loudness)
        return samples

    def _distorted(self, samples: Array, rng: Generator) -> Array:
        """Add, each at random, clipping and the error of mu-law or a coarser codec.

        That error grows with the signal.
        """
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
        """Draw mel filters, (bins, BANDS), with a random warp, band limit and uneven response."""
        choice = rng.integers(len(_WARPS))
        gains = np.outer(_band_limit(_BIN_HZ * _WARPS[choice], rng), _ripple(rng))
        return self._banks[choice] * gains.astype(np.float32)


def _with_packet_loss(samples: Array, rng: Generator) -> Array:
    """Simulate packet loss in a small share of calls, and leave the rest unchanged."""
    if rng.random() < 0.06:
        return with_lost_packets(samples, RATE, rng.uniform(0.01, 0.08), rng)
    return samples


def _band_limit(hz: Array, rng: Generator) -> Array:
    """Draw the power gain, at each of `hz`, of a random telephone line or microphone."""
    kind = rng.random()
    gains = np.ones(len(hz))
    if kind < 0.5:
        edge = rng.uniform(3300, 4000) if kind < 0.42 else rng.uniform(4000, 7500)
        gains /= 1 + (hz / edge) ** _log_uniform(rng, 25, 150)
    if kind < 0.18 or rng.random() < 0.15:
        gains /= 1 + (rng.uniform(100, 380) / hz) ** rng.uniform(3, 10)
    return gains


def _ripple(rng: Generator) -> Array:
    """Draw an uneven frequency response, as a gain in power for each mel band."""
    return 10 ** (rng.normal(0, rng.uniform(0, 5.5), 8) / np.arange(1, 9) ** 0.6 @ _RIPPLES / 10)


def _log_uniform(rng: Generator, low: float, high: float) -> float:
    return low * (high / low) ** rng.random()


def _excerpt(sound: Array, count: int, rng: Generator) -> Array:
    """Take `count` samples from a random place in `sound`, which repeats if it is too short."""
    if len(sound) <= count:
        sound = np.tile(sound, count // len(sound) + 2)
    return sound[rng.integers(len(sound) - count) :][:count]


def _gated(powers: Array, rng: Generator) -> Array:
    """Simulate a noise suppressor, which turns down whatever is quiet."""
    level = powers if rng.random() < 0.5 else powers.sum(axis=1, keepdims=True)
    threshold = level.max() * np.float32(10 ** rng.uniform(-5, -2.5)) + np.float32(1e-20)
    return powers * (level / (level + threshold)) ** 2


def _masked(bands: Array, rng: Generator) -> Array:
    """Mask random bands and frames in place, as SpecAugment does, so no one cue is relied on."""
    for _ in range(rng.integers(3)):
        hidden = bands[:, rng.integers(BANDS) :][:, : rng.integers(1, 8)]
        hidden[:] = hidden.mean()
    for _ in range(rng.poisson(len(bands) / 150)):
        bands[rng.integers(len(bands)) :][: rng.integers(1, 5)] = bands.mean(axis=0)
    return bands
