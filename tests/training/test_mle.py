from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import asr
from asr.corpus.named.published import read_an4_digits
from asr.features.front_end import FrontEnd
from asr.hmm.statistics import Statistics, path_occupancy
from asr.hmm.topology import PAUSE
from asr.search.forward_backward import forward_backward
from asr.support.parallel.workers import SERIAL
from asr.support.storage.cache import StageCache
from asr.system.config import load_system
from asr.training.config import MleConfig
from asr.training.language_model import word_log_probabilities
from asr.training.mle import baum_welch
from asr.training.mle.baum_welch import BaumWelch
from asr.training.mle.head_body_tail import add_contexts
from asr.training.mle.mixture_splitting import split_mixtures
from asr.training.stages.job import TrainingJob
from asr.training.stages.material import Recordings
from asr.training.stages.words import plan_words
from tests.random_models import random_mixtures, random_model
from tests.toy_speech import SMALL


def test_no_baum_welch_step_lowers_the_likelihood(toy_data, tmp_path):
    job = TrainingJob(toy_data, (), load_system("baseline", SMALL), StageCache(tmp_path), SERIAL)
    training = Recordings(job, plan_words(job), FrontEnd(job.config.features))
    rng = np.random.default_rng(0)
    model = replace(random_model(rng, (4,) * 4), mixtures=random_mixtures(rng, [2] * 17, 39))
    baum_welch = BaumWelch(MleConfig())
    baum_welch.run(model, training.data, np.full(39, 1e-4), passes=25)
    gains = np.diff([record["log_likelihood"] for record in baum_welch.history])
    assert gains.min() > -1e-5
    assert gains.sum() > 10


def test_splitting_keeps_each_states_mean_and_takes_the_heaviest():
    before = random_mixtures(np.random.default_rng(0), [1, 2, 3])
    after = split_mixtures(before, np.array([2, 2, 4]))
    means = [m.state_totals(m.weights[:, None] * m.means) for m in (before, after)]
    assert_allclose(*means)
    assert list(after.sizes) == [2, 2, 4]
    assert after.weights[-1] == before.weights[3:].max() / 2


def test_rare_contexts_stay_close_to_the_pooled_model_and_unseen_ones_equal_it():
    rng = np.random.default_rng(0)
    model = add_contexts(random_model(rng, (3, 3), mixtures=1), 1)
    common, rare, unseen = (model.topology.head(0, before)[0] for before in (PAUSE, 0, 1))
    frames = np.vstack([rng.normal(0, 1, (1000, 3)), rng.normal(5, 1, (5, 3))]).astype(np.float32)
    statistics = Statistics.zeros(model.mixtures)
    statistics.add(model.mixtures, frames, path_occupancy(np.repeat([common, rare], [1000, 5])))
    found = BaumWelch(MleConfig(context_prior=45)).maximize(model, statistics, 1e-6).mixtures
    assert_allclose(found.means[unseen], frames.mean(axis=0), atol=1e-5)
    assert_allclose(found.variances[unseen], frames.var(axis=0), atol=1e-4)
    expected = 0.9 * frames.mean(axis=0) + 0.1 * frames[1000:].mean(axis=0)
    assert_allclose(found.means[rare], expected, atol=1e-5)


def test_the_bigram_is_witten_bell():
    table = np.exp(word_log_probabilities([(0, 1), (0, 1), (0,)], 3, "bigram"))
    assert_allclose(table.sum(axis=1), 1)
    # Word 0 came three times, with two kinds of follower; word 1 is 3 of 12 after adding one.
    assert table[0, 1] == pytest.approx((2 + 2 * 3 / 12) / (3 + 2))
    assert table.min() > 0


def test_the_beam_changes_nothing_in_training_on_real_strings(corpora, monkeypatch):
    def log_likelihoods():
        model = asr.train(read_an4_digits(corpora / "an4"), overrides={"mse.epochs": 0})
        return [record["log_likelihood"] for record in model.history]

    pruned = log_likelihoods()
    monkeypatch.setattr(baum_welch, "forward_backward", partial(forward_backward, beam=1e9))
    assert pruned == pytest.approx(log_likelihoods(), abs=1e-4)
