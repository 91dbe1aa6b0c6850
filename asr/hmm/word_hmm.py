"""A word's HMM as an hmmlearn `GMMHMM`. Decoding never imports this, as it loads scikit-learn."""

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

    variance_smoothing = 0.0  # frames' worth of the word's pooled variance
    _frames: Array | None = None  # all the examples, while it is being fitted
    _scores: Any = None  # of those that this iteration has yet to see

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
        if min([len(X)] if lengths is None else lengths) < self.n_components:
            raise DataError(f"every example needs {self.n_components} frames, one for each state")
        self.monitor_ = _Monitor(self.tol, self.n_iter, self.verbose)
        self._frames = np.ascontiguousarray(X, np.float32)
        try:
            return super().fit(X, lengths)
        finally:
            self._frames = None
            self._scores = None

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
        mixtures, stay = self.to_states()
        assert self._frames is not None
        self._scores = mixtures.log_likelihoods(self._frames).astype(np.float64)
        self._scores[:, -1] += np.log(stay[-1])  # which transmat_ cannot charge
        return {"posteriors": []}

    def _compute_log_likelihood(self, X: Array) -> Array:
        if self._frames is None:
            return super()._compute_log_likelihood(X)
        scores = self._scores[: len(X)]
        self._scores = self._scores[len(X) :]
        scores[-1, :-1] = -np.inf
        scores[-1, -1] += np.log(self.exit_prob_ / (1 - self.exit_prob_))
        return scores

    def _compute_posteriors_log(self, fwdlattice: Array, bwdlattice: Array) -> Array:
        if self._frames is None:
            return super()._compute_posteriors_log(fwdlattice, bwdlattice)
        return fwdlattice + bwdlattice - fwdlattice[-1, -1]  # still as logs

    def _accumulate_sufficient_statistics(
        self, stats: dict[str, Any], X: Array, lattice: Array, posteriors: Array, *_: Array
    ) -> None:
        stats["posteriors"].append(posteriors)

    def _do_mstep(self, stats: dict[str, Any]) -> None:
        mixtures, stay = self.to_states()
        logs = np.concatenate(stats["posteriors"])
        sums = Statistics.zeros(mixtures)
        frames, states = np.divmod(np.flatnonzero(logs > np.log(NEGLIGIBLE)), self.n_components)
        assert self._frames is not None
        sums.add(mixtures, self._frames, Occupancy(frames, states, np.exp(logs[frames, states])))
        sums.exits += len(stats["posteriors"])  # with no skips, each leaves each state once
        self._set_states(
            sums.estimate_mixtures(mixtures, self.min_covar, self.variance_smoothing),
            sums.estimate_stay(mixtures, stay),
        )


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
