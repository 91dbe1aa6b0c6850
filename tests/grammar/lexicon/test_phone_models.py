"""Estimating phone models, and making words of them."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import asr
from asr.features.extractor import Features
from asr.grammar.lexicon.phone_models import PhoneModels, row_count
from asr.grammar.lexicon.phones import phone_set
from asr.grammar.lexicon.word_models import with_words_borrowed, with_words_made
from asr.pretraining.phones.estimation import estimate_phones
from tests.random_models import random_model
from tests.toy_speech import RATE, say, toy_corpus


def test_the_means_that_made_some_frames_are_found_again():
    rng, some = np.random.default_rng(0), phone_set()[18:22]  # two vowels and two consonants
    true = PhoneModels(rng.normal(size=(row_count(), 5)))
    store, labels = [], []
    for _ in range(3000):
        numbers = rng.permutation(4)[: rng.integers(1, 5)]
        means = np.repeat(true.means(tuple(some[n] for n in numbers)), 45, axis=0)
        states = np.repeat([3 * (18 + n) + part for n in numbers for part in (1, 2, 3)], 30)
        store.append(Features(np.pad(means + rng.normal(size=means.shape), ((2, 2), (0, 0))), None))
        labels.append(np.tile(np.pad(states, 2)[:, None], 3))
    found = estimate_phones(SimpleNamespace(store=store, labels=labels))
    for word in some, some[2:0:-1], some[:1]:
        assert_allclose(found.models.means(word), true.means(word), atol=0.05)
    assert_allclose(found.within, np.eye(5), atol=0.02)


def test_borrowed_words_are_scored_in_their_own_dimensions_and_recorded_ones_as_before():
    rng = np.random.default_rng(0)
    own, first, second = random_model(rng, has_other=True), np.ones((4, 3)), np.zeros((2, 3))
    lender = with_words_made(random_model(rng, has_other=True), {"aa": [first, second]})
    both = with_words_borrowed(own, lender)
    assert both.topology.words == ("a", "aa", "b", "c")
    assert [len(states) for states in both.topology.bodies(1)] == [4, 2]

    frames = rng.normal(size=(20, 6))
    alone, lent = own.log_likelihoods(frames[:, :3]), lender.log_likelihoods(frames[:, 3:])
    scores = both.log_likelihoods(frames)
    scores -= scores[:, :1] - alone[:, :1]  # a constant, from the dimensions that it ignores
    kept = [0, 1, *np.flatnonzero(np.isin(both.topology.state_words, (0, 2, 3)))]
    assert_allclose(scores[:, kept], alone, atol=1e-3)
    leads = lent[:, 2:] - np.log(np.exp(lent[:, :2]).mean(axis=1, keepdims=True))
    expected = alone.max(axis=1, keepdims=True) + 3 * leads
    assert_allclose(scores[:, both.topology.borrowed_states], expected, atol=1e-3)


@pytest.fixture(scope="module")
def toy_phones(tmp_path_factory):
    """Phone models of toy speech, whose words eSpeak NG takes for English."""
    pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")
    folder = tmp_path_factory.mktemp("phones")
    (folder / "words.txt").write_text("one = 1\ntwo = 2")
    settings = {
        "features": "mfcc",
        "scenes.hours": 0.15,
        "lexicon.words": str(folder / "words.txt"),
    }
    settings |= {"decode": {"calibrate": False, "hesitation_penalty": None}}
    asr.train(toy_corpus(folder, 60), "phones", overrides=settings).save(folder / "phones.asr")
    return folder / "phones.asr"


def test_phone_models_of_ones_own_build_words_that_they_were_not_made_for(toy_phones, tmp_path):
    (tmp_path / "words.txt").write_text("three = 3\nzero = 0")
    model = asr.build("en", tmp_path / "words.txt", phones=toy_phones)
    assert model.vocabulary == ("three", "zero")
    samples, _ = say(["zero", "three", "three", "zero"], np.random.default_rng(5))
    assert model.decode((samples, RATE), length=4).digits == "0330"
    model.save(tmp_path / "built.asr")
    with pytest.raises(asr.ConfigError, match="has no phone models"):
        asr.build("en", phones=tmp_path / "built.asr")


def test_a_system_keeps_its_recorded_words_and_gains_the_rest(toy_phones, toy_data, tmp_path):
    settings = {"features": "mfcc", "mse.epochs": 0, "model.states": 4, "model.mixtures": 1}
    plain = asr.train(toy_data, overrides=settings)
    lexicon = {"language": "en", "on_request": "yes-no", "phones": toy_phones}
    asr.train(toy_data, overrides=settings | {"lexicon": lexicon}).save(tmp_path / "more.asr")
    more = asr.load(tmp_path / "more.asr")
    assert {"seven", "yes"} < set(more.vocabulary) and more.numerals["seven"] == "7"
    assert_array_equal(more.hmms["two"].means_[..., :39], plain.hmms["two"].means_)
    assert more.with_hmms(more.hmms).decode(toy_data[0]) == more.decode(toy_data[0])
    assert more.decode(toy_data[0], grammar="yes|no").digits in ("yes", "no")
    assert str(toy_phones.parent) not in more.config.model_dump_json()
    with pytest.raises(asr.ConfigError, match="another front end"):
        asr.train(toy_data, overrides={"lexicon": lexicon})
