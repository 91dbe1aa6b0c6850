import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import logsumexp, softmax
from scipy.stats import norm

from asr.hmm.statistics import Occupancy, Statistics, gaussian_occupancy, path_occupancy
from asr.hmm.topology import PAUSE, Topology
from asr.hmm.transforms import (
    apply_transform,
    fmllr_statistics,
    identity_prior,
    semi_tied_statistics,
)
from asr.support.compiling.vector_math import exp_negative, log_positive
from tests.random_models import random_mixtures


def weighted_densities(mixtures, frames):
    densities = norm.logpdf(frames[:, None], mixtures.means, np.sqrt(mixtures.variances))
    return densities.sum(axis=2) + np.log(mixtures.weights)


def test_vector_exp_and_log_equal_numpys():
    x = np.linspace(-60, 0, 999, dtype=np.float32)
    assert_allclose([exp_negative(v) for v in x], np.exp(x), rtol=1e-5)
    x = np.geomspace(1e-3, 1e4, 999, dtype=np.float32)
    assert_allclose([log_positive(v) for v in x], np.log(x), atol=2e-6)


@pytest.mark.parametrize(("count", "width"), [(1, 39), (31, 1), (128, 2), (300, 39), (33, 40)])
def test_likelihoods_equal_scipys(count, width):
    rng = np.random.default_rng(count)
    mixtures = random_mixtures(rng, [32, 1, 4, 3], width)
    mixtures.means[:] += 100  # far from the origin, where float32 would lose the answer
    frames = rng.normal(100, 2, (count, width)).astype(np.float32)
    parts = np.split(weighted_densities(mixtures, frames), mixtures.offsets[1:-1], axis=1)
    expected = np.column_stack([logsumexp(part, axis=1) for part in parts])
    assert_allclose(mixtures.log_likelihoods(frames), expected, rtol=1e-5)
    some = np.array([1, 3])
    assert_allclose(mixtures.log_likelihoods(frames, some)[:, some], expected[:, some], rtol=1e-5)


def test_the_m_step_equals_weighted_means_and_variances():
    rng = np.random.default_rng(0)
    mixtures, frames = random_mixtures(rng, [3, 2]), rng.normal(1, 1, (200, 3)).astype(np.float32)
    weights = rng.random(200)
    statistics = Statistics.zeros(mixtures)
    statistics.add(mixtures, frames, Occupancy(np.arange(200), np.zeros(200, int), weights))
    found = statistics.estimate_mixtures(mixtures, 1e-6)
    shares = softmax(weighted_densities(mixtures, frames)[:, :3], axis=1) * weights[:, None]
    for g, share in enumerate(shares.T):
        assert_allclose(found.means[g], np.average(frames, 0, share), atol=1e-4)
        assert_allclose(found.variances[g], np.diag(np.cov(frames.T, ddof=0, aweights=share)), 1e-3)
    assert_allclose(found.weights[:3], shares.sum(axis=0) / weights.sum(), atol=1e-5)
    # The second state saw no data.
    assert_allclose(found.means[3:], mixtures.means[3:])
    assert_allclose(found.weights[3:], mixtures.weights[3:])


def test_eleven_words_in_context_make_276_models():
    topology = Topology(tuple("abcdefghijk"), (10,) * 11, context_states=3)
    assert topology.model_count == 276
    assert topology.state_count == 1 + 11 * (4 + 24 * 3)
    chains = [topology.chain(w, n, n) for w in range(11) for n in range(PAUSE, 11)]
    assert set(np.concatenate(chains)) == set(range(1, topology.state_count))
    assert list(topology.tied_states[topology.chain(2, 5, 7)]) == list(range(21, 31))


@pytest.fixture
def drawn():
    """Single Gaussians, frames drawn from them, and which each came from."""
    rng = np.random.default_rng(0)
    mixtures = random_mixtures(rng, [1] * 12)
    mixtures.variances[:] = mixtures.variances**3
    states = rng.integers(12, size=40_000)
    frames = rng.normal(mixtures.means[states], np.sqrt(mixtures.variances[states]))
    return mixtures, frames.astype(np.float32), path_occupancy(states)


def test_fmllr_undoes_a_known_distortion(drawn):
    mixtures, frames, states = drawn
    distortion = np.array([[1.2, 0.3, 0, 1], [0, 0.8, -0.2, -2], [0.1, 0, 1, 0.5]])
    heard = apply_transform(distortion, frames)
    statistics = fmllr_statistics(mixtures, heard, gaussian_occupancy(mixtures, frames, states))
    assert np.abs(apply_transform(statistics.solve(50), heard) - frames).mean() < 0.03
    assert_allclose(identity_prior(mixtures).solve(), np.eye(3, 4), atol=1e-5)


def test_the_semi_tied_transform_removes_a_shared_correlation(drawn):
    mixtures, frames, states = drawn
    mixing = np.array([[1, 0.5, 0], [0.3, 1, 0.4], [0, -0.3, 1]])
    mixtures.means[:] = mixtures.means @ mixing.T
    mixed = (frames @ mixing.T).astype(np.float32)
    rotation = semi_tied_statistics(mixtures, mixed, states).solve(200)
    assert_allclose(rotation @ mixing, np.eye(3), atol=0.04)
