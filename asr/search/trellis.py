"""The state of a Viterbi search, laid along a graph's cells so that a frame is one SIMD loop."""

from typing import NamedTuple

import numpy as np

from asr.hmm.acoustic_model import Transitions
from asr.search.graph import IMPOSSIBLE, Graph
from asr.support.arrays import Array
from asr.support.compiling.jit import borrowing_kernel, brief_kernel

_VECTOR = 16  # the cells are padded to whole SIMD vectors


class Trellis(NamedTuple):
    """The state of a Viterbi search: a token in each cell, and back-pointers at the nodes.

    Tokens carry the frame at which they entered their chain, so only the nodes keep history.
    """

    scores: Array  # (cells,) of each cell's token
    entered: Array  # (cells,)
    node_scores: Array  # (nodes,)
    won: Array  # (frames + 1, nodes) the arc by which the node was best reached, or -1 if by none
    began: Array  # (frames + 1, nodes) the frame at which that arc was entered
    stay: Array  # (cells,) log probabilities
    leave: Array  # (cells,)


def start_trellis(graph: Graph, transitions: Transitions, frames: int) -> Trellis:
    """Make the trellis as it is before the first frame, with room for the history of `frames`."""
    cells = (len(graph.cell_states) + _VECTOR - 1) // _VECTOR * _VECTOR
    nodes = len(graph.final)
    won, began = np.empty((2, frames + 1, nodes), np.int32)
    scores, stay, leave = np.zeros((3, cells))
    trellis = Trellis(scores, np.zeros(cells, np.int32), np.empty(nodes), won, began, stay, leave)
    _start(graph, trellis, *transitions)
    return trellis


@brief_kernel
def _start(graph: Graph, trellis: Trellis, state_stay: Array, state_leave: Array) -> None:
    scores, _, node_scores, won, began, stay, leave = trellis
    chains = len(graph.frame_weight)
    for chain in range(chains):
        for c in range(graph.first_cell[chain], graph.first_cell[chain + 1]):
            stay[c] = state_stay[graph.cell_states[c]] + graph.frame_weight[chain]
            leave[c] = state_leave[graph.cell_states[c]] + graph.frame_weight[chain]
    for c in range(len(scores)):
        scores[c] = IMPOSSIBLE
    for node in range(len(node_scores)):
        node_scores[node] = 0.0 if node == graph.start else IMPOSSIBLE
        won[0, node] = -1
    follow_skips(chains, graph.source, graph.target, graph.weight, node_scores, won, began, 0)


@borrowing_kernel
def follow_skips(
    chains: int,
    source: Array,
    target: Array,
    weight: Array,
    node_scores: Array,
    won: Array,
    began: Array,
    t: int,
) -> None:
    """Pass the nodes' scores along the arcs that take no time, after `t` frames."""
    # Unsigned indices spare the test for negative ones.
    arcs = won[t]
    starts = began[t]
    for arc in range(np.uint64(chains), np.uint64(len(source))):
        score = node_scores[source[arc]] + weight[arc]
        node = target[arc]
        if score > node_scores[node]:
            node_scores[node] = score
            arcs[node] = arc
            starts[node] = t


@borrowing_kernel
def spread_likelihoods(
    runs: Array, cell_states: Array, likelihoods: Array, frame: int, emitted: Array
) -> None:
    """Copy one frame of `likelihoods` (frames, states) to each state's cells in `emitted`."""
    # Unsigned indices spare the test for negative ones, which would prevent SIMD.
    row = np.uint64(frame)
    for run in range(len(runs) - 1):
        cell = np.uint64(runs[run])
        state = np.uint64(cell_states[runs[run]])
        for k in range(np.uint64(runs[run + 1]) - cell):
            emitted[cell + k] = likelihoods[row, state + k]
