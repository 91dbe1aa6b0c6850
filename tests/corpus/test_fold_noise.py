"""Noise in a fold's test data and training data, told apart by the pitches of tones."""

from collections import Counter

import numpy as np
import pytest
import soundfile

import asr
from asr.corpus.config import CorpusConfig
from asr.corpus.named.fold_noise import with_noise
from asr.corpus.split import Fold
from asr.corpus.utterance import ADDED_NOISE
from asr.support.parallel.workers import SERIAL
from asr.support.storage.cache import StageCache

RATE = 8000
PITCHES = {"al": 300, "bo": 500, "cy": 700, "di": 900, "ed": 1100}


def tone(hertz, seconds=1):
    return 0.1 * np.sin(2 * np.pi * hertz * np.arange(seconds * RATE) / RATE)


@pytest.fixture
def fold(tmp_path):
    corpus = []
    for speaker, hertz in PITCHES.items():
        soundfile.write(tmp_path / f"{speaker}.wav", tone(hertz), RATE)
        path = tmp_path / f"{speaker}.wav"
        corpus += [asr.Utterance(f"{speaker}{n}", path, ["one"], speaker) for n in range(4)]
    return Fold("1", corpus[:12], corpus[12:])


@pytest.fixture
def noisy(fold, tmp_path):
    cache = StageCache(tmp_path / "cache")
    return lambda **keys: with_noise(fold, CorpusConfig(path=tmp_path, **keys), cache, SERIAL)


def powers(utterance):
    """The power at each whole hertz, over that of the speaker's own tone."""
    power = np.abs(np.fft.rfft(utterance.audio.read(RATE)[0])) ** 2
    return power / power[PITCHES[utterance.speaker]]


def snr_db(utterance):
    return -10 * np.log10(powers(utterance).sum() - 1)


def other_pitches(utterance):
    return set(np.flatnonzero(powers(utterance) > 1e-3)) - {PITCHES[utterance.speaker]}


def test_test_noise_leaves_the_training_data_alone(fold, noisy):
    made = noisy(test_snr_db=5)
    assert made.train == fold.train
    assert [each.id for each in made.test] == [each.id for each in fold.test]
    assert list(map(snr_db, made.test)) == pytest.approx([5] * 8, abs=0.3)


def test_training_is_dealt_out_evenly_among_the_conditions(fold, noisy):
    made = noisy(train_snr_db=["clean", 20, 10])
    changed = [each for each in made.train if each not in fold.train]
    assert Counter(round(snr_db(each)) for each in changed) == {20: 4, 10: 4}
    assert changed == [each for each in made.train if ADDED_NOISE in each.tags]
    assert len(made.train) == 12 and made.test == fold.test


def test_training_and_test_have_different_halves_of_a_recording(noisy, tmp_path):
    soundfile.write(tmp_path / "car.wav", np.concatenate([tone(2000, 2), tone(3000, 2)]), RATE)
    made = noisy(test_noise=tmp_path / "car.wav", test_snr_db=10, train_snr_db=10)
    assert all(other_pitches(each) == {2000} for each in made.train)
    assert all(other_pitches(each) == {3000} for each in made.test)


def test_babble_is_of_the_other_speakers_on_the_same_side(noisy):
    made = noisy(test_noise="babble", test_snr_db=0, train_snr_db=0)
    for side in made.train, made.test:
        pitches = {PITCHES[each.speaker] for each in side}
        assert all(other_pitches(each) == pitches - {PITCHES[each.speaker]} for each in side)


def test_a_noise_that_is_unknown_or_silent_is_named(noisy, tmp_path):
    with pytest.raises(asr.ConfigError, match="'pink' is not white, babble, a file or a folder"):
        noisy(test_noise="pink", test_snr_db=0)
    soundfile.write(tmp_path / "hush.wav", np.zeros(RATE), RATE)
    with pytest.raises(asr.DataError, match=r"hush\.wav.*silent"):
        noisy(test_noise=tmp_path / "hush.wav", test_snr_db=0)
