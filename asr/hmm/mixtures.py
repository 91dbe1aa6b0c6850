"""Diagonal Gaussian mixtures, one for each HMM state, and their likelihoods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asr.support.arrays import Array
from asr.support.compiling.jit import kernel, use_wide_vectors
from asr.support.compiling.vector_math import exp_negative, log_positive

# Frames are scored in blocks, so that the Gaussians' scores stay in the processor's cache.
_BLOCK_SCORES = 1 << 18
_FEWEST_BLOCK_FRAMES = 64
LANES = 16  # a block's frames are padded to whole SIMD vectors


@dataclass(frozen=True, eq=False)
class Mixtures:
    """Every state's Gaussian mixture in one table. State s owns rows offsets[s] to offsets[s + 1].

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
        """Scale per-Gaussian `weights` to sum to one within each state."""
        return weights / np.repeat(self.state_totals(weights), self.sizes)

    def rows(self, states: Array) -> Array:
        """Return the row numbers of the Gaussians of `states`, in that order."""
        ranges = [np.arange(self.offsets[state], self.offsets[state + 1]) for state in states]
        return np.concatenate(ranges)

    def select(self, states: Array) -> "Mixtures":
        """Return the mixtures of `states`, which may repeat."""
        rows = self.rows(states)
        offsets = offsets_of(self.sizes[states])
        return Mixtures(self.means[rows], self.variances[rows], self.weights[rows], offsets)

    def log_likelihoods(self, frames: Array, states: Array | None = None) -> Array:
        """Compute log p(frame | state) for `frames` (t, dimensions): float32 (t, all states).

        Given `states`, only their columns are filled.
        """
        frames = np.ascontiguousarray(frames, np.float32)
        centre, table = self.quadratic_form
        offsets = self.offsets
        if states is None:
            states = self._all_states
        else:
            table, offsets = _rows_of_states(table, offsets, states)
        result = np.empty((len(frames), len(self.offsets) - 1), np.float32)
        step = max(_FEWEST_BLOCK_FRAMES, _BLOCK_SCORES // max(1, len(table)))
        for first in range(0, len(frames), step):
            block = slice(first, first + step)
            scores = table @ _quadratic_terms(frames[block], centre)
            _log_sum_exp(scores, offsets, states, result[block])
        return result

    @cached_property
    def _all_states(self) -> Array:
        return np.arange(len(self.offsets) - 1)

    @cached_property
    def quadratic_form(self) -> tuple[Array, Array]:
        """The Gaussians as a `centre` and a `table`, so that one matrix product scores them all.

        log(weight * density) = table @ [y, y * y, 1], where y is the frame less `centre`, which
        keeps the terms small enough for float32.
        """
        centre = self.means.mean(axis=0).astype(np.float32)
        means = self.means - centre
        precisions = 1 / self.variances
        constant = np.log(self.weights) - 0.5 * np.sum(
            np.log(2 * np.pi * self.variances) + means * means * precisions, axis=1
        )
        table = np.column_stack([means * precisions, -0.5 * precisions, constant])
        return centre, table.astype(np.float32, order="C")


def offsets_of(sizes: Array) -> Array:
    """Return where each consecutive group of these `sizes` starts, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def single_gaussians(means: Array, variance: Array) -> Mixtures:
    """Give each state one Gaussian: its row of `means`, and a shared `variance`, (dimensions,)."""
    states = len(means)
    return Mixtures(means, np.tile(variance, (states, 1)), np.ones(states), np.arange(states + 1))


def join_mixtures(parts: list[Mixtures]) -> Mixtures:
    """Concatenate the states of all `parts` into one table, in order."""
    return Mixtures(
        np.concatenate([part.means for part in parts]),
        np.concatenate([part.variances for part in parts]),
        np.concatenate([part.weights for part in parts]),
        offsets_of(np.concatenate([part.sizes for part in parts])),
    )


@kernel
def _rows_of_states(table: Array, offsets: Array, states: Array) -> tuple[Array, Array]:
    """Copy the rows of `table` that belong to `states`, and return them with their own offsets."""
    starts = np.zeros(len(states) + 1, np.int64)
    for i, state in enumerate(states):
        starts[i + 1] = starts[i] + offsets[state + 1] - offsets[state]
    rows = np.empty((starts[-1], table.shape[1]), np.float32)
    for i, state in enumerate(states):
        source = table[offsets[state] : offsets[state + 1]].ravel()
        target = rows[starts[i] : starts[i + 1]].ravel()
        for n in range(len(source)):
            target[n] = source[n]
    return rows, starts


@kernel
def _quadratic_terms(frames: Array, centre: Array) -> Array:
    """Give each frame a column [y, y * y, 1], where y is the frame less `centre`."""
    count, width = frames.shape
    columns = (count + LANES - 1) // LANES * LANES
    terms = np.zeros((2 * width + 1, columns), np.float32)
    for d in range(width):
        for t in range(count):
            terms[d, t] = frames[t, d] - centre[d]
        for t in range(columns):
            terms[width + d, t] = terms[d, t] * terms[d, t]
    for t in range(columns):
        terms[2 * width, t] = 1
    return terms


@kernel
def _log_sum_exp(scores: Array, offsets: Array, states: Array, result: Array) -> None:
    """Sum each state's Gaussians in the log domain, into its column of `result`.

    `scores` is (gaussians, frames), and `states[i]` owns rows offsets[i] to offsets[i + 1]. Frames
    lie along the rows, so every loop is SIMD whatever the size of a mixture.
    """
    use_wide_vectors()
    frames = scores.shape[1]
    peaks = np.empty(frames, np.float32)
    sums = np.empty(frames, np.float32)
    for i in range(len(states)):
        # Unsigned, so that numba need not allow for an index from the end.
        first = np.uint64(offsets[i])
        end = np.uint64(offsets[i + 1])
        state = np.uint64(states[i])
        for t in range(frames):
            peaks[t] = -np.inf
            sums[t] = 0
        for g in range(first, end):
            for t in range(frames):
                peaks[t] = scores[g, t] if scores[g, t] > peaks[t] else peaks[t]
        if end - first > 1:
            for g in range(first, end):
                for t in range(frames):
                    sums[t] += exp_negative(scores[g, t] - peaks[t])
            for t in range(frames):
                peaks[t] += log_positive(sums[t])
        for t in range(len(result)):
            result[t, state] = peaks[t]
