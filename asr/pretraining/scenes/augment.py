"""Data augmentation of scenes: another voice, room, noise and microphone every time."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from asr.audio.simulation import channel, filters
from asr.audio.simulation.noise import at_level, excerpt, log_uniform, noise_clip
from asr.audio.simulation.tempo import change_speed, change_tempo
from asr.audio.simulation.tones import song, telephone_tones, tune
from asr.features.filter_bank.mfcc import mel_filters
from asr.features.network import log_mel
from asr.features.network.log_mel import BANDS, FFT_SIZE, FRAME, HOP, RATE
from asr.pretraining.scenes.writer import Scene, SceneWriter, join, pause
from asr.support.arrays import Array

_WARPS = np.geomspace(0.9, 1.12, 11)  # of the spectrum, as by a longer or shorter throat
_BIN_HZ = np.fft.rfftfreq(FFT_SIZE, 1 / RATE) + 1
_BAND_HZ = np.geomspace(700, 700 + RATE / 2, BANDS) - 700  # evenly spaced on the mel scale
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
        self._white = rng.standard_normal(20 * RATE, np.float32)
        self._tones = [telephone_tones(rng, RATE) for _ in range(variety)]
        self._tunes = [tune(rng, RATE) for _ in range(variety)]
        self._songs = [song(rng, RATE) for _ in range(variety // 2 + 1)]
        self._noises = [noise_clip(rng, RATE) for _ in range(variety)]
        at_speeds = []
        for sound in recorded:
            at_speeds += [change_speed(sound, RATE, speed) for speed in _NOISE_SPEEDS]
        self._recorded = at_speeds or self._noises
        self._wordless = list(wordless) or self._recorded
        self._crowds = [_crowd(writer, rng) for _ in range(variety // 4 + 1)]
        self._banks = [
            mel_filters(FFT_SIZE, RATE * warp, BANDS, log_mel.LOW_HZ, log_mel.HIGH_HZ)
            for warp in _WARPS
        ]

    def record(self, scene: Scene, rng: Generator) -> Scene:
        """Augment a scene as a waveform, for any front end, and retime its labels to match."""
        scene = self._with_extra_sounds(scene, rng)
        speed = _draw_speed(rng)
        samples = change_speed(scene.samples, RATE, speed, rough=True)
        tempo = 1.0
        if rng.random() < 0.5:
            tempo = scene.pace * log_uniform(rng, 0.75, 1.3) / speed
            samples = change_tempo(samples, RATE, tempo)
        samples = self._through_channel(samples, bool(scene.samples.any()), rng)

        gains_db = 10 * np.log10(_draw_band_limit(_BIN_HZ, rng))
        gains_db += np.interp(_BIN_HZ, _BAND_HZ, _draw_ripple_db(rng))
        samples = filters.shape_spectrum(samples, RATE, _BIN_HZ, gains_db)

        frames = len(samples) // HOP
        samples = _with_packet_loss(samples[: frames * HOP], rng)
        places = ((np.arange(frames) + 0.5) * speed * tempo).astype(np.int64)
        return Scene(samples, scene.labels.take(places, axis=0, mode="clip"))

    def hear(self, scene: Scene, rng: Generator) -> tuple[Array, Array]:
        """Augment a scene into the network's log-mel input, (frames, BANDS), with its labels.

        The labels are (frames, 4). This is quicker than `record`, since the tempo and the
        microphone act on the spectra.
        """
        scene = self._with_extra_sounds(scene, rng)
        speed = _draw_speed(rng)
        samples = change_speed(scene.samples, RATE, speed, rough=True)
        samples = self._through_channel(samples, bool(scene.samples.any()), rng)
        samples = _with_packet_loss(samples, rng)

        tempo = scene.pace * log_uniform(rng, 0.75, 1.5) / speed
        starts = _frame_starts(len(samples), tempo, rng)
        spectra = log_mel.power_spectra(samples.astype(np.float32, copy=False), starts)
        powers = spectra @ self._draw_mel_filters(rng)
        if rng.random() < 0.07:
            powers = _gated(powers, rng)
        bands = log_mel.against_peak(powers, len(powers), -np.inf)[0]
        places = ((starts + FRAME // 2) * speed / HOP).astype(np.int64)
        return _masked(bands, rng), scene.labels.take(places, axis=0, mode="clip")

    def _with_extra_sounds(self, scene: Scene, rng: Generator) -> Scene:
        if rng.random() < 0.08:
            scene = with_line_echo(scene, rng)
        if rng.random() < (0.15 if scene.samples.any() else 0.4):
            scene = self._with_interruption(scene, rng)
        if len(scene.labels) < _LEAST_FRAMES:
            scene = join([scene, pause(_LEAST_FRAMES)])
        return scene

    def _with_interruption(self, scene: Scene, rng: Generator) -> Scene:
        """Add tones, a tune, a clatter or a cough before or after speech, perhaps far louder."""
        # A kind is listed as many times as its odds.
        kinds = [self._tones] * 3
        kinds += [self._tunes, self._recorded, self._songs]
        kinds += [self._wordless] * 3
        sounds = kinds[rng.integers(len(kinds))]
        sound = sounds[rng.integers(len(sounds))]

        # A short vowel may well be a word.
        is_voice = sounds is self._wordless or sounds is self._songs
        fewest_frames = 70 if is_voice else 10
        loudest_db = 8 if is_voice else 38
        frames = min(len(sound) // HOP, int(rng.integers(fewest_frames, 150)))
        count = frames * HOP
        sound = sound[:count] if sounds is self._tones else excerpt(sound, count, rng)
        sound = at_level(sound - sound.mean(), rng.uniform(-12, loudest_db))

        parts = [Scene(sound, pause(frames).labels), pause(rng.integers(40)), scene]
        if rng.random() >= 0.75:
            parts.reverse()
        return join(parts, scene.pace)

    def _through_channel(self, samples: Array, has_sound: bool, rng: Generator) -> Array:
        """Apply, each at random, a room, noises, clipping and a codec's error."""
        if rng.random() < 0.3:
            decay_seconds = rng.uniform(0.1, 0.8)
            direct_db = rng.uniform(-3, 18)
            gap_seconds = rng.uniform(0.001, 0.0125)
            samples = channel.in_room(samples, RATE, decay_seconds, direct_db, rng, gap_seconds)
        samples = self._with_noise(samples, has_sound, rng)
        if rng.random() < 0.08:
            samples = channel.clipped(samples, rng.uniform(0.15, 0.8))
        if rng.random() < 0.25:
            floor = log_uniform(rng, 0.003, 0.1)
            white = excerpt(self._white, len(samples), rng)
            share = log_uniform(rng, 0.008, 0.06)
            samples = channel.with_coding_error(samples, white, share, floor)
        return samples

    def _with_noise(self, samples: Array, has_sound: bool, rng: Generator) -> Array:
        """Add up to three noises: a loud one, a quieter one, and always a faint one."""
        # A kind is listed as many times as its odds.
        kinds = [self._recorded] * 4 + [self._noises] * 3 + [self._tunes] + [[self._white]] * 2
        if has_sound:
            kinds += [self._crowds]
        else:
            kinds += [self._tunes, self._wordless, self._songs] * 2

        loud_chance = 0.6 if has_sound else 1
        for chance, lowest_db, highest_db in (loud_chance, 3, 35), (0.25, 18, 50), (1, 45, 77):
            if rng.random() < chance:
                sounds = kinds[rng.integers(len(kinds))]
                noise = excerpt(sounds[rng.integers(len(sounds))], len(samples), rng)
                if sounds is self._crowds:
                    lowest_db += 7
                snr_db = rng.uniform(lowest_db, highest_db)
                samples = samples + at_level(noise, -snr_db)  # a scene's speech has unit power
        return samples

    def _draw_mel_filters(self, rng: Generator) -> Array:
        """Draw mel filters, (bins, BANDS), with a random warp, band limit and uneven response."""
        choice = rng.integers(len(_WARPS))
        bin_gains = _draw_band_limit(_BIN_HZ * _WARPS[choice], rng)
        band_gains = 10 ** (_draw_ripple_db(rng) / 10)
        return self._banks[choice] * np.outer(bin_gains, band_gains).astype(np.float32)


def with_line_echo(scene: Scene, rng: Generator) -> Scene:
    """Add a telephone line's echo to a scene, and a pause at its end that holds the last of it.

    The last word's echo is the one that falls in silence, and so passes for a word.
    """
    delay_frames = int(rng.integers(8, 60))
    scene = join([scene, pause(delay_frames + rng.integers(20))], scene.pace)
    echoed = channel.with_echo(scene.samples, delay_frames * HOP, rng.uniform(-36, -16))
    return scene._replace(samples=echoed)


def _crowd(writer: SceneWriter, rng: Generator) -> Array:
    """Mix three seconds of four to eight people talking at once."""
    mixed = np.zeros(3 * RATE, np.float32)
    for _ in range(rng.integers(4, 9)):
        mixed += excerpt(writer.talk(rng).samples, len(mixed), rng)
    return mixed


def _draw_speed(rng: Generator) -> float:
    """Draw how much faster and higher a voice becomes. A few become much higher."""
    if rng.random() < 0.15:
        return log_uniform(rng, 1.1, 1.35)
    return log_uniform(rng, 0.86, 1.15)


def _frame_starts(length: int, tempo: float, rng: Generator) -> Array:
    """Place frames in `length` samples, closer or further apart so that the tempo changes.

    The tempo sways by 15% about `tempo`.
    """
    enough = int(length / (HOP * tempo) * 1.3)
    phases = np.arange(enough) * rng.uniform(0.05, 0.3) + rng.uniform(0, 7)
    hops = HOP * tempo * (1 + 0.15 * np.sin(phases))
    starts = np.cumsum(np.append(1, hops)).astype(np.int64)
    return starts[starts < length - FRAME]


def _with_packet_loss(samples: Array, rng: Generator) -> Array:
    """Simulate packet loss in a small share of calls, and leave the rest unchanged."""
    if rng.random() < 0.06:
        return channel.with_lost_packets(samples, RATE, rng.uniform(0.01, 0.08), rng)
    return samples


def _draw_band_limit(hz: Array, rng: Generator) -> Array:
    """Draw the power gain, at each of `hz`, of a random telephone line or microphone."""
    kind = rng.random()
    gains = np.ones(len(hz))
    if kind < 0.5:
        edge_hz = rng.uniform(3300, 4000) if kind < 0.42 else rng.uniform(4000, 7500)
        gains *= filters.low_pass_power(hz, edge_hz, order=log_uniform(rng, 12.5, 75))
    if kind < 0.18 or rng.random() < 0.15:
        edge_hz = rng.uniform(100, 380)
        gains *= filters.high_pass_power(hz, edge_hz, order=rng.uniform(1.5, 5))
    return gains


def _draw_ripple_db(rng: Generator) -> Array:
    """Draw an uneven frequency response, as a gain in dB for each mel band."""
    spread_db = rng.uniform(0, 5.5)
    depths_db = rng.normal(0, spread_db, 8) / np.arange(1, 9) ** 0.6
    return filters.ripple_db(depths_db, BANDS)


def _gated(powers: Array, rng: Generator) -> Array:
    """Simulate a noise suppressor, which turns down whatever is quiet."""
    level = powers if rng.random() < 0.5 else powers.sum(axis=1, keepdims=True)
    threshold = level.max() * np.float32(10 ** rng.uniform(-5, -2.5)) + np.float32(1e-20)
    return powers * (level / (level + threshold)) ** 2


def _masked(bands: Array, rng: Generator) -> Array:
    """Mask random bands and frames in place, as SpecAugment does, so no one cue is relied on."""
    for _ in range(rng.integers(3)):
        first = rng.integers(BANDS)
        hidden = bands[:, first : first + rng.integers(1, 8)]
        hidden[:] = hidden.mean()
    for _ in range(rng.poisson(len(bands) / 150)):
        first = rng.integers(len(bands))
        bands[first : first + rng.integers(1, 5)] = bands.mean(axis=0)
    return bands
