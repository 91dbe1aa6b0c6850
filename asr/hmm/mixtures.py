"""Diagonal Gaussian mixtures, one for each HMM state, and their likelihoods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asr.support.arrays import Array
from asr.support.compiling.jit import kernel, use_wide_vectors
from asr.support.compiling.matrix_product import COLUMNS, ROWS, aligned_empty, multiply, padded
from asr.support.compiling.vector_math import exp_negative, log_positive

_BLOCK_FRAMES = 384  # scored at once: they then stay in the nearest caches
_BLOCK_GAUSSIANS = 32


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
        return np.concatenate([np.arange(self.offsets[s], self.offsets[s + 1]) for s in states])

    def select(self, states: Array) -> "Mixtures":
        """Return the mixtures of `states`, which may repeat."""
        rows = self.rows(states)
        offsets = offsets_of(self.sizes[states])
        return Mixtures(self.means[rows], self.variances[rows], self.weights[rows], offsets)

    def log_likelihoods(self, frames: Array, states: Array | None = None) -> Array:
        """Compute log p(frame | state) for `frames` (t, dimensions): float32 (t, all states).

        Given `states`, in rising order, only their columns are filled.
        """
        frames = np.ascontiguousarray(frames, np.float32)
        centre, table = self.quadratic_form
        result = np.empty((len(frames), len(self.offsets) - 1), np.float32)
        states = self._all_states if states is None else states
        for first in range(0, len(frames), _BLOCK_FRAMES):
            block = slice(first, first + _BLOCK_FRAMES)
            columns = padded(len(result[block]), COLUMNS)
            room = aligned_empty(table.shape[1] + self._most_rows + 2, columns)
            terms = room[: table.shape[1]]
            scores = room[table.shape[1] :]
            _fill_terms(frames[block], centre, terms)
            _score_states(terms, states, table, self.offsets, scores, result[block])
        return result

    @cached_property
    def _most_rows(self) -> int:
        return padded(max(_BLOCK_GAUSSIANS, int(self.sizes.max())), ROWS)

    @cached_property
    def _all_states(self) -> Array:
        return np.arange(len(self.offsets) - 1)

    @cached_property
    def quadratic_form(self) -> tuple[Array, Array]:
        """The Gaussians as a `centre` and a `table`, so that one matrix product scores them all.

        log(weight * density) = table @ [y, y * y, 1], where y is the frame less `centre`, which
        keeps the terms small enough for float32. The table ends in a few rows of padding.
        """
        centre = self.means.mean(axis=0).astype(np.float32)
        means = self.means - centre
        precisions = 1 / self.variances
        constant = np.log(self.weights) - 0.5 * np.sum(
            np.log(2 * np.pi * self.variances) + means * means * precisions, axis=1
        )
        table = np.column_stack([means * precisions, -0.5 * precisions, constant])
        return centre, np.pad(table, ((0, ROWS), (0, 0))).astype(np.float32, order="C")


def offsets_of(sizes: Array) -> Array:
    """Return where each consecutive group of these `sizes` starts, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def join_mixtures(parts: list[Mixtures]) -> Mixtures:
    """Concatenate the states of all `parts` into one table, in order."""
    return Mixtures(
        np.concatenate([part.means for part in parts]),
        np.concatenate([part.variances for part in parts]),
        np.concatenate([part.weights for part in parts]),
        offsets_of(np.concatenate([part.sizes for part in parts])),
    )


@kernel
def _fill_terms(frames: Array, centre: Array, terms: Array) -> None:
    """Give each frame a column [y, y * y, 1]. The columns that are left over get y = 0."""
    count, width = frames.shape
    for d in range(width):
        for t in range(count):
            terms[d, t] = frames[t, d] - centre[d]
        for t in range(count, terms.shape[1]):
            terms[d, t] = 0
        for t in range(terms.shape[1]):
            terms[width + d, t] = terms[d, t] * terms[d, t]
    for t in range(terms.shape[1]):
        terms[2 * width, t] = 1


@kernel
def _score_states(
    terms: Array, states: Array, table: Array, offsets: Array, scores: Array, result: Array
) -> None:
    """Fill the columns `states` of `result` with log likelihoods.

    `scores` is scratch space for some Gaussians, and two sums. Frames lie along its rows, so every
    loop is SIMD whatever the size of a mixture.
    """
    use_wide_vectors()
    peaks = scores[-2]
    sums = scores[-1]
    frames = scores.shape[1]
    low = high = 0  # `scores` holds these rows of the table
    for i in range(len(states)):
        first = offsets[states[i]]
        end = offsets[states[i] + 1]
        if end > high:  # take as many of the next states as lie together and fit
            low = first
            high = end
            for later in range(i + 1, len(states)):
                start = offsets[states[later]]
                stop = offsets[states[later] + 1]
                if start > high or stop - low > len(scores) - 2:
                    break
                high = stop
            multiply(table[low : low + padded(high - low, ROWS)], terms, scores)
        for t in range(frames):
            peaks[t] = -np.inf
            sums[t] = 0
        for g in range(np.uint64(first - low), np.uint64(end - low)):
            for t in range(frames):
                peaks[t] = scores[g, t] if scores[g, t] > peaks[t] else peaks[t]
        if end - first > 1:
            for g in range(np.uint64(first - low), np.uint64(end - low)):
                for t in range(frames):
                    sums[t] += exp_negative(scores[g, t] - peaks[t])
            for t in range(frames):
                peaks[t] += log_positive(sums[t])
        state = np.uint64(states[i])
        for t in range(len(result)):
            result[t, state] = peaks[t]
