"""A language of three whistled words, which a tiny model learns in a moment."""

import numpy as np
import soundfile

SMALL = ["model.states=3", "model.mixtures=1", "model.background_mixtures=2", "mse.epochs=1"]
PITCHES = {"one": (400, 900), "two": (1300, 600), "three": (1800, 2600)}


def whistle(words, rng):
    """0.1 s of noise, and then a 0.2 s tone and a 0.05 s pause for each word, at 8 kHz."""
    pieces = [np.zeros(800)]
    for word in words:
        hertz = np.linspace(*PITCHES[word], 1600) * rng.uniform(0.95, 1.05)
        pieces += [0.3 * np.sin(2 * np.pi * np.cumsum(hertz) / 8000), np.zeros(400)]
    samples = np.concatenate(pieces)
    return samples + rng.normal(0, 0.01, len(samples))


def write_data(folder):
    """A Kaldi directory of 24 three-word strings."""
    rng = np.random.default_rng(0)
    folder.mkdir()
    rows = []
    for speaker in "al", "bo":
        for take in range(12):
            id, words = f"{speaker}-{take:02}", rng.choice(list(PITCHES), 3)
            soundfile.write(folder / f"{id}.wav", whistle(words, rng), 8000)
            rows.append((id, {"wav.scp": f"{id}.wav", "text": " ".join(words), "utt2spk": speaker}))
    for name in "wav.scp", "text", "utt2spk":
        (folder / name).write_text("".join(f"{id} {cells[name]}\n" for id, cells in rows))
