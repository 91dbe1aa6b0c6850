"""The best path through a graph. The search is exact: nothing is pruned.

graph.py has a worked example of nodes, chains and cells.
"""

from typing import NamedTuple

import numpy as np

from asr.hmm.acoustic_model import Transitions
from asr.search.cells import cell_values, spread_likelihoods
from asr.search.graph import IMPOSSIBLE, Graph
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import DataError
from asr.support.jit import kernel


class StatePath(NamedTuple):
    """A log score; each frame's HMM state, (frames,); and the words, (words,), with their frames.

    `spans` is (words, 2): a word's first frame, and the one after its last.
    """

    score: float
    states: Array
    words: Array
    spans: Array


def best_path(
    graph: Graph, likelihoods: Array, transitions: Transitions, context_states: int = 0
) -> StatePath | None:
    """Search log `likelihoods` (frames, states). None if the frames are too few for any path.

    With `context_states`, a word's span takes in the head and the tail round its body.
    """
    check_memory(len(likelihoods), 8 * len(graph.final))
    score, states, words, spans = _best_path(graph, likelihoods, *transitions, context_states > 0)
    return StatePath(score, states, words, spans) if score > IMPOSSIBLE / 2 else None


def check_memory(frames: int, bytes_per_frame: int) -> None:
    """Refuse a search whose history would not fit."""
    if frames * bytes_per_frame > limits.SEARCH_BYTES:
        raise DataError(
            f"searching {frames} frames under this grammar would take over "
            f"{limits.SEARCH_BYTES >> 20} MB; cut the recording into parts"
        )


@kernel
def sweep(
    graph: Graph, likelihoods: Array, stay: Array, leave: Array, chain_ends: Array
) -> tuple[Array, Array, Array]:
    """The forward pass. Tokens carry the frame at which they entered their chain, so history is
    kept at the nodes alone.

    Returns the nodes' last scores and, for (frames + 1, nodes), the arc that won and the frame at
    which it began. Unless it is empty, `chain_ends` (frames + 1, chains) gets each chain's score.
    """
    frames, nodes, chains = len(likelihoods), len(graph.final), len(graph.first_cell) - 1
    source, target, weight, first_cell = graph.source, graph.target, graph.weight, graph.first_cell
    won, began = np.empty((frames + 1, nodes), np.int32), np.empty((frames + 1, nodes), np.int32)
    node_scores = np.full(nodes, IMPOSSIBLE)
    node_scores[graph.start] = 0.0
    won[0, graph.start] = -1

    # Cell c offers offers[c + 1] to the cell after it. Between frames, the offer of a chain's
    # last cell goes to its node, and the slot is reused for the entry to the next chain.
    cell_stay, cell_leave = cell_values(graph, stay), cell_values(graph, leave)
    cells = len(cell_stay)
    scores, entered = np.full(cells, IMPOSSIBLE), np.zeros(cells, np.int32)
    offers, offered = np.full(cells + 1, IMPOSSIBLE), np.zeros(cells + 1, np.int32)
    emitted = np.zeros(cells, np.float32)
    incoming, first_incoming = graph.incoming, graph.first_incoming
    exit_slots = np.zeros(len(incoming), np.uint32)  # a skip's is slot 0, which offers nothing
    for i, arc in enumerate(incoming):
        exit_slots[i] = first_cell[arc + 1] if arc < chains else 0

    for t in range(frames + 1):
        for node in range(nodes if t > 0 else 0):
            best, winner = IMPOSSIBLE, np.uint32(0)
            for i in range(first_incoming[node], first_incoming[node + 1]):
                offer = offers[exit_slots[i]]
                winner = np.uint32(i) if offer > best else winner
                best = offer if offer > best else best
            node_scores[node] = best
            won[t, node], began[t, node] = incoming[winner], offered[exit_slots[winner]]
        if len(chain_ends):
            for arc in range(chains):
                chain_ends[t, arc] = offers[first_cell[arc + 1]]
        for arc in range(chains, len(source)):
            score, node = node_scores[source[arc]] + weight[arc], target[arc]
            if score > node_scores[node]:
                node_scores[node] = score
                won[t, node], began[t, node] = arc, t
        if t == frames:
            break

        for arc in range(chains):
            offers[first_cell[arc]] = node_scores[source[arc]] + weight[arc]
            offered[first_cell[arc]] = t
        spread_likelihoods(graph.runs, graph.cell_states, likelihoods, t, emitted)
        for c in range(cells):
            stayed, moved = scores[c] + cell_stay[c], offers[c]
            own, other = entered[c], offered[c]
            entered[c] = other if moved > stayed else own
            scores[c] = (moved if moved > stayed else stayed) + emitted[c]
        for c in range(cells):
            offers[c + 1], offered[c + 1] = scores[c] + cell_leave[c], entered[c]
        offers[0] = IMPOSSIBLE
    return node_scores, won, began


@kernel
def align_chain(
    chain: Array, likelihoods: Array, stay: Array, leave: Array, states: Array
) -> float:
    """The best score of passing through the states `chain` in exactly these frames.

    Unless it is empty, `states` (frames,) gets the path.
    """
    frames, size = len(likelihoods), len(chain)
    if frames < size:
        return IMPOSSIBLE
    scores = np.full(size, IMPOSSIBLE)
    moved = np.empty((frames, size), np.bool_)
    for t in range(frames):
        offer = 0.0 if t == 0 else IMPOSSIBLE
        for k in range(size):
            state, before = chain[k], scores[k]
            stayed = before + stay[state]
            moved[t, k] = offer > stayed
            scores[k] = (offer if offer > stayed else stayed) + likelihoods[t, state]
            offer = before + leave[state]
    k = size - 1
    for t in range(len(states) - 1, -1, -1):
        states[t] = chain[k]
        k -= moved[t, k]
    return scores[size - 1] + leave[chain[size - 1]]


@kernel
def _best_path(
    graph: Graph, likelihoods: Array, stay: Array, leave: Array, contexts: bool
) -> tuple[float, Array, Array, Array]:
    frames = len(likelihoods)
    node_scores, won, began = sweep(graph, likelihoods, stay, leave, np.empty((0, 0)))
    node, best = 0, IMPOSSIBLE
    for candidate in range(len(node_scores)):
        if node_scores[candidate] + graph.final[candidate] > best:
            node, best = candidate, node_scores[candidate] + graph.final[candidate]

    states, words = np.zeros(frames, np.int64), np.empty(frames, np.int64)
    spans = np.empty((frames, 2), np.int64)
    place, t, later_end, wants_head = frames, frames, frames, False
    while best > IMPOSSIBLE / 2 and won[t, node] >= 0:
        arc, start = won[t, node], began[t, node]
        if start < t:
            chain = graph.cell_states[graph.first_cell[arc] : graph.first_cell[arc + 1]]
            align_chain(chain, likelihoods[start:t], stay, leave, states[start:t])
            if wants_head:
                spans[place, 0], wants_head = start, False
            if graph.word[arc] >= 0:
                place -= 1
                words[place], wants_head = graph.word[arc], contexts
                spans[place, 0], spans[place, 1] = start, later_end if contexts else t
            later_end = t
        node, t = graph.source[arc], start
    return best, states, words[place:].copy(), spans[place:].copy()
