"""Per-state values laid out along a graph's cells, so that a frame is one long SIMD loop."""

import numpy as np

from asr.hmm.acoustic_model import Transitions
from asr.search.graph import Graph
from asr.support.arrays import Array
from asr.support.compiling.jit import borrowing_kernel, kernel


def cell_transitions(graph: Graph, transitions: Transitions) -> tuple[Array, Array]:
    """Return each cell's log weights of staying and leaving, zero-padded to whole SIMD vectors."""
    stay, leave = np.zeros((2, (len(graph.cell_states) + 15) // 16 * 16))
    _fill(graph.first_cell, graph.cell_states, graph.frame_weight, *transitions, stay, leave)
    return stay, leave


@kernel
def _fill(
    first_cell: Array,
    cell_states: Array,
    frame_weight: Array,
    state_stay: Array,
    state_leave: Array,
    stay: Array,
    leave: Array,
) -> None:
    for chain in range(len(frame_weight)):
        for cell in range(first_cell[chain], first_cell[chain + 1]):
            stay[cell] = state_stay[cell_states[cell]] + frame_weight[chain]
            leave[cell] = state_leave[cell_states[cell]] + frame_weight[chain]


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
