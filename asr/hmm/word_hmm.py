"""A word's HMM as an hmmlearn `GMMHMM`. Decoding never imports this, as it loads scikit-learn."""

import math
from contextlib import suppress
from typing import Any, Self

import numpy as np
from hmmlearn.base import ConvergenceMonitor
from hmmlearn.hmm import GMMHMM

from asr.hmm.mixtures import Mixtures, offsets_of
from asr.hmm.statistics import NEGLIGIBLE, Occupancy, Statistics
from asr.support.arrays import Array
from asr.support.errors import DataError


class WordHMM(GMMHMM):
    """A word's left-to-right HMM, with mixtures of diagonal Gaussians.

    `score`, `predict` and `sample` are hmmlearn's own. `fit` continues from the present
    parameters, with hooks that mend what the stock class gets wrong for speech: every example
    must end in the last state, variances are taken round the new means and floored at
    `min_covar`, and a Gaussian with no data keeps its parameters.

    hmmlearn has no way out of the last state, so its self-loop in `transmat_` is 1, and the
    probability of leaving the word is kept in `exit_prob_`.
    """

    implementation: str
    variance_smoothing = 0.0  # frames' worth of the word's pooled variance
    _examples: "_Examples | None" = None  # while it is being fitted

    @classmethod
    def from_states(cls, mixtures: Mixtures, stay: Array, **options: Any) -> Self:
        """Build the HMM from a word's states, in order. `options` are those of `GMMHMM`."""
        mixtures = _with_equal_sizes(mixtures)
        states = len(stay)
        size = int(mixtures.sizes[0])
        hmm = cls(states, size, covariance_type="diag", init_params="", params="tmcw", **options)
        hmm.n_features = mixtures.means.shape[1]
        hmm.startprob_ = np.eye(states)[0]
        hmm._set_states(mixtures, stay)
        return hmm

    def to_states(self) -> tuple[Mixtures, Array]:
        """Return the states' mixtures and self-loop probabilities, as `from_states` takes them."""
        mixtures = Mixtures(
            self.means_.reshape(-1, self.n_features),
            self.covars_.reshape(-1, self.n_features),
            self.weights_.reshape(-1),
            offsets_of(np.full(self.n_components, self.n_mix)),
        )
        return mixtures, np.append(np.diag(self.transmat_)[:-1], 1 - self.exit_prob_)

    def fit(self, X: Array, lengths: Any = None) -> Self:
        """Train by Baum-Welch on examples: `X` is (frames, dimensions), cut by `lengths`."""
        lengths = [len(X)] if lengths is None else lengths
        if min(lengths) < self.n_components:
            raise DataError(f"every example needs {self.n_components} frames, one for each state")
        self.monitor_ = _Monitor(self.tol, self.n_iter, self.verbose)
        self._examples = _Examples(X, lengths)
        implementation = self.implementation
        self.implementation = "scaling"
        try:
            with np.errstate(all="ignore"):
                return super().fit(X, lengths)
        finally:
            self._examples = None
            self.implementation = implementation

    def _set_states(self, mixtures: Mixtures, stay: Array) -> None:
        shape = (self.n_components, self.n_mix, self.n_features)
        self.means_ = mixtures.means.reshape(shape).copy()
        self.covars_ = mixtures.variances.reshape(shape).copy()
        self.weights_ = mixtures.weights.reshape(shape[:2]).copy()
        self.transmat_ = np.diag(np.append(stay[:-1], 1)) + np.diag(1 - stay[:-1], 1)
        self.exit_prob_ = float(1 - stay[-1])

    def _init(self, X: Array, lengths: Any = None) -> None:
        self._check_and_set_n_features(X)  # the stock hook would run k-means

    # The examples are short, so each iteration scores and sums them all at once.
    def _initialize_sufficient_statistics(self) -> dict[str, Any]:
        assert self._examples
        self._examples.score(*self.to_states())
        return {"posteriors": []}

    def _compute_likelihood(self, X: Array) -> Array:
        if not self._examples:
            return super()._compute_likelihood(X)
        return self._examples.likelihoods[self._examples.next_rows(len(X))]

    def _compute_log_likelihood(self, X: Array) -> Array:
        if not self._examples:
            return super()._compute_log_likelihood(X)
        return self._examples.log_likelihoods[self._examples.next_rows(len(X))]

    def _fit_scaling(self, X: Array) -> tuple[Any, ...]:
        """Run hmmlearn's scaled forward-backward, or its slower one in logs if that overflows."""
        with suppress(ValueError):  # which is how it reports an underflow
            found = super()._fit_scaling(X)
            posteriors = found[2]
            if math.isfinite(posteriors[0, 0]):  # an overflow spreads back to the first frame
                return found
        return self._fit_log(X)

    def _compute_posteriors_scaling(self, fwdlattice: Array, bwdlattice: Array) -> Array:
        if not self._examples:
            return super()._compute_posteriors_scaling(fwdlattice, bwdlattice)
        return fwdlattice * bwdlattice  # the M step normalises them

    def _accumulate_sufficient_statistics(
        self, stats: dict[str, Any], X: Array, lattice: Array, posteriors: Array, *_: Array
    ) -> None:
        assert self._examples
        stats["posteriors"].append(posteriors)
        self._examples.seen += len(X)

    def _compute_lower_bound(self, curr_logprob: float) -> float:
        assert self._examples
        return curr_logprob + self._examples.log_scale

    def _do_mstep(self, stats: dict[str, Any]) -> None:
        assert self._examples
        mixtures, stay = self.to_states()
        posteriors = np.concatenate(stats["posteriors"])
        posteriors /= posteriors @ np.ones((self.n_components, 1))
        frames, states = np.divmod(np.flatnonzero(posteriors > NEGLIGIBLE), self.n_components)
        occupancy = Occupancy(frames, states, posteriors[frames, states])
        sums = Statistics.zeros(mixtures)
        sums.add(mixtures, self._examples.frames, occupancy)
        sums.exits += len(stats["posteriors"])  # with no skips, each leaves each state once
        self._set_states(
            sums.estimate_mixtures(mixtures, self.min_covar, self.variance_smoothing),
            sums.estimate_stay(mixtures, stay),
        )


class _Examples:
    """The frames that a word is fitted to, and their scores in one iteration.

    Each frame's likelihoods, (frames, states), are scaled so that the greatest is 1. `log_scale` is
    the sum of what that took out, and `seen` counts the frames that hmmlearn has been through.
    """

    def __init__(self, frames: Array, lengths: Any) -> None:
        self.frames = np.ascontiguousarray(frames, np.float32)
        self._last_frames = np.cumsum(lengths) - 1

    def score(self, mixtures: Mixtures, stay: Array) -> None:
        """Score all the frames in the word's states, and start an iteration."""
        # With the states along the rows, each step below is one long loop.
        scores = mixtures.log_likelihoods(self.frames).T.astype(np.float64, order="C")
        scores[-1] += np.log(stay[-1])  # which transmat_ cannot charge
        scores[-1, self._last_frames] += np.log((1 - stay[-1]) / stay[-1])
        scores[:-1, self._last_frames] = -np.inf
        peaks = scores.max(axis=0)
        scores -= peaks
        self.log_likelihoods = np.ascontiguousarray(scores.T)
        self.likelihoods = np.exp(self.log_likelihoods)
        self.log_scale = float(peaks.sum())
        self.seen = 0

    def next_rows(self, count: int) -> slice:
        """Return the rows of the example that hmmlearn is at, which has `count` frames."""
        return slice(self.seen, self.seen + count)


def _with_equal_sizes(mixtures: Mixtures) -> Mixtures:
    """Repeat Gaussians until every state has as many, as hmmlearn needs. The densities stay."""
    sizes = mixtures.sizes
    most = sizes.max()
    if most == sizes.min():
        return mixtures
    rows = (mixtures.offsets[:-1, None] + np.arange(most) % sizes[:, None]).ravel()
    weights = mixtures.weights[rows] / np.bincount(rows)[rows]
    offsets = offsets_of(np.full(len(sizes), most))
    return Mixtures(mixtures.means[rows], mixtures.variances[rows], weights, offsets)


class _Monitor(ConvergenceMonitor):
    """A convergence monitor without hmmlearn's warning of a falling likelihood.

    Rounding in float32 would set that off.
    """

    def report(self, log_prob: float) -> None:
        self.history.append(log_prob)
        self.iter += 1
