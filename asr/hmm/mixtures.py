"""Diagonal Gaussian mixtures, one for each HMM state, and their likelihoods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asr.hmm.blocks import QuadraticForm, empty_block, score_frames
from asr.support.arrays import Array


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
        result = np.empty((len(frames), len(self.offsets) - 1), np.float32)
        wanted = self._all_states if states is None else states
        form = self.quadratic_form
        score_frames(form, empty_block(form), frames, wanted, result)
        return result

    @cached_property
    def _all_states(self) -> Array:
        return np.arange(len(self.offsets) - 1)

    @cached_property
    def quadratic_form(self) -> QuadraticForm:
        """The Gaussians in the form that the kernels score."""
        centre = self.means.mean(axis=0).astype(np.float32)
        means = self.means - centre
        precisions = 1 / self.variances
        constant = np.log(self.weights) - 0.5 * np.sum(
            np.log(2 * np.pi * self.variances) + means * means * precisions, axis=1
        )
        padding = np.zeros((len(means), len(centre) % 2))
        columns = [means * precisions, padding, -0.5 * precisions, padding, constant]
        table = np.column_stack(columns).astype(np.float32, order="C")
        return QuadraticForm(centre, table, self.offsets, int(self.sizes.max()))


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
