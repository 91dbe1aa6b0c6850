"""Diagonal Gaussian mixtures, one for each HMM state, and their likelihoods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asr.numerics.jit import kernel, use_wide_vectors
from asr.numerics.matrix_product import COLUMNS, ROWS, aligned_empty, multiply, padded
from asr.numerics.vector_math import exp_negative, log_positive
from asr.support.arrays import Array

_BLOCK_FRAMES, _BLOCK_GAUSSIANS = 384, 32  # scored at once: they then stay in the nearest caches


@dataclass(frozen=True, eq=False)
class Mixtures:
    """Every state's Gaussians in one table. State s owns rows offsets[s] to offsets[s + 1].

    `means` and `variances` are (gaussians, dimensions), `weights` is (gaussians,) and `offsets`
    is (states + 1,).
    """

    means: Array
    variances: Array
    weights: Array
    offsets: Array

    @property
    def sizes(self) -> Array:
        """How many Gaussians each state has, (states,)."""
        return np.diff(self.offsets)

    def state_totals(self, values: Array) -> Array:
        """Sum per-Gaussian `values` within each state."""
        return np.add.reduceat(values, self.offsets[:-1])

    def normalized(self, weights: Array) -> Array:
        """Per-Gaussian `weights`, scaled to sum to one within each state."""
        return weights / np.repeat(self.state_totals(weights), self.sizes)

    def rows(self, states: Array) -> Array:
        """The table's rows for `states`, in their order."""
        return np.concatenate([np.arange(self.offsets[s], self.offsets[s + 1]) for s in states])

    def select(self, states: Array) -> "Mixtures":
        """The mixtures of `states`, which may repeat."""
        rows, offsets = self.rows(states), offsets_of(self.sizes[states])
        return Mixtures(self.means[rows], self.variances[rows], self.weights[rows], offsets)

    def log_likelihoods(self, frames: Array, states: Array | None = None) -> Array:
        """log p(frame | state) for `frames` (t, dimensions): (t, all states), as float32.

        Given `states`, in rising order, only their columns are filled.
        """
        frames = np.ascontiguousarray(frames, np.float32)
        states = self._all_states if states is None else states
        return state_likelihoods(frames, states, *self.quadratic_form, self.offsets)

    @cached_property
    def _all_states(self) -> Array:
        return np.arange(len(self.offsets) - 1)

    @cached_property
    def quadratic_form(self) -> tuple[Array, Array]:
        """`centre` and `table`, where log(weight * density) = table @ [y, y * y, 1].

        y is the frame less `centre`, which keeps the terms small enough for float32. The table
        ends in a few rows of padding.
        """
        centre = self.means.mean(axis=0).astype(np.float32)
        means, precisions = self.means - centre, 1 / self.variances
        constant = np.log(self.weights) - 0.5 * np.sum(
            np.log(2 * np.pi * self.variances) + means * means * precisions, axis=1
        )
        table = np.column_stack([means * precisions, -0.5 * precisions, constant])
        return centre, np.pad(table, ((0, ROWS), (0, 0))).astype(np.float32, order="C")


def offsets_of(sizes: Array) -> Array:
    """Where each of some consecutive groups starts, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def join_mixtures(parts: list[Mixtures]) -> Mixtures:
    """One table with the states of all `parts`, in order."""
    return Mixtures(
        np.concatenate([part.means for part in parts]),
        np.concatenate([part.variances for part in parts]),
        np.concatenate([part.weights for part in parts]),
        offsets_of(np.concatenate([part.sizes for part in parts])),
    )


@kernel
def state_likelihoods(
    frames: Array, states: Array, centre: Array, table: Array, offsets: Array
) -> Array:
    """The work of `Mixtures.log_likelihoods`.

    Frames lie along the rows throughout, so every loop is SIMD whatever the size of a mixture.
    """
    result = np.empty((len(frames), len(offsets) - 1), np.float32)
    chosen, bounds = table, offsets
    if len(states) < len(offsets) - 1:
        chosen, bounds = _rows_of(table, offsets, states)
    widest = max(_BLOCK_GAUSSIANS, max(bounds[1:] - bounds[:-1]))
    for first in range(0, len(frames), _BLOCK_FRAMES):
        block = result[first : first + _BLOCK_FRAMES]
        terms = _terms(frames[first : first + _BLOCK_FRAMES], centre)
        scores = aligned_empty(padded(widest, ROWS), terms.shape[1])
        totals = aligned_empty(len(states), terms.shape[1])
        low = high = 0  # `scores` holds these rows of `chosen`
        for i in range(len(states)):
            if bounds[i + 1] > high:
                low, high = bounds[i], bounds[i] + padded(min(widest, bounds[-1] - bounds[i]), ROWS)
                multiply(chosen[low:high], terms, scores)
            _log_sum_exp(scores[bounds[i] - low : bounds[i + 1] - low], totals[i])
        for t in range(len(block)):
            for i in range(len(states)):
                block[t, np.uint64(states[i])] = totals[i, t]
    return result


@kernel
def _terms(frames: Array, centre: Array) -> Array:
    """A column [y, y * y, 1] for each frame, padded to whole vectors."""
    count, width = frames.shape
    terms = aligned_empty(2 * width + 1, padded(count, COLUMNS))
    for d in range(width):
        y, squares = terms[d], terms[width + d]
        y[count:] = 0
        for t in range(count):
            y[t] = frames[t, d] - centre[d]
        for t in range(len(y)):
            squares[t] = y[t] * y[t]
    terms[2 * width, :] = 1
    return terms


@kernel
def _rows_of(table: Array, offsets: Array, states: Array) -> tuple[Array, Array]:
    """The rows of `states` with some padding, and where each state's start, (states + 1,)."""
    bounds = np.zeros(len(states) + 1, np.int64)
    for i, state in enumerate(states):
        bounds[i + 1] = bounds[i] + offsets[state + 1] - offsets[state]
    chosen = np.zeros((bounds[-1] + ROWS, table.shape[1]), np.float32)
    for i, state in enumerate(states):
        source = table[offsets[state] : offsets[state + 1]].ravel()
        target = chosen[bounds[i] : bounds[i + 1]].ravel()
        for n in range(len(source)):
            target[n] = source[n]
    return chosen, bounds


@kernel
def _log_sum_exp(scores: Array, totals: Array) -> None:
    """Reduce one state's `scores`, (gaussians, frames), into `totals`. It spoils the scores."""
    use_wide_vectors()
    for t in range(len(totals)):
        totals[t] = scores[0, t]
    if len(scores) == 1:
        return
    for g in range(1, len(scores)):
        for t in range(len(totals)):
            totals[t] = scores[g, t] if scores[g, t] > totals[t] else totals[t]
    for t in range(len(totals)):
        scores[0, t] = exp_negative(scores[0, t] - totals[t])
    sums = scores[0]
    for g in range(1, len(scores)):
        for t in range(len(totals)):
            sums[t] += exp_negative(scores[g, t] - totals[t])
    for t in range(len(totals)):
        totals[t] += log_positive(sums[t])
