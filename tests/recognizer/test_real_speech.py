"""Loose bounds on recorded speech, which catch a broken system; docs/results.md has the figures."""

import pytest

import asr
from asr.corpus.config import CorpusConfig
from asr.corpus.named.loading import load_corpus
from asr.corpus.split import SplitConfig, make_folds
from asr.scoring.errors import count_errors
from asr.storage.cache import StageCache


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
