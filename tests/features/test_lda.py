import numpy as np
import pytest
from scipy.optimize import minimize

from asr.features.config import FeatureConfig, LdaConfig
from asr.features.lda import discriminant_directions, lda_input, scatter_matrices
from asr.support.errors import ConfigError

SIZE, CLASSES = 6, 9


def sample(classes=CLASSES):
    rng = np.random.default_rng(0)
    labels = rng.integers(classes, size=600)
    frames = rng.normal(size=(classes, SIZE))[labels] + rng.normal(size=(600, SIZE))
    return frames @ rng.normal(size=(SIZE, SIZE)), labels


def directions(scatters, kind, count=4):
    return discriminant_directions(*scatters, LdaConfig(dimensions=count, directions=kind))


@pytest.fixture(scope="module")
def scatters():
    return scatter_matrices([sample()], CLASSES)


def test_scatters_are_covariances_round_and_of_the_class_means():
    frames, labels = sample()
    means = np.array([frames[labels == n].mean(axis=0) for n in range(CLASSES)])[labels]
    ignored = (np.full((5, SIZE), 99.0), np.full(5, -1))
    parts = [(frames[:250], labels[:250]), ignored, (frames[250:], labels[250:])]
    within, between = scatter_matrices(parts, CLASSES + 1)
    np.testing.assert_allclose(within, np.cov((frames - means).T, bias=True), atol=1e-10)
    np.testing.assert_allclose(between, np.cov(means.T, bias=True), atol=1e-10)


def test_orthogonal_directions_follow_foley_and_sammons_recursion(scatters):
    within, between = scatters
    found, inverse = directions(scatters, "orthogonal"), np.linalg.inv(within)
    np.testing.assert_allclose(found @ found.T, np.eye(4), atol=1e-10)
    for count, direction in enumerate(found):
        d = found[:count]
        deflation = np.eye(SIZE) - inverse @ d.T @ np.linalg.inv(d @ inverse @ d.T) @ d
        values, vectors = np.linalg.eig(deflation @ inverse @ between)
        assert abs(vectors[:, values.real.argmax()].real @ direction) == pytest.approx(1)


@pytest.mark.parametrize("kind", ["orthogonal", "classical"])
def test_the_first_direction_is_fishers(kind):
    frames, labels = sample(classes=2)
    scatters = scatter_matrices([(frames, labels)], 2)
    gap = frames[labels == 0].mean(axis=0) - frames[labels == 1].mean(axis=0)
    fisher, first = np.linalg.solve(scatters[0], gap), directions(scatters, kind)[0]
    assert abs(fisher @ first) == pytest.approx(np.linalg.norm(fisher) * np.linalg.norm(first))


def test_each_orthogonal_direction_has_the_best_ratio_in_what_is_left(scatters):
    within, between = scatters
    found = directions(scatters, "orthogonal")

    def loss(vector, earlier):
        vector = vector - earlier.T @ (earlier @ vector)
        return -(vector @ between @ vector) / (vector @ within @ vector)

    for count, direction in enumerate(found):
        best = minimize(loss, np.ones(SIZE), args=(found[:count],))
        assert loss(direction, found[:count]) == pytest.approx(best.fun, rel=1e-4)


def test_classical_directions_are_scikit_learns_and_whiten_the_classes(scatters):
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    found = directions(scatters, "classical")
    reference = LinearDiscriminantAnalysis(solver="eigen").fit(*sample()).scalings_.T[:4]
    np.testing.assert_allclose(np.abs(found), np.abs(reference), atol=1e-4)
    np.testing.assert_allclose(found @ scatters[0] @ found.T, np.eye(4), atol=1e-4)


@pytest.mark.parametrize("kind", ["orthogonal", "classical"])
def test_a_constant_value_is_harmless_and_too_many_dimensions_are_refused(kind):
    frames, labels = sample()
    frames[:, 2] = 0
    scatters = scatter_matrices([(frames, labels)], CLASSES)
    assert np.isfinite(directions(scatters, kind, SIZE)).all()
    with pytest.raises(ConfigError, match="at most 6"):
        directions(scatters, kind, SIZE + 1)


def test_a_context_splices_the_static_values_alone():
    values = np.array([[1, 10], [2, 20], [3, 30]])
    spliced = lda_input(values, FeatureConfig(deltas=1, lda=LdaConfig(context=1)))
    assert spliced.tolist() == [[1, 1, 2], [1, 2, 3], [2, 3, 3]]
