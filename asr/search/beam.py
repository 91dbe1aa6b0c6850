"""The Viterbi search with beam pruning, for large graphs.

It is the search of viterbi.py, but a chain is dropped once all its tokens are a `beam` behind the
best. It then costs nothing until a token within the beam enters it. The cells are no longer one
SIMD loop, so on a small graph the exact search is faster.
"""

import numpy as np

from asr.search.graph import IMPOSSIBLE, Graph
from asr.search.trellis import Trellis
from asr.support.arrays import Array
from asr.support.compiling.jit import kernel


@kernel
def advance_in_beam(
    graph: Graph, trellis: Trellis, likelihoods: Array, beam: float, chain_ends: Array, leads: Array
) -> None:
    """Run Viterbi over all of `likelihoods` (frames, states), in a `trellis` that has just started.

    `chain_ends` (chains, frames + 1) gets the score of leaving each chain that is searched, and
    `leads` (frames, 1) the best score of being about to emit each frame.
    """
    scores, entered, node_scores, won, began, stay, leave = trellis
    source = graph.source
    target = graph.target
    weight = graph.weight
    first_cell = graph.first_cell
    cell_states = graph.cell_states
    chains = len(first_cell) - 1
    nodes = len(node_scores)

    # Skips are in the order of their sources. Unsigned indices spare the test for negative ones.
    first_skip = np.empty(nodes + 1, np.uint64)
    first_skip[0] = chains
    skip = chains
    for node in range(nodes):
        while skip < len(source) and source[skip] == node:
            skip += 1
        first_skip[node + 1] = skip

    peaks = np.empty(chains)  # of each chain's cells
    for chain in range(chains):
        peaks[chain] = IMPOSSIBLE
    reached = np.empty(nodes)
    floor = -beam
    for t in range(len(likelihoods)):
        emitted = likelihoods[t]
        arcs = won[t + 1]
        starts = began[t + 1]
        lead = IMPOSSIBLE
        best = IMPOSSIBLE
        for node in range(nodes):
            reached[node] = IMPOSSIBLE
        for arc in range(np.uint64(chains)):
            offer = node_scores[source[arc]] + weight[arc]
            first = np.uint64(first_cell[arc])
            end = np.uint64(first_cell[arc + np.uint64(1)])
            if offer <= floor and peaks[arc] <= floor:
                if peaks[arc] > IMPOSSIBLE:
                    peaks[arc] = IMPOSSIBLE
                    for c in range(first, end):
                        scores[c] = IMPOSSIBLE
                continue

            offered = np.int32(t)
            peak = IMPOSSIBLE
            for c in range(first, end):
                before = scores[c]
                own = entered[c]
                stayed = before + stay[c]
                entered[c] = offered if offer > stayed else own
                score = max(offer, stayed)
                lead = max(lead, score)
                score += emitted[np.uint64(cell_states[c])]
                scores[c] = score
                peak = max(peak, score)
                offer = before + leave[c]
                offered = own
            peaks[arc] = peak
            best = max(best, peak)

            last = end - np.uint64(1)
            leaving = scores[last] + leave[last]
            chain_ends[arc, t + 1] = leaving
            if leaving > reached[target[arc]]:
                reached[target[arc]] = leaving
                arcs[target[arc]] = arc
                starts[target[arc]] = entered[last]

        floor = best - beam
        leads[t, 0] = lead
        for node in range(nodes):
            node_scores[node] = reached[node]
            if reached[node] <= floor:
                continue
            for arc in range(first_skip[node], first_skip[node + 1]):
                score = reached[node] + weight[arc]
                if score > reached[target[arc]]:
                    reached[target[arc]] = score
                    arcs[target[arc]] = arc
                    starts[target[arc]] = t + 1
