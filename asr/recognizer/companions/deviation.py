"""The LPC deviation model of vowels (Kumazawa and Iijima).

A vowel is the set of filters h = a + sum_l c_l b_l. Its `basis`, (L + 1, P + 1), holds the mean
filter a and then the directions b_l. A frame is its autocorrelations r_0..r_P over its own
prediction error; with R their Toeplitz matrix, its distance to h is log(h' R h), 0 at best.
"""

import functools
from dataclasses import dataclass
from typing import Self

import numpy as np

from asr.features.extractor import Features
from asr.recognizer.companions.adaptive_filter import lattice_deviations
from asr.recognizer.companions.classifier import Classifier, Stored, Token
from asr.recognizer.companions.config import DeviationConfig
from asr.recognizer.companions.labelled import Labelled
from asr.support.arrays import Array

_MOST_GAIN = 1e10  # of prediction; past it, R is no longer positive definite in floating point
_DAMPINGS = (1, 0.9999, 0.999, 0.99, 0.9, 0)
_UNLIMITED = 1e9


def normalised_autocorrelation(alpha: Array) -> Array:
    """Recover autocorrelations, divided by the prediction error, from filters (frames, P).

    The result is r_0..r_P, (frames, P + 1). Rounding can leave a pure tone's filter unstable, and
    then its poles are drawn inwards.
    """
    order = alpha.shape[1]
    r = np.empty((len(alpha), order + 1))
    pending = np.arange(len(alpha))
    for damping in _DAMPINGS:
        with np.errstate(all="ignore"):
            r[pending] = _undo_levinson(alpha[pending] * float(damping) ** np.arange(1, order + 1))
        pending = pending[~(r[pending, 0] < _MOST_GAIN)]
        if not len(pending):
            break
    return r


def _undo_levinson(alpha: Array) -> Array:
    """Recover filters' autocorrelations for a unit error. If one is unstable, r_0 is not finite."""
    filters = [alpha]
    r = np.ones((len(alpha), alpha.shape[1] + 1))
    for _ in range(alpha.shape[1]):
        higher = filters[-1]
        reflection = higher[:, -1:]
        remaining = np.maximum(1 - reflection**2, 0)
        filters.append((higher[:, :-1] - reflection * higher[:, -2::-1]) / remaining)
        r[:, :1] /= remaining
    for lag, lower in enumerate(filters[-2::-1], 1):
        r[:, lag] = -(lower * r[:, lag - 1 :: -1]).sum(axis=1)
    return r


def best_deviations(r: Array, basis: Array) -> Array:
    """Compute the deviations c that bring the vowel nearest to each frame: (frames, L)."""
    products = _products(r, basis)
    return np.linalg.solve(products[:, 1:, 1:], -products[:, 1:, :1])[..., 0]


def distances(r: Array, basis: Array, deviations: Array) -> Array:
    """Compute each frame's distance log(h' R h), (frames,), for its `deviations` (frames, L)."""
    weights = np.insert(deviations, 0, 1, axis=1)
    residuals = np.einsum("tl,tlk,tk->t", weights, _products(r, basis), weights)
    return np.log(np.maximum(residuals, 1))


def fit_basis(r: Array, directions: int) -> Array:
    """Fit a vowel's mean filter and directions of deviation to its frames.

    The first directions do not depend on the later ones.
    """
    from scipy.linalg import eigh, null_space, toeplitz

    size = r.shape[1]
    average = toeplitz(r.mean(axis=0))
    mean = np.linalg.solve(average, np.eye(size)[0])
    basis = mean[None] / mean[0]
    inner = average[1:, 1:]
    for _ in range(directions):
        filters = basis[0] + best_deviations(r, basis) @ basis[1:]
        gradients = np.einsum("tk,kij,tj->ti", r, _lag_masks(size), filters, optimize=True)[:, 1:]
        # The top eigenvector is A-orthogonal to the earlier directions in any case. Insisting on
        # it keeps them independent where the frames are too few to choose one.
        rest = null_space(basis[1:, 1:] @ inner, 0) if len(basis) > 1 else np.eye(size - 1)
        spread = (gradients @ rest).T @ (gradients @ rest)
        _, eigenvectors = eigh(spread, rest.T @ inner @ rest)
        direction = rest @ eigenvectors[:, -1]
        direction *= np.sign(direction[np.abs(direction).argmax()]) / np.sqrt(mean[0])
        basis = np.vstack([basis, np.insert(direction, 0, 0)])
    return basis


def _products(r: Array, basis: Array) -> Array:
    """Compute u' R v for each pair of rows of `basis`: (frames, L + 1, L + 1)."""
    return np.tensordot(r, basis @ _lag_masks(r.shape[1]) @ basis.T, 1)


@functools.cache
def _lag_masks(size: int) -> Array:
    """Return the masks M, (size, size, size), such that R = sum_k r_k M_k."""
    lags = np.arange(size)
    return (np.abs(lags[:, None] - lags) == lags[:, None, None]).astype(np.float64)


@dataclass(frozen=True, eq=False)
class DeviationModel(Classifier):
    """A vowel classifier that lets each class's prediction filter deviate, within limits.

    `bases` is (classes, L + 1, P + 1), and `limits`, (classes, L), bounds the size of each c. The
    features are prediction filters. A word's score is minus its loud frames' mean distance.
    """

    config: DeviationConfig
    bases: Array
    limits: Array

    @staticmethod
    def observe(features: Features, config: DeviationConfig) -> Array:
        return normalised_autocorrelation(features.values[_loud(features, config)])

    @classmethod
    def fit(cls, data: Labelled, config: DeviationConfig) -> Self:
        bases = []
        limits = np.full((data.classes, config.directions), _UNLIMITED)
        for label in range(data.classes):
            r = np.concatenate(data.of_class(label))
            bases.append(fit_basis(r, config.directions))
            if config.restriction == "fixed":
                limits[label] = config.limits[: config.directions]
            elif config.restriction == "learned":
                sizes = np.abs(best_deviations(r, bases[-1]))
                limits[label] = np.quantile(sizes, config.coverage, axis=0)
        return cls(config, np.array(bases), limits)

    def scores(self, observation: Array) -> Array:
        means = []
        for label, basis in enumerate(self.bases):
            deviations = best_deviations(observation, basis)
            means.append(self._distances(observation, label, deviations).mean())
        return -np.array(means)

    def classify(self, token: Token) -> Array:
        return -self.frame_distances(token).mean(axis=0)

    def frame_distances(self, token: Token, directions: int | None = None) -> Array:
        """Compute each loud frame's distance to each vowel: (loud frames, classes).

        It uses the first `directions` of each vowel, or else all.
        """
        config = self.config
        columns = []
        r = self.observe(token.features, config)
        ends = token.frame_ends[_loud(token.features, config)]
        for label, whole in enumerate(self.bases):
            basis = whole if directions is None else whole[: directions + 1]
            if config.lattice:
                deviations = lattice_deviations(token.signal, basis, config.lattice_beta, ends)
            else:
                deviations = best_deviations(r, basis)
            columns.append(self._distances(r, label, deviations))
        return np.stack(columns, axis=1)

    def summary(self) -> str:
        config = self.config
        return f"{len(self.bases)} filters with {config.directions} {config.restriction} deviations"

    @classmethod
    def layout(cls, config: DeviationConfig, classes: int, width: int) -> dict[str, Stored]:
        return {
            "bases": Stored((classes, config.directions + 1, width + 1)),
            "limits": Stored((classes, config.directions), least=0),
        }

    @classmethod
    def from_arrays(
        cls, arrays: dict[str, Array], config: DeviationConfig, classes: int, width: int
    ) -> Self:
        model = super().from_arrays(arrays, config, classes, width)
        leading = model.bases[:, :, 0] == (np.arange(config.directions + 1) == 0)
        sizes = np.linalg.norm(model.bases, axis=2, keepdims=True)
        ranks = np.linalg.matrix_rank(model.bases / np.maximum(sizes, 1e-30), tol=1e-9)
        if not leading.all() or np.any(ranks <= config.directions):
            raise ValueError("'bases' does not hold a filter and independent directions")
        return model

    def _distances(self, r: Array, label: int, deviations: Array) -> Array:
        count = deviations.shape[1]
        limits = self.limits[label, :count]
        return distances(r, self.bases[label, : count + 1], np.clip(deviations, -limits, limits))


def _loud(features: Features, config: DeviationConfig) -> Array:
    return features.levels >= features.levels.max() - config.loud_db
