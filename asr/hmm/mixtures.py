"""Diagonal Gaussian mixtures, one for each HMM state, and their likelihoods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asr.hmm.vector_math import exp_negative, log_positive
from asr.support.arrays import Array
from asr.support.jit import kernel

_BLOCK = 128  # frames scored at once: every Gaussian's scores then stay in the L2 cache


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
        if states is None:
            states = np.arange(len(self.offsets) - 1)
        frames = np.ascontiguousarray(frames, np.float32)
        return _log_likelihoods(frames, *self.quadratic_form, self.offsets, states)

    @cached_property
    def quadratic_form(self) -> tuple[Array, Array]:
        """`centre` and `table`, where log(weight * density) = table @ [y, y * y, 1].

        y is the frame less `centre`, which keeps the terms small enough for float32.
        """
        centre = self.means.mean(axis=0).astype(np.float32)
        means, precisions = self.means - centre, 1 / self.variances
        constant = np.log(self.weights) - 0.5 * np.sum(
            np.log(2 * np.pi * self.variances) + means * means * precisions, axis=1
        )
        table = np.column_stack([means * precisions, -0.5 * precisions, constant])
        return centre, np.ascontiguousarray(table, np.float32)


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
def _log_likelihoods(
    frames: Array, centre: Array, table: Array, offsets: Array, states: Array
) -> Array:
    count, width = frames.shape
    chosen = table if len(states) == len(offsets) - 1 else _rows_of(table, offsets, states)
    result = np.empty((count, len(offsets) - 1), np.float32)
    for first in range(0, count, _BLOCK):
        size = min(_BLOCK, count - first)
        # Frames lie along the rows, so the log-sum-exp is SIMD whatever the mixture's size.
        # Rows are padded to whole vectors, so no loop needs a scalar tail.
        terms = np.zeros((2 * width + 1, (size + 31) // 32 * 32), np.float32)
        for d in range(width):
            for t in range(size):
                y = frames[first + t, d] - centre[d]
                terms[d, t], terms[width + d, t] = y, y * y
        terms[2 * width, :] = 1
        scores = np.dot(chosen, terms)
        peak, total = np.empty_like(terms[0]), np.empty_like(terms[0])
        row = 0
        for state in states:
            gaussians = offsets[state + 1] - offsets[state]
            _log_sum_exp(scores[row : row + gaussians], peak, total)
            row += gaussians
            for t in range(size):
                result[first + t, state] = total[t]
    return result


@kernel
def _rows_of(table: Array, offsets: Array, states: Array) -> Array:
    count = 0
    for state in states:
        count += offsets[state + 1] - offsets[state]
    chosen = np.empty((count, table.shape[1]), np.float32)
    count = 0
    for state in states:
        for row in range(offsets[state], offsets[state + 1]):
            for column in range(table.shape[1]):
                chosen[count, column] = table[row, column]
            count += 1
    return chosen


@kernel
def _log_sum_exp(scores: Array, peak: Array, total: Array) -> None:
    """Reduce (gaussians, frames) over the Gaussians, into `total`."""
    gaussians, frames = scores.shape
    for t in range(frames):
        peak[t], total[t] = scores[0, t], 0
    for g in range(1, gaussians):
        for t in range(frames):
            peak[t] = scores[g, t] if scores[g, t] > peak[t] else peak[t]
    for g in range(gaussians):
        for t in range(frames):
            total[t] += exp_negative(scores[g, t] - peak[t])
    for t in range(frames):
        total[t] = peak[t] + log_positive(total[t])
