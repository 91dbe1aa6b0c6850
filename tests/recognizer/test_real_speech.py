"""Loose bounds on recorded speech, which catch a broken system; docs/results.md has the figures."""

import re

import pytest

import asr
from asr.corpus.config import CorpusConfig
from asr.corpus.scoring.errors import count_errors
from asr.corpus.split import SplitConfig, make_folds
from asr.support.storage.cache import StageCache
from asr.system.corpora import load_corpus


@pytest.fixture
def first_fold(corpora, tmp_path):
    def make(kind, **corpus):
        utterances = load_corpus(CorpusConfig(path=corpora, **corpus), cache=StageCache(tmp_path))
        return make_folds(utterances, SplitConfig(kind=kind))[0]

    return make


def errors(model, test):
    results = model.decode_corpus(test, length="reference")
    heard = {each.id: result.text.split() for each, result in zip(test, results, strict=True)}
    return count_errors({each.id: each.words for each in test}, heard)


def test_the_baseline_recognises_strangers_digit_strings(first_fold):
    fold = first_fold("speaker-folds", name="an4-digits")
    model = asr.train(fold.train)
    counts = errors(model, fold.test)
    assert counts.errors < 0.04 * counts.words
    losses = [record["loss"] for record in model.history if record["stage"] == "MSE"]
    assert len(losses) == 6
    assert losses[-1] < losses[0] / 2


def test_adaptation_helps_a_left_out_speaker(first_fold):
    fold = first_fold("leave-speaker-out", name="fsdd", takes=8)
    model = asr.train(fold.train, overrides={"mse.epochs": 0})
    given = [each for each in fold.test if each.tags["take"] in ("5", "6")]
    test = [each for each in fold.test if each not in given]
    assert errors(model.adapt(given), test).errors < errors(model, test).errors / 2


def test_a_model_of_all_an4_takes_patterns_of_letters_and_words(corpora):
    corpus = asr.read_corpus("an4", overrides={"path": corpora})
    train, test = ([each for each in corpus if each.tags["part"] == p] for p in ("train", "test"))
    model = asr.train(train, overrides={"features": "mfcc", "model.mixtures": 2, "mse.epochs": 0})

    spelt = [each for each in test if all(len(word) == 1 for word in each.words)]
    heard = [model.decode(each, grammar=f"[A-Z]{{{len(each.words)}}}").digits for each in spelt]
    assert all(re.fullmatch("[A-Z]+", each) for each in heard)
    assert asr.score(spelt, [" ".join(each) for each in heard]).word_error < 0.3

    replies = [each for each in corpus if each.words in (("yes",), ("no",))]
    heard = [model.decode(each, grammar="yes|no").digits for each in replies]
    assert len(replies) > 5 and heard == [each.words[0] for each in replies]
