"""The acoustic model: all the word HMMs of a recogniser, as flat arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from asr.hmm.mixtures import Mixtures
from asr.hmm.topology import Topology
from asr.support.arrays import Array

_MARGIN_WEIGHT = 3  # recorded words win or lose by wider margins. Stored models depend on it.


class Transitions(NamedTuple):
    """Log probabilities, (states,), of staying in a state and of moving on from it."""

    stay: Array
    leave: Array


@dataclass(frozen=True, eq=False)
class AcousticModel:
    """A recogniser's HMMs: their topology, each state's Gaussian mixture, and the transitions.

    `stay`, (states,), holds the self-loop probabilities; a word's last state has one too.
    """

    topology: Topology
    mixtures: Mixtures
    stay: Array

    def log_likelihoods(self, frames: Array, states: Array | None = None) -> Array:
        """Score `frames` (t, dimensions) in each state, or at least in `states`: (t, all states).

        Words borrowed from another model have dimensions of their own, so their likelihoods cannot
        be compared with the rest. In the other dimensions such a word may look like any state, as
        "million" looks like "thousand". So it gets the best score of the model's own states, plus
        its weighted margin over the other model's filler.
        """
        if not self.topology.borrowed:
            return self.mixtures.log_likelihoods(frames, states)
        scores = self.mixtures.log_likelihoods(frames)
        borrowed = self.topology.borrowed_states
        best_own = scores.take(self._own_states, axis=1).max(axis=1, keepdims=True)
        scores[:, borrowed] = best_own + _MARGIN_WEIGHT * (scores[:, borrowed] - scores[:, -1:])
        return scores

    @cached_property
    def _own_states(self) -> Array:
        return np.delete(np.arange(self.topology.state_count - 1), self.topology.borrowed_states)

    @cached_property
    def transitions(self) -> Transitions:
        """Each state's log probabilities of staying and of leaving."""
        return Transitions(np.log(self.stay), np.log1p(-self.stay))
