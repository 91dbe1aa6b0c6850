import numpy as np
import pytest
import soundfile

PITCHES = {"one": (400, 900), "two": (1300, 600), "three": (1800, 2600)}

RECIPE = """
description: Whistled <b>words</b>
corpus: {path: data}
split: {kind: speaker-folds, folds: 2}
model: {states: 3, mixtures: 1, background_mixtures: 2}
mse: {epochs: 2}
decode: {length: reference}
grid:
  features: [lpcc, mfcc]
"""


def whistle(words, rng):
    """A gliding tone for each word, between pauses, in noise."""
    pieces = [np.zeros(800)]
    for word in words:
        hertz = np.linspace(*PITCHES[word], rng.integers(1400, 2000)) * rng.uniform(0.95, 1.05)
        pieces += [0.3 * np.sin(2 * np.pi * np.cumsum(hertz) / 8000), np.zeros(400)]
    samples = np.concatenate(pieces)
    return samples + rng.normal(0, 0.01, len(samples))


def write_recipe(folder):
    """A recipe over 32 three-word strings, in which the first word of `bo-0` is mislabelled."""
    rng, data = np.random.default_rng(0), folder / "data"
    data.mkdir()
    tables = {"wav.scp": [], "text": [], "utt2spk": []}
    for speaker in "al", "bo", "cy", "di":
        for take in range(8):
            id, words = f"{speaker}-{take}", list(rng.choice(list(PITCHES), 3))
            soundfile.write(data / f"{id}.wav", whistle(words, rng), 8000)
            if id == "bo-0":
                words[0] = "two" if words[0] == "one" else "one"
            for lines, value in zip(
                tables.values(), [f"{id}.wav", " ".join(words), speaker], strict=True
            ):
                lines.append(f"{id} {value}\n")
    for name, lines in tables.items():
        (data / name).write_text("".join(lines))
    (folder / "whistles.yaml").write_text(RECIPE)
    return folder / "whistles.yaml"


@pytest.fixture
def recipe(tmp_path, monkeypatch):
    """The recipe's file, in the current folder, with an empty cache."""
    monkeypatch.setenv("ASR_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    return write_recipe(tmp_path)


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The results of an undisturbed run of that recipe on one core."""
    from asr.experiment.runner import run_recipe

    folder = tmp_path_factory.mktemp("finished")
    return run_recipe(write_recipe(folder), {}, out=folder / "out", jobs=1)
