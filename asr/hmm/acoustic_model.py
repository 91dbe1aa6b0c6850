"""All the word models of a recogniser, as flat arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from asr.hmm.mixtures import Mixtures
from asr.hmm.topology import Topology
from asr.support.arrays import Array


class Transitions(NamedTuple):
    """Log probabilities, (states,), of staying in a state and of moving on from it."""

    stay: Array
    leave: Array


@dataclass(frozen=True, eq=False)
class AcousticModel:
    """`stay`, (states,), holds the self-loop probabilities; a word's last state has one too."""

    topology: Topology
    mixtures: Mixtures
    stay: Array

    @cached_property
    def transitions(self) -> Transitions:
        return Transitions(np.log(self.stay), np.log1p(-self.stay))
