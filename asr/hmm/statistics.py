"""Sufficient statistics of the Gaussians, for Baum-Welch, the MSE gradient and adaptation."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from asr.hmm.mixtures import Mixtures
from asr.support.arrays import Array
from asr.support.compiling.jit import kernel
from asr.support.compiling.vector_math import exp_negative

NEGLIGIBLE = 1e-4  # a posterior below this is not worth accumulating
_WEIGHT_FLOOR = 1e-4
_STAY_RANGE = (0.01, 0.999)


class Occupancy(NamedTuple):
    """A sparse table of how much each frame belongs to each state, or to each Gaussian."""

    frames: Array
    owners: Array
    weights: Array


@dataclass(eq=False)
class Statistics:
    """Sufficient statistics: weighted sums per Gaussian, round its present mean for precision.

    `counts` is (gaussians,); `shifts` and `squares`, (gaussians, dimensions), sum x - mean and its
    square; `exits`, (states,), counts the times that each state is left.
    """

    counts: Array
    shifts: Array
    squares: Array
    exits: Array

    @classmethod
    def zeros(cls, mixtures: Mixtures) -> Self:
        """Make empty statistics in the shape of `mixtures`."""
        shape = mixtures.means.shape
        states = len(mixtures.offsets) - 1
        return cls(np.zeros(shape[0]), np.zeros(shape), np.zeros(shape), np.zeros(states))

    def add(self, mixtures: Mixtures, frames: Array, states: Occupancy) -> None:
        """Accumulate float32 `frames` (t, dimensions) by state occupancy, which may be negative."""
        shares = gaussian_occupancy(mixtures, frames, states)
        _accumulate(frames, *shares, mixtures.means, self.counts, self.shifts, self.squares)

    def __iadd__(self, other: Self) -> Self:
        self.counts += other.counts
        self.shifts += other.shifts
        self.squares += other.squares
        self.exits += other.exits
        return self

    def estimate_mixtures(
        self, mixtures: Mixtures, variance_floor: Array | float, smoothing: float = 0.0
    ) -> Mixtures:
        """Re-estimate the mixtures by maximum likelihood. A Gaussian with no data stays put.

        `smoothing` adds that many frames' worth of the pooled variance to each Gaussian's own.
        """
        counts = self.counts[:, None]
        seen = counts > 1e-3
        shift = np.where(seen, self.shifts / np.where(seen, counts, 1), 0)
        scatter = self.squares - counts * shift * shift  # round the new mean, not the old
        pooled = scatter.sum(axis=0) / max(counts.sum(), 1e-3)
        variances = (scatter + smoothing * pooled) / np.where(seen, counts + smoothing, 1)
        variances = np.maximum(np.where(seen, variances, mixtures.variances), variance_floor)
        weights = mixtures.normalized(self.counts + 1e-6 * mixtures.weights)
        weights = mixtures.normalized(np.maximum(weights, _WEIGHT_FLOOR))
        return Mixtures(mixtures.means + shift, variances, weights, mixtures.offsets)

    def estimate_stay(self, mixtures: Mixtures, stay: Array) -> Array:
        """Re-estimate the self-loop probabilities, (states,). A state with no data keeps `stay`."""
        frames = mixtures.state_totals(self.counts)
        estimate = np.clip(1 - self.exits / np.maximum(frames, 1e-3), *_STAY_RANGE)
        return np.where(frames > 1e-3, estimate, stay)


def gaussian_occupancy(mixtures: Mixtures, frames: Array, states: Occupancy) -> Occupancy:
    """Share each state's weight among its Gaussians, by their responsibility for the frame."""
    return Occupancy(*_share(frames, *states, *mixtures.quadratic_form, mixtures.offsets))


def path_occupancy(states: Array) -> Occupancy:
    """Return the occupancy of one path, which is given as a state for each frame."""
    return Occupancy(np.arange(len(states)), states, np.ones(len(states)))


@kernel
def _share(
    frames: Array,
    times: Array,
    states: Array,
    weights: Array,
    centre: Array,
    table: Array,
    offsets: Array,
) -> tuple[Array, Array, Array]:
    capacity = 0
    widest = 0
    for state in states:
        capacity += offsets[state + 1] - offsets[state]
        widest = max(widest, offsets[state + 1] - offsets[state])
    out_times = np.empty(capacity, np.int64)
    gaussians = np.empty(capacity, np.int64)
    shares = np.empty(capacity)
    width = frames.shape[1]
    terms = np.ones(2 * width + 1, np.float32)
    scores = np.empty(widest, np.float32)
    count = 0
    for i in range(len(states)):
        if i == 0 or times[i] != times[i - 1]:
            for d in range(width):
                y = frames[times[i], d] - centre[d]
                terms[d] = y
                terms[width + d] = y * y
        first = offsets[states[i]]
        size = offsets[states[i] + 1] - offsets[states[i]]
        peak = np.float32(-np.inf)
        for g in range(size):
            score = np.float32(0)
            row = table[first + g]
            for k in range(len(terms)):
                score += row[k] * terms[k]
            scores[g] = score
            peak = max(peak, score)
        total = 0.0
        for g in range(size):
            scores[g] = exp_negative(scores[g] - peak)
            total += scores[g]
        for g in range(size):
            if scores[g] > NEGLIGIBLE * total:
                out_times[count] = times[i]
                gaussians[count] = first + g
                shares[count] = weights[i] * scores[g] / total
                count += 1
    return out_times[:count], gaussians[:count], shares[:count]


@kernel
def _accumulate(
    frames: Array,
    times: Array,
    gaussians: Array,
    weights: Array,
    means: Array,
    counts: Array,
    shifts: Array,
    squares: Array,
) -> None:
    for i in range(len(times)):
        t = times[i]
        g = gaussians[i]
        weight = weights[i]
        counts[g] += weight
        for d in range(frames.shape[1]):
            deviation = frames[t, d] - means[g, d]
            shifts[g, d] += weight * deviation
            squares[g, d] += weight * deviation * deviation
