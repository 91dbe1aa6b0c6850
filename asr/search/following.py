"""Following a string while it is being said: its words so far, and whether it has ended."""

from typing import NamedTuple

import numpy as np

from asr.hmm.acoustic_model import Transitions
from asr.numerics.jit import kernel
from asr.search.graph import IMPOSSIBLE, Graph
from asr.search.viterbi import Sweep, advance, check_memory, start_sweep, trace
from asr.support.arrays import Array


class Patience(NamedTuple):
    """The frames without a word that end a string, by what the grammar allows after it."""

    nothing_more: int
    more: int
    unfinished: int


@kernel
def chain_patience(graph: Graph, state_words: Array, patience: Patience) -> Array:
    """For each chain, (chains,), the frames after which a path in it has ended; 0 inside a word."""
    may_end, may_go_on = graph.final > IMPOSSIBLE / 2, np.zeros(len(graph.final), np.bool_)
    # Arcs without a word lead to higher nodes, so one pass from the highest settles every node.
    for arc in np.argsort(-graph.source.astype(np.int64)):
        source, target = graph.source[arc], graph.target[arc]
        may_end[source] |= graph.word[arc] < 0 and may_end[target]
        may_go_on[source] |= graph.word[arc] >= 0 or may_go_on[target]
    waits = np.zeros(len(graph.first_cell) - 1, np.int64)
    for chain in range(len(waits)):
        if state_words[graph.cell_states[graph.first_cell[chain]]] < 0:
            node = graph.target[chain]
            wait = patience.more if may_go_on[node] else patience.nothing_more
            waits[chain] = wait if may_end[node] else patience.unfinished
    return waits


class Follower:
    """A sweep of at most `room` frames. `patience` is from `chain_patience`.

    It judges frame by frame, so the end does not depend on how many frames come at once.
    """

    def __init__(
        self, graph: Graph, transitions: Transitions, patience: Array, idle: int, room: int
    ) -> None:
        check_memory(room, 8 * len(graph.final))
        self.frames = 0
        self._graph, self._patience, self._idle = graph, patience, idle
        self._sweep = start_sweep(graph, *transitions, room)
        self.words: Array = np.empty(0, np.int64)  # on the leading path

    def follow(self, likelihoods: Array) -> bool:
        """Take frames (frames, states) until the string ends, and say whether it did.

        `idle` frames without any word end it too. After its end a follower is of no more use.
        """
        self.frames, ended, self.words = _follow(
            self._graph, self._sweep, likelihoods, self.frames, self._patience, self._idle
        )
        return ended


@kernel
def _follow(
    graph: Graph, sweep: Sweep, likelihoods: Array, first: int, patience: Array, idle: int
) -> tuple[int, bool, Array]:
    leaders = np.empty((len(likelihoods), 2), np.int64)
    advance(graph, sweep, likelihoods, first, np.empty((0, 0)), leaders)
    frames, ended, words = first, False, [0][:0]
    for row in range(len(leaders)):
        frames, chain = frames + 1, 0
        while graph.first_cell[chain + 1] <= leaders[row, 0]:
            chain += 1
        words, last_end = [0][:0], 0
        for arc, _, end in trace(graph, sweep, graph.source[chain], leaders[row, 1]):
            if graph.word[arc] >= 0:
                words.append(graph.word[arc])
                last_end = max(last_end, end)
        if patience[chain] and frames - last_end >= (patience[chain] if words else idle):
            ended = True
            break
    said = np.empty(len(words), np.int64)
    for place in range(len(words)):
        said[place] = words[len(words) - 1 - place]
    return frames, ended, said
