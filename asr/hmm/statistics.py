"""Sufficient statistics of the Gaussians, for Baum-Welch, the MSE gradient and adaptation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from asr.hmm.blocks import Block, QuadraticForm, empty_block, load_frame, score_state
from asr.hmm.mixtures import Mixtures, offsets_of
from asr.support.arrays import Array
from asr.support.compiling.jit import inner_kernel, kernel
from asr.support.compiling.quadratic import LANES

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
    form = mixtures.quadratic_form
    return Occupancy(*_share(frames, *states, form, empty_block(form)))


def join_occupancies(parts: Sequence[Occupancy], lengths: Sequence[int]) -> Occupancy:
    """Join the occupancies of recordings with these `lengths`, as if they were laid end to end."""
    times, owners, weights = map(np.concatenate, zip(*parts, strict=True))
    starts = offsets_of(np.array(lengths))[:-1]
    times += np.repeat(starts, [len(part.frames) for part in parts])
    return Occupancy(times, owners, weights)


def path_occupancy(states: Array) -> Occupancy:
    """Return the occupancy of one path, which is given as a state for each frame."""
    return Occupancy(np.arange(len(states)), states, np.ones(len(states)))


@kernel
def _share(
    frames: Array, times: Array, states: Array, weights: Array, form: QuadraticForm, block: Block
) -> tuple[Array, Array, Array]:
    """Go state by state through blocks of its frames, so that the loops over frames are SIMD."""
    offsets = form.offsets
    capacity = 1
    for state in states:
        capacity += offsets[state + 1] - offsets[state]
    out_times = np.empty(capacity, np.int64)
    gaussians = np.empty(capacity, np.int64)
    shares = np.empty(capacity)
    unused = np.empty(LANES, np.float32)
    order, bounds = _by_state(states, len(offsets) - 1)
    # Unsigned indices spare the test for negative ones.
    count = np.uint64(0)
    for state in range(len(offsets) - 1):
        first = offsets[state]
        size = offsets[state + 1] - first
        for start in range(bounds[state], bounds[state + 1], LANES):
            entries = order[start : min(start + LANES, bounds[state + 1])]
            if size > 1:
                for lane in range(len(entries)):
                    load_frame(form, frames, times[entries[lane]], block, lane)
                score_state(form, state, block, unused)
            for g in range(size):
                for lane in range(len(entries)):
                    share = block.shares[g, lane] / block.totals[lane] if size > 1 else 1.0
                    out_times[count] = times[entries[lane]]
                    gaussians[count] = first + g
                    shares[count] = weights[entries[lane]] * share
                    count += np.uint64(share > NEGLIGIBLE)
    return out_times[:count], gaussians[:count], shares[:count]


@inner_kernel
def _by_state(states: Array, count: int) -> tuple[Array, Array]:
    """Sort by counting: return the order of `states`, and where each of the `count` starts."""
    bounds = np.zeros(count + 2, np.int64)
    for state in states:
        bounds[state + 2] += 1
    for state in range(count):
        bounds[state + 2] += bounds[state + 1]
    order = np.empty(len(states), np.uint64)
    for i in range(len(states)):
        order[bounds[states[i] + 1]] = i
        bounds[states[i] + 1] += 1
    return order, bounds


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
        t = np.uint64(times[i])
        g = np.uint64(gaussians[i])
        weight = weights[i]
        counts[g] += weight
        for d in range(frames.shape[1]):
            deviation = frames[t, d] - means[g, d]
            shifts[g, d] += weight * deviation
            squares[g, d] += weight * deviation * deviation
