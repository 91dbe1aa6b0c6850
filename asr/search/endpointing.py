"""End-pointing: the words so far of a string that is being said, and whether it has ended."""

from typing import NamedTuple

import numpy as np

from asr.hmm.acoustic_model import Transitions
from asr.numerics.jit import kernel
from asr.search.graph import IMPOSSIBLE, Graph
from asr.search.viterbi import Trellis, advance, check_memory, start_trellis, trace
from asr.support.arrays import Array


class EndpointRule(NamedTuple):
    """The trailing frames without a word that end a string, by what the grammar allows after it."""

    nothing_more: int
    more: int
    unfinished: int


@kernel
def chain_timeouts(graph: Graph, state_words: Array, rule: EndpointRule) -> Array:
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
            wait = rule.more if may_go_on[node] else rule.nothing_more
            waits[chain] = wait if may_end[node] else rule.unfinished
    return waits


class Endpointer:
    """A trellis of at most `room` frames. `timeouts` is from `chain_timeouts`.

    It judges frame by frame, so the end does not depend on how many frames come at once.
    """

    def __init__(
        self, graph: Graph, transitions: Transitions, timeouts: Array, idle: int, room: int
    ) -> None:
        check_memory(room, 8 * len(graph.final))
        self.frames = 0
        self._graph, self._timeouts, self._idle = graph, timeouts, idle
        self._trellis = start_trellis(graph, *transitions, room)
        self.words: Array = np.empty(0, np.int64)  # on the leading path

    def advance(self, likelihoods: Array) -> bool:
        """Take frames (frames, states) until the string ends, and say whether it did.

        `idle` frames without any word end it too. After its end an endpointer is of no more use.
        """
        self.frames, ended, self.words = _advance(
            self._graph, self._trellis, likelihoods, self.frames, self._timeouts, self._idle
        )
        return ended


@kernel
def _advance(
    graph: Graph, trellis: Trellis, likelihoods: Array, first: int, timeouts: Array, idle: int
) -> tuple[int, bool, Array]:
    leaders = np.empty((len(likelihoods), 2), np.int64)
    advance(graph, trellis, likelihoods, first, np.empty((0, 0)), leaders)
    frames, ended, words = first, False, [0][:0]
    for row in range(len(leaders)):
        frames, chain = frames + 1, 0
        while graph.first_cell[chain + 1] <= leaders[row, 0]:
            chain += 1
        words, last_end = [0][:0], 0
        for arc, _, end in trace(graph, trellis, graph.source[chain], leaders[row, 1]):
            if graph.word[arc] >= 0:
                words.append(graph.word[arc])
                last_end = max(last_end, end)
        if timeouts[chain] and frames - last_end >= (timeouts[chain] if words else idle):
            ended = True
            break
    said = np.empty(len(words), np.int64)
    for place in range(len(words)):
        said[place] = words[len(words) - 1 - place]
    return frames, ended, said
