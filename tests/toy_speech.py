"""A made-up language of gliding resonances, whose word times are known exactly."""

import numpy as np
import soundfile
from scipy.signal import lfilter

import asr

RATE = 8000
# Each word is three steady sounds, given by their two resonances in Hz.
WORDS = {
    "zero": [(300, 2300), (500, 1500), (400, 900)],
    "one": [(350, 800), (700, 1200), (280, 1700)],
    "two": [(1800, 3200), (330, 1300), (300, 800)],
    "three": [(1400, 2800), (450, 1200), (280, 2400)],
}
SMALL = {"model.states": 4, "model.mixtures": 2, "model.background_mixtures": 2, "mse.epochs": 2}


def say(words, rng, stretch=1.0, pause=0.12):
    """Samples, and each word's (start, end) in seconds. `stretch` scales the resonances."""
    parts, times = [np.zeros(int(0.2 * RATE))], []
    for word in words:
        start = sum(map(len, parts))
        for resonances in WORDS[word]:
            sound = rng.standard_normal(int(rng.uniform(0.07, 0.11) * RATE))
            for hz in resonances:
                angle = 2 * np.pi * hz * stretch * rng.uniform(0.97, 1.03) / RATE
                sound = lfilter([1], [1, -1.92 * np.cos(angle), 0.96**2], sound)
            parts.append(0.1 * sound / sound.std())
        times.append((start / RATE, sum(map(len, parts)) / RATE))
        parts.append(np.zeros(int(rng.uniform(0, pause) * RATE)))
    samples = np.concatenate([*parts, parts[0]])
    return (samples + 0.002 * rng.standard_normal(len(samples))).astype(np.float32), times


def toy_corpus(folder, count=24, seed=0, stretch=None):
    """Utterances of one to four words from four speakers, as WAV files in `folder`."""
    rng = np.random.default_rng(seed)
    folder.mkdir(parents=True, exist_ok=True)
    corpus = []
    for number in range(count):
        words = [str(word) for word in rng.choice(list(WORDS), rng.integers(1, 5))]
        speaker, path = number % 4, folder / f"u{number}.wav"
        soundfile.write(path, say(words, rng, stretch or 0.97 + 0.02 * speaker)[0], RATE)
        corpus.append(asr.Utterance(f"u{number}", path, words, speaker=f"s{speaker}"))
    return corpus
