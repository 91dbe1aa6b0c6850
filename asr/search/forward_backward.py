"""The forward-backward algorithm: state posteriors over all the paths of a graph."""

from typing import NamedTuple

import numpy as np

from asr.hmm.acoustic_model import Transitions
from asr.hmm.statistics import NEGLIGIBLE, Occupancy
from asr.search.cells import cell_transitions, spread_likelihoods
from asr.search.graph import IMPOSSIBLE, Graph
from asr.search.viterbi import check_memory
from asr.support.arrays import Array
from asr.support.compiling.jit import inner_kernel, kernel, use_wide_vectors
from asr.support.compiling.vector_math import exp_negative, log_positive


class Posteriors(NamedTuple):
    """The result of forward-backward: the log likelihood, and each frame's state posteriors.

    `exits`, (states,), is how often each state is expected to be left.
    """

    log_likelihood: float
    occupancy: Occupancy
    exits: Array


def forward_backward(graph: Graph, likelihoods: Array, transitions: Transitions) -> Posteriors:
    """Compute state posteriors by summing over all the paths of `graph`.

    The log `likelihoods`, (frames, states), must have enough frames for some path.

    The forward pass notes what share of each cell's probability stayed and what share arrived.
    The backward pass then only hands posteriors back along those shares, with no logarithms.
    """
    check_memory(len(likelihoods), 4 * len(graph.cell_states) + 16 * len(graph.source))
    steps = cell_transitions(graph, transitions)
    total, stayed, arc_scores, node_scores = _forward(graph, likelihoods, *steps)
    exits = np.zeros(likelihoods.shape[1])
    occupancy = _backward(graph, total, stayed, arc_scores, node_scores, exits)
    return Posteriors(total, Occupancy(*occupancy), exits)


@inner_kernel
def _log_add(a: float, b: float) -> float:
    high = max(a, b)
    gap = abs(a - b)
    if gap > 20 or high < IMPOSSIBLE / 2:
        return high
    return high + float(log_positive(np.float32(1) + exp_negative(np.float32(-gap))))


@kernel
def _forward(
    graph: Graph, likelihoods: Array, cell_stay: Array, cell_leave: Array
) -> tuple[float, Array, Array, Array]:
    use_wide_vectors()
    frames = len(likelihoods)
    chains = len(graph.first_cell) - 1
    source = graph.source
    target = graph.target
    weight = graph.weight
    first_cell = graph.first_cell
    cells = len(cell_stay)
    stayed = np.empty((frames, cells), np.float32)
    arc_scores = np.empty((frames + 1, len(source)))
    node_scores = np.full((frames + 1, len(graph.final)), IMPOSSIBLE)
    node_scores[0, graph.start] = 0.0
    scores = np.full(cells, IMPOSSIBLE)
    offers = np.full(cells + 1, IMPOSSIBLE)
    emitted = np.zeros(cells, np.float32)

    for t in range(frames + 1):
        for arc in range(len(source)):
            if arc < chains:
                arc_scores[t, arc] = offers[first_cell[arc + 1]]
            else:
                arc_scores[t, arc] = node_scores[t, source[arc]] + weight[arc]
            node_scores[t, target[arc]] = _log_add(node_scores[t, target[arc]], arc_scores[t, arc])
        if t == frames:
            break
        for arc in range(chains):
            offers[first_cell[arc]] = node_scores[t, source[arc]] + weight[arc]
        spread_likelihoods(graph.runs, graph.cell_states, likelihoods, t, emitted)
        for c in range(cells):
            staying = scores[c] + cell_stay[c]
            arriving = offers[c]
            gap = np.float32(staying - arriving)
            ratio = exp_negative(-abs(gap))
            stayed[t, c] = (np.float32(1) if gap > 0 else ratio) / (np.float32(1) + ratio)
            higher = staying if staying > arriving else arriving
            scores[c] = higher + log_positive(np.float32(1) + ratio) + emitted[c]
        for c in range(cells):
            offers[c + 1] = scores[c] + cell_leave[c]

    total = IMPOSSIBLE
    for node in range(len(graph.final)):
        total = _log_add(total, node_scores[frames, node] + graph.final[node])
    return total, stayed, arc_scores, node_scores


@kernel
def _backward(
    graph: Graph, total: float, stayed: Array, arc_scores: Array, node_scores: Array, exits: Array
) -> tuple[Array, Array, Array]:
    frames = len(stayed)
    chains = len(graph.first_cell) - 1
    source = graph.source
    target = graph.target
    first_cell = graph.first_cell
    posterior = np.zeros(len(graph.cell_states))
    at_nodes = np.empty(len(graph.final))
    for node in range(len(at_nodes)):
        at_nodes[node] = np.exp(node_scores[frames, node] + graph.final[node] - total)
    mass = np.zeros(chains)  # each chain's posterior: most have none, and are passed over
    # Empty lists whose types numba can tell.
    times = [0][:0]
    owners = [0][:0]
    weights = [0.0][:0]

    for t in range(frames, 0, -1):
        for arc in range(len(source) - 1, -1, -1):
            if at_nodes[target[arc]] > 1e-9:
                share = np.exp(arc_scores[t, arc] - node_scores[t, target[arc]])
                flow = share * at_nodes[target[arc]]
                if arc >= chains:
                    at_nodes[source[arc]] += flow
                else:
                    posterior[first_cell[arc + 1] - 1] += flow
                    mass[arc] += flow
        at_nodes[:] = 0
        for arc in range(chains):
            if mass[arc] < 1e-9:
                continue
            for c in range(first_cell[arc], first_cell[arc + 1]):
                if posterior[c] < 1e-14:
                    continue
                if posterior[c] > NEGLIGIBLE:
                    times.append(t - 1)
                    owners.append(graph.cell_states[c])
                    weights.append(posterior[c])
                arrived = posterior[c] * (1.0 - stayed[t - 1, c])
                posterior[c] -= arrived
                exits[graph.cell_states[c]] += arrived  # every arrival ends in one exit
                if c > first_cell[arc]:
                    posterior[c - 1] += arrived
                else:
                    at_nodes[source[arc]] += arrived
                    mass[arc] -= arrived
    return np.array(times), np.array(owners), np.array(weights)
