import numpy as np
import pytest
from hmmlearn.hmm import GMMHMM
from numpy.testing import assert_allclose, assert_array_equal

from asr.hmm.acoustic_model import Transitions
from asr.hmm.mixtures import Mixtures
from asr.hmm.word_hmm import WordHMM
from asr.search.forward_backward import forward_backward
from asr.search.graph import transcript_graph
from asr.search.viterbi import best_path
from asr.support.errors import DataError
from tests.random_models import random_mixtures, random_model


def stock_densities(hmm, frames):
    """Each frame's log density in each state, as stock hmmlearn scores that state alone."""
    columns = []
    for state in range(hmm.n_components):
        alone = GMMHMM(1, hmm.n_mix, covariance_type="diag")
        alone.startprob_ = np.ones(1)
        alone.transmat_ = np.ones((1, 1))
        for name in ("means_", "covars_", "weights_"):
            setattr(alone, name, getattr(hmm, name)[[state]])
        columns.append([alone.score(frame[None]) for frame in frames])
    return np.transpose(columns)


def test_likelihoods_and_path_scores_equal_stock_hmmlearns():
    rng = np.random.default_rng(0)
    model = random_model(rng, (5,), mixtures=3)
    chain = model.topology.chain(0)
    word = WordHMM.from_states(model.mixtures.select(chain), model.stay[chain])
    stock = GMMHMM(5, 3, covariance_type="diag")
    for name in ("startprob_", "transmat_", "means_", "covars_", "weights_"):
        setattr(stock, name, getattr(word, name))
    frames = stock.sample(30, random_state=1)[0]
    likelihoods = model.mixtures.log_likelihoods(frames)
    assert_allclose(likelihoods[:, chain], stock_densities(stock, frames), rtol=1e-5)
    assert word.score(frames) == pytest.approx(stock.score(frames))

    # hmmlearn's last state stays for free and never leaves, and it knows no background.
    stay, leave = (values.copy() for values in model.transitions)
    stay[-1] = leave[-1] = 0
    likelihoods[:, 0] = -1e6
    graph = transcript_graph(model.topology, (0,))
    score, states = stock.decode(frames)
    path = best_path(graph, likelihoods, Transitions(stay, leave))
    assert path.score == pytest.approx(score, rel=1e-6)
    assert_array_equal(path.states, chain[states])
    total, posteriors = stock.score_samples(frames)
    ending_last = total + np.log(posteriors[-1, -1])
    leave[0] = stay[0] = -1e6
    found = forward_backward(graph, np.float32(frames), model.mixtures, Transitions(stay, leave))
    assert found.log_likelihood == pytest.approx(ending_last, rel=1e-6)


def test_fit_recovers_means_variances_and_durations():
    rng = np.random.default_rng(0)
    lengths = rng.geometric([0.5, 0.2, 0.25], (300, 3))
    states = np.concatenate([np.repeat(range(3), row) for row in lengths])
    frames = rng.normal(np.array([-4, 0, 4])[states], 0.5)[:, None]
    start = random_mixtures(rng, [1] * 3, 1)
    start.means[:, 0] = -1, 0, 1
    hmm = WordHMM.from_states(start, np.full(3, 0.5), n_iter=15).fit(frames, lengths.sum(axis=1))
    mixtures, stay = hmm.to_states()
    assert_allclose(mixtures.means[:, 0], [-4, 0, 4], atol=0.08)
    assert_allclose(mixtures.variances, 0.25, atol=0.04)
    assert_allclose(1 / (1 - stay), lengths.mean(axis=0), rtol=0.01)


def test_fit_stays_finite_and_left_to_right_with_empty_gaussians_and_constant_data():
    start = random_mixtures(np.random.default_rng(0), [4] * 3)
    start.means[::4] = 1e3
    hmm = WordHMM.from_states(start, np.full(3, 0.5), min_covar=0.01).fit(np.ones((12, 3)), [9, 3])
    assert np.isfinite(hmm.score(np.zeros((5, 3))))
    assert hmm.covars_.min() == 0.01
    assert_array_equal(hmm.transmat_ > 0, np.eye(3) + np.eye(3, k=1))
    with pytest.raises(DataError, match="3 frames"):
        hmm.fit(np.ones((2, 3)))


def test_states_of_unequal_size_keep_their_densities():
    rng = np.random.default_rng(0)
    weights, offsets = np.array([0.2, 0.3, 0.5, 1, 0.4, 0.6]), np.array([0, 3, 4, 6])
    uneven = Mixtures(rng.normal(size=(6, 2)), rng.uniform(1, 2, (6, 2)), weights, offsets)
    hmm, frames = WordHMM.from_states(uneven, np.full(3, 0.5)), rng.normal(size=(5, 2))
    expected = uneven.log_likelihoods(frames.astype(np.float32))
    assert stock_densities(hmm, frames) == pytest.approx(expected, abs=1e-4)


def test_fit_learns_from_an_example_that_scaled_probabilities_cannot_hold():
    """Its frames are in the wrong order, and each is thousands of nats from the state it gets."""
    start = Mixtures(np.array([[-50.0], [50.0]]), np.ones((2, 1)), np.ones(2), np.arange(3))
    frames = np.array([[-49.0], [51.0], [52.0], [-48.0]])
    hmm = WordHMM.from_states(start, np.full(2, 0.5), n_iter=1).fit(frames, [2, 2])
    assert_allclose(hmm.means_.ravel(), [1.5, 1.5], atol=1e-3)
