"""Synthesising pitched sounds that are not speech: telephone tones, tunes and songs."""

import numpy as np
from numpy.random import Generator

from asr.audio.simulation.noise import log_uniform
from asr.support.arrays import Array

# Frequencies in Hz that sound together. Most of the world rings and signals at 425 Hz.
_CALL_TONES = ((425,), (400,), (450,), (440, 480), (400, 450), (350, 440), (480, 620), (1000,))
_KEY_ROWS = (697, 770, 852, 941)
_KEY_COLUMNS = (1209, 1336, 1477, 1633)
_OUT_OF_SERVICE = (950, 1400, 1800)
# The lowest and highest frequency of each, and its bandwidth, in Hz.
_FORMANTS = ((280, 900, 130), (900, 2400, 160), (2400, 3100, 220), (3400, 3900, 300))


def telephone_tones(rng: Generator, rate: int) -> Array:
    """Synthesise a second or two of ringing, busy signal, DTMF keys or beeps, peaking near 1."""
    chords, on, off = _cadence(rng)
    seconds = np.arange(round(on * rate)) / rate
    # India, Japan and Australia modulate their ringing at 15 to 25 Hz.
    depth = rng.uniform(0.5, 1) if rng.random() < 0.25 else 0
    swell = 1 + depth * np.sin(2 * np.pi * rng.uniform(14, 50) * seconds)
    edges = _fades(seconds, 10 ** rng.uniform(-4, -1.5))
    parts = []
    for chord in chords:
        tone = np.sin(2 * np.pi * np.outer(chord, seconds)).mean(axis=0)
        parts += [tone * swell * edges, np.zeros(round(off * rate))]
    sound = np.concatenate(parts)
    if rng.random() < 0.15:
        sound = np.tanh(3 * sound)
    return sound.astype(np.float32)


def _cadence(rng: Generator) -> tuple[list[tuple[float, ...]], float, float]:
    """Draw a signal's chords, in Hz, and the seconds that each is on and then off."""
    kind = rng.integers(5)
    on = log_uniform(rng, 0.08, 1.5)
    off = log_uniform(rng, 0.03, 0.5)
    count = int(np.clip(1.5 / (on + off), 1, rng.integers(1, 8)))
    chord: tuple[float, ...]
    if kind < 2:
        chord = _CALL_TONES[rng.integers(len(_CALL_TONES))]
        return [chord] * count, on, off
    if kind == 2:
        on, off = rng.uniform(0.04, 0.3, 2)
        return (
            [(rng.choice(_KEY_ROWS), rng.choice(_KEY_COLUMNS)) for _ in range(count + 1)],
            on,
            off,
        )
    if rng.random() < 0.15:
        return [(hz,) for hz in _OUT_OF_SERVICE], 0.33, 0.01
    chord = tuple(log_uniform(rng, 250, 3400) for _ in range(rng.integers(1, 3)))
    return [chord] * count, on, off


def tune(rng: Generator, rate: int, seconds: float = 3.0) -> Array:
    """Synthesise random notes of a made-up instrument, siren or animal.

    They are plucked or held, and steady or sliding.
    """
    sound = np.zeros(round(seconds * rate), np.float32)
    lowest = log_uniform(rng, 70, 1200)
    length = log_uniform(rng, 0.1, 1.5)
    slide = rng.choice([0, 0, 0.15, 0.6])
    vibrato = rng.choice([0, 0.01, 0.04])
    attack = 10 ** rng.uniform(-2.7, -0.8)
    decay = rng.choice([0, 2, 10])
    body_hz = np.geomspace(100, rate / 2, 14)
    body_db = rng.uniform(-9, 0) * np.log2(body_hz / 100) + rng.normal(0, 7, len(body_hz))
    notes = 1 + int(min(seconds / length * rng.uniform(0.4, 2.5), 24))
    for _ in range(notes):
        time = np.arange(round(length * rng.uniform(0.5, 1.5) * rate)) / rate
        pitch = lowest * 2 ** (rng.integers(15) / 12)
        bend = np.interp(time, [0, time[-1] / 2, time[-1]], rng.normal(0, slide / 2, 3))
        hz = pitch * np.exp(bend + vibrato * np.sin(2 * np.pi * rng.uniform(4, 8) * time))
        harmonics = np.arange(1, max(2, min(25, int(rate / 2 / hz.max()))))
        gains = 10 ** (np.interp(pitch * harmonics, body_hz, body_db) / 20)
        phase = (2 * np.pi * (np.cumsum(hz / rate) % 1)).astype(np.float32)
        note = gains @ np.sin(np.outer(harmonics.astype(np.float32), phase))
        note *= np.minimum(1, np.minimum(time / attack, time[::-1] / 0.03)) * np.exp(-decay * time)
        start = rng.integers(len(sound) * 3 // 4)
        sound[start : start + len(note)] += note[: len(sound) - start]
    return sound / np.abs(sound).max()


def song(rng: Generator, rate: int, seconds: float = 3.0) -> Array:
    """Synthesise long notes whose vowels glide, as of a singer without words, a baby or a cat."""
    sound = np.zeros(round(seconds * rate), np.float32)
    lowest = log_uniform(rng, 140, 600)
    throat = log_uniform(rng, 0.9, 1.4)
    slide = rng.choice([0.02, 0.2])
    vibrato = rng.choice([0, 0.01, 0.04])
    start = 0
    while start < len(sound):
        time = np.arange(round(rng.uniform(0.5, 1.5) * rate)) / rate
        turns = np.linspace(0, time[-1], 4)
        bend = np.interp(time, turns, rng.normal(0, slide, 4)) + rng.uniform(0, 0.5)
        pitch = lowest * np.exp(bend + vibrato * np.sin(2 * np.pi * rng.uniform(4, 8) * time))
        harmonics = np.arange(1, int(0.45 * rate / pitch.max()), dtype=np.float32)[:, None]
        hz = harmonics * pitch.astype(np.float32)
        gains = 1 / harmonics
        for low, high, bandwidth in _FORMANTS:
            formant = throat * np.interp(time, turns, rng.uniform(low, high, 4)).astype(np.float32)
            gains = gains * formant**2 / np.hypot(formant**2 - hz**2, bandwidth * hz)
        phase = (2 * np.pi * (np.cumsum(pitch / rate) % 1)).astype(np.float32)
        note = (gains * np.sin(harmonics * phase)).sum(axis=0)
        note *= _fades(time, rng.uniform(0.03, 0.3)) / note.std()
        sound[start : start + len(note)] = note[: len(sound) - start]
        start += len(note) + round(rng.choice([0, 0.2, 0.8]) * rate)
    return sound / np.abs(sound).max()


def _fades(seconds: Array, fade_seconds: float) -> Array:
    """Return a gain for each of `seconds`, which rises from 0 to 1 and at the end falls again."""
    from_an_end = np.minimum(seconds, seconds[::-1])
    return np.minimum(1, from_an_end / fade_seconds)
