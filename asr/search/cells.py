"""Per-state values laid out along a graph's cells, so that a frame is one long SIMD loop."""

import numpy as np

from asr.numerics.jit import kernel
from asr.search.graph import Graph
from asr.support.arrays import Array


@kernel
def cell_values(graph: Graph, per_state: Array) -> Array:
    """Each cell's log weight of a transition, padded with zeros to a whole number of vectors."""
    values = np.zeros((len(graph.cell_states) + 15) // 16 * 16)
    for chain, weight in enumerate(graph.frame_weight):
        for cell in range(graph.first_cell[chain], graph.first_cell[chain + 1]):
            values[cell] = per_state[graph.cell_states[cell]] + weight
    return values


@kernel
def spread_likelihoods(
    runs: Array, cell_states: Array, likelihoods: Array, frame: int, emitted: Array
) -> None:
    """Copy a row of `likelihoods` (frames, states) into `emitted` (cells,)."""
    # Unsigned indices spare the test for negative ones, which would prevent SIMD.
    row = np.uint64(frame)
    for run in range(len(runs) - 1):
        cell, state = np.uint64(runs[run]), np.uint64(cell_states[runs[run]])
        for k in range(np.uint64(runs[run + 1]) - cell):
            emitted[cell + k] = likelihoods[row, state + k]
