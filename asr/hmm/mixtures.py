"""Diagonal Gaussian mixtures, one for each HMM state, and their likelihoods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asr.support.arrays import Array
from asr.support.jit import kernel, use_wide_vectors
from asr.support.vector_math import exp_negative, log_positive

_BLOCK_SCORES = 160_000  # Gaussians times frames scored at once: they then stay in the L2 cache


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
        centre, table = self.quadratic_form
        if states is None:
            states = np.arange(len(self.offsets) - 1)
        elif len(states) < len(self.offsets) - 1:
            table = _rows_of(table, self.offsets, states)
        frames = np.ascontiguousarray(frames, np.float32)
        result = np.empty((len(frames), len(self.offsets) - 1), np.float32)
        block = max(128, _BLOCK_SCORES // len(table) // 32 * 32)
        for first in range(0, len(frames), block):
            scores = table @ _terms(frames[first : first + block], centre).T
            _log_sum_exp(scores, self.offsets, states, result[first : first + block])
        return result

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
def _terms(frames: Array, centre: Array) -> Array:
    """[y, y * y, 1] for each frame, padded to whole vectors so that no later loop has a tail."""
    count, width = frames.shape
    terms = np.ones(((count + 15) // 16 * 16, 2 * width + 1), np.float32)
    for t in range(count):
        squares = terms[t, width:]
        for d in range(width):
            y = frames[t, d] - centre[d]
            terms[t, d], squares[d] = y, y * y
    return terms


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
def _log_sum_exp(scores: Array, offsets: Array, states: Array, result: Array) -> None:
    """Reduce these states' `scores`, (gaussians, frames), into their columns of `result`.

    Frames lie along the rows, so every loop is SIMD whatever the size of the mixture.
    """
    use_wide_vectors()
    frames = scores.shape[1]
    totals, peak = np.zeros((len(states), frames), np.float32), np.empty(frames, np.float32)
    last = np.uint64(0)
    for i in range(len(states)):
        first, last = last, last + np.uint64(offsets[states[i] + 1] - offsets[states[i]])
        if last - first == 1:
            for t in range(frames):
                totals[i, t] = scores[first, t]
            continue
        for t in range(frames):
            peak[t] = scores[first, t]
        for g in range(first, last):
            for t in range(frames):
                peak[t] = scores[g, t] if scores[g, t] > peak[t] else peak[t]
        for g in range(first, last):
            for t in range(frames):
                totals[i, t] += exp_negative(scores[g, t] - peak[t])
        for t in range(frames):
            totals[i, t] = peak[t] + log_positive(totals[i, t])
    for t in range(len(result)):
        for i in range(len(states)):
            result[t, np.uint64(states[i])] = totals[i, t]
