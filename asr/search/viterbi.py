"""The Viterbi search for the best path through a graph. It is exact; beam.py prunes it.

A `Trellis` (trellis.py) is the state of this search, `advance` takes it through some frames, and
`trace` reads a path back from it. graph.py has a worked example of nodes, chains and cells.
"""

from typing import Any, NamedTuple

import numpy as np

from asr.hmm.acoustic_model import Transitions
from asr.search.graph import IMPOSSIBLE, Graph
from asr.search.trellis import Trellis, follow_skips, spread_likelihoods, start_trellis
from asr.support import limits
from asr.support.arrays import Array
from asr.support.compiling.jit import brief_kernel, inner_kernel, kernel, use_wide_vectors
from asr.support.errors import DataError

_index: Any = np.int64  # numba needs one type for each variable, and `int` would not widen it
UNWANTED = np.empty((0, 0))  # in place of an array that `advance` would fill


class OutOfRoom(DataError):
    """The error for a search that would take more memory than it may."""


class StatePath(NamedTuple):
    """A path through a graph: its log score, each frame's HMM state, and its words' frames.

    `states` is (frames,) and `words` is (words,). `spans` is (words, 2): a word's first frame, and
    the one after its last.
    """

    score: float
    states: Array
    words: Array
    spans: Array


def best_path(
    graph: Graph, likelihoods: Array, transitions: Transitions, context_states: int = 0
) -> StatePath | None:
    """Find the best path through `graph` by Viterbi, given log `likelihoods` (frames, states).

    Returns None if the frames are too few for any path. With `context_states`, a word's span takes
    in the head and the tail round its body.
    """
    check_memory(len(likelihoods), 8 * len(graph.final))
    trellis = start_trellis(graph, transitions, len(likelihoods))
    advance(graph, trellis, likelihoods, 0, UNWANTED, UNWANTED, UNWANTED)
    return path_of(graph, trellis, likelihoods, transitions, context_states)


def path_of(
    graph: Graph,
    trellis: Trellis,
    likelihoods: Array,
    transitions: Transitions,
    context_states: int,
) -> StatePath | None:
    """Read the best path back from a trellis that has been through all of `likelihoods`."""
    ends = trellis.node_scores + graph.final
    node = int(ends.argmax())
    score = float(ends[node])
    if score <= IMPOSSIBLE / 2:
        return None
    states, words = np.empty((2, len(likelihoods)), np.int64)
    spans = np.empty((len(likelihoods), 2), np.int64)
    first = _read_path(
        graph.source,
        trellis.won,
        trellis.began,
        node,
        graph.word,
        graph.first_cell,
        graph.cell_states,
        context_states > 0,
        likelihoods,
        transitions.stay,
        transitions.leave,
        states,
        words,
        spans,
    )
    return StatePath(score, states, words[first:], spans[first:])


def path_score(states: Array, likelihoods: Array, transitions: Transitions) -> float:
    """Add up the log score of a path that leaves a state only for another, or at its end."""
    return _path_score(states, likelihoods, *transitions)


@brief_kernel
def _path_score(states: Array, likelihoods: Array, stay: Array, leave: Array) -> float:
    score = 0.0
    for t in range(len(states)):
        state = states[t]
        is_last = t + 1 == len(states) or states[t + 1] != state
        score += likelihoods[t, state] + (leave[state] if is_last else stay[state])
    return score


def check_memory(frames: int, bytes_per_frame: int, most: int | None = None) -> None:
    """Raise OutOfRoom if a search's history would exceed `most` bytes, or else the usual limit."""
    most = most or limits.SEARCH_BYTES
    if frames * bytes_per_frame > most:
        raise OutOfRoom(
            f"searching {frames} frames under this grammar would take over "
            f"{most >> 20} MB; cut the recording into parts"
        )


@kernel
def advance(
    graph: Graph,
    trellis: Trellis,
    likelihoods: Array,
    first: int,
    chain_ends: Array,
    cell_scores: Array,
    leaders: Array,
) -> None:
    """Run Viterbi over `likelihoods` (frames, states) in `trellis`, which has seen `first` frames.

    Three arrays are filled unless they are empty: `chain_ends` (chains, all frames + 1) with the
    score of leaving each chain, `cell_scores` (frames, cells) with that of being about to emit the
    frame, and `leaders` (frames, 2) with the best cell and its entry frame.
    """
    use_wide_vectors()
    scores, entered, node_scores, won, began, cell_stay, cell_leave = trellis
    cells = len(scores)
    nodes = len(node_scores)
    chains = len(graph.first_cell) - 1
    source = graph.source
    target = graph.target
    weight = graph.weight
    first_cell = graph.first_cell

    # Cell c offers offers[c + 1] to the cell after it. Between frames, the offer of a chain's
    # last cell goes to its node, and the slot is reused for the entry to the next chain.
    offers = np.empty(cells + 1)
    offered = np.empty(cells + 1, np.int32)
    emitted = np.empty(cells, np.float32)
    for c in range(cells):
        offers[c + 1] = scores[c] + cell_leave[c]
        offered[c + 1] = entered[c]
        emitted[c] = 0

    for row in range(len(likelihoods)):
        t = first + row
        for arc in range(chains):
            offers[first_cell[arc]] = node_scores[source[arc]] + weight[arc]
            offered[first_cell[arc]] = t
        spread_likelihoods(graph.runs, graph.cell_states, likelihoods, row, emitted)
        for c in range(cells):
            stayed = scores[c] + cell_stay[c]
            moved = offers[c]
            own = entered[c]
            other = offered[c]
            entered[c] = other if moved > stayed else own
            scores[c] = (moved if moved > stayed else stayed) + emitted[c]
        for c in range(cells):
            offers[c + 1] = scores[c] + cell_leave[c]
            offered[c + 1] = entered[c]

        arcs = won[t + 1]
        starts = began[t + 1]
        for node in range(nodes):
            node_scores[node] = IMPOSSIBLE
            arcs[node] = -1
        for arc in range(chains):
            slot = first_cell[arc + 1]
            reached = target[arc]
            if offers[slot] > node_scores[reached]:
                node_scores[reached] = offers[slot]
                arcs[reached] = arc
                starts[reached] = offered[slot]
        follow_skips(chains, source, target, weight, node_scores, won, began, t + 1)
        if len(chain_ends):
            for arc in range(chains):
                chain_ends[arc, t + 1] = offers[first_cell[arc + 1]]
        if len(cell_scores):
            for c in range(cell_scores.shape[1]):
                cell_scores[row, c] = scores[c] - emitted[c]
        if len(leaders):
            leader = 0
            lead = scores[0]
            for c in range(len(graph.cell_states)):
                if scores[c] > lead:
                    leader = c
                    lead = scores[c]
            leaders[row, 0] = leader
            leaders[row, 1] = entered[leader]


@inner_kernel
def trace(
    source: Array, won: Array, began: Array, node: int, frames: int
) -> list[tuple[int, int, int]]:
    """Trace back the chains by which `node` was best reached after `frames` frames, last first.

    Each is its arc, its first frame, and the frame after its last.
    """
    chains = [(0, 0, 0) for _ in range(0)]
    place = _index(node)
    t = frames
    while won[t, place] >= 0:
        arc = _index(won[t, place])
        start = _index(began[t, place])
        if start < t:
            chains.append((arc, start, t))
        place = _index(source[arc])
        t = start
    return chains


@inner_kernel
def _align_chain(
    chain: Array, likelihoods: Array, stay: Array, leave: Array, states: Array
) -> None:
    """Fill `states` with the best path through the states `chain` in exactly these frames."""
    frames = len(likelihoods)
    size = len(chain)
    scores = np.empty(size)
    moved = np.empty((frames, size), np.bool_)
    for t in range(frames):
        offer = 0.0 if t == 0 else IMPOSSIBLE
        for k in range(size):
            state = chain[k]
            before = scores[k] if t else IMPOSSIBLE
            stayed = before + stay[state]
            moved[t, k] = offer > stayed
            scores[k] = (offer if offer > stayed else stayed) + likelihoods[t, state]
            offer = before + leave[state]
    k = size - 1
    for t in range(len(states) - 1, -1, -1):
        states[t] = chain[k]
        k -= moved[t, k]


@brief_kernel
def _read_path(
    source: Array,
    won: Array,
    began: Array,
    node: int,
    arc_words: Array,
    first_cell: Array,
    cell_states: Array,
    contexts: bool,
    likelihoods: Array,
    stay: Array,
    leave: Array,
    states: Array,
    words: Array,
    spans: Array,
) -> int:
    """Trace back the best path into `states`, and the last rows of `words` and `spans`.

    Returns the first of those rows.
    """
    place = len(likelihoods)
    later_end = len(likelihoods)
    wants_head = False
    for arc, start, end in trace(source, won, began, node, len(likelihoods)):
        chain = cell_states[first_cell[arc] : first_cell[arc + 1]]
        _align_chain(chain, likelihoods[start:end], stay, leave, states[start:end])
        if wants_head:
            spans[place, 0] = start
            wants_head = False
        if arc_words[arc] >= 0:
            place -= 1
            words[place] = arc_words[arc]
            wants_head = contexts
            spans[place, 0] = start
            spans[place, 1] = later_end if contexts else end
        later_end = end
    return place
