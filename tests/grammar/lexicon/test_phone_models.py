"""Estimating phone models, and making words of them."""

from dataclasses import replace
from itertools import chain
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import asr
from asr.features.extractor import Features
from asr.grammar.lexicon.phone_models import WordBuilder, row_count, rows_of
from asr.grammar.lexicon.phones import phone_set
from asr.grammar.lexicon.tables import table as shipped_table
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.topology import Topology
from asr.pretraining.phones.estimation import estimate_phones
from tests.random_models import random_mixtures
from tests.toy_speech import RATE, say, toy_corpus


def between_pauses(table, phones):
    """A word's state means, from the rows that estimation gives to its frames."""
    numbers = np.array([0, *(1 + phone_set().index(phone) for phone in phones), 0])
    places, parts = np.divmod(np.arange(2 * len(phones)), 2)
    return table[rows_of(numbers[places + 1], numbers[places], numbers[places + 2], parts)].sum(1)


def test_the_means_that_made_some_frames_are_found_again():
    rng, some = np.random.default_rng(0), phone_set()[18:22]  # two vowels and two consonants
    true = rng.normal(size=(row_count(), 5))
    store, labels = [], []
    for _ in range(3000):
        numbers = rng.permutation(4)[: rng.integers(1, 5)]
        means = np.repeat(between_pauses(true, [some[n] for n in numbers]), 45, axis=0)
        states = np.repeat([3 * (18 + n) + part for n in numbers for part in (1, 2, 3)], 30)
        store.append(Features(np.pad(means + rng.normal(size=means.shape), ((2, 2), (0, 0))), None))
        labels.append(np.tile(np.pad(states, 2)[:, None], 3))
    found = estimate_phones(SimpleNamespace(store=store, labels=labels))
    for word in some, some[2:0:-1], some[:1]:
        means = between_pauses(found.models.table, word)
        assert_allclose(means, between_pauses(true, word), atol=0.05)
    assert_allclose(found.within, np.eye(5), atol=0.02)


def test_a_stored_models_borrowed_words_are_scored_by_their_lead_over_the_lenders_filler():
    rng = np.random.default_rng(0)
    topology = Topology(("a", "b"), (2, 3), has_other=True, borrowed=(1,))
    model = AcousticModel(topology, random_mixtures(rng, [1] * 8), np.full(8, 0.6))
    frames = rng.normal(size=(20, 3))
    plain = model.mixtures.log_likelihoods(frames)
    scores = model.log_likelihoods(frames)
    assert_array_equal(scores[:, :4], plain[:, :4])
    expected = plain[:, :4].max(axis=1, keepdims=True) + 3 * (plain[:, 4:7] - plain[:, 7:])
    assert_allclose(scores[:, 4:7], expected, atol=1e-3)


def test_a_words_ends_have_a_gaussian_for_each_group_of_the_phones_beside_it():
    table = np.random.default_rng(0).normal(size=(row_count(), 5))
    words = ("n", "a", "t"), ("s", "i"), ("z", "u")
    first, *inner, last = WordBuilder(table, words).means(words[0])

    def within(*phones):
        """The states of "nat" as part of one longer word, which has true contexts."""
        start = 2 * phones.index("a") - 2
        return between_pauses(table, phones)[start : start + 6]

    alone = within("n", "a", "t")
    assert_allclose(np.concatenate(inner), alone[1:-1])
    after = [within(before, "n", "a", "t")[0] for before in ("i", "u", "t")]
    assert_allclose(first, [alone[0], *after])
    hiss = (within("n", "a", "t", "s")[-1] + within("n", "a", "t", "z")[-1]) / 2
    assert_allclose(last, [alone[-1], hiss, within("n", "a", "t", "n")[-1]])


def test_every_phone_is_in_one_group():
    assert sorted(chain(*shipped_table("phones")["groups"])) == sorted(phone_set())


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


def test_a_system_has_its_recorded_words_and_its_lexicons(toy_phones, toy_data, tmp_path):
    settings = {"features": "mfcc", "mse.epochs": 0}
    lexicon = {"language": "en", "on_request": "yes-no", "phones": toy_phones}
    asr.train(toy_data, overrides=settings | {"lexicon": lexicon}).save(tmp_path / "more.asr")
    more = asr.load(tmp_path / "more.asr")
    assert {"seven", "yes"} < set(more.vocabulary) and more.numerals["seven"] == "7"
    said = toy_data[0].words
    assert more.decode(toy_data[0], length=len(said), min_confidence=0).text == " ".join(said)
    assert more.with_hmms(more.hmms).decode(toy_data[0]) == more.decode(toy_data[0])
    assert more.decode(toy_data[0], grammar="yes|no", min_confidence=0).digits in ("yes", "no")
    assert str(toy_phones.parent) not in more.config.model_dump_json()
    with pytest.raises(asr.ConfigError, match="another front end"):
        asr.train(toy_data, overrides={"lexicon": lexicon})


def test_a_word_moves_from_its_phones_by_how_many_people_said_it(toy_phones, toy_data):
    built = asr.build("en", "digits", phones=toy_phones)
    lexicon = {"language": "en", "phones": toy_phones}
    settings = {"features": "mfcc", "mse.epochs": 0, "mle.iterations": 1, "lexicon": lexicon}

    def offsets(speakers):
        corpus = [replace(each, speaker=str(n % speakers)) for n, each in enumerate(toy_data)]
        hmms = asr.train(corpus, overrides=settings).hmms
        assert_allclose(hmms["seven"].means_, built.hmms["seven"].means_, rtol=1e-6)
        return hmms["two"].means_ - built.hmms["two"].means_

    one = offsets(1)
    assert np.abs(one).max() > 1e-3
    assert_allclose(offsets(2), one * (2 / 42) / (1 / 41), atol=1e-4)
