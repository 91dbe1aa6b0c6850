"""The N best distinct strings, by the tree-trellis search of Soong and Huang.

After the forward sweep, strings grow backwards from the end, best first. The sweep knows exactly
how well any ending can be completed, so strings finish in the order of their scores.
"""

import heapq
from typing import NamedTuple

import numpy as np

from asr.hmm.acoustic_model import Transitions
from asr.numerics.jit import kernel, use_wide_vectors
from asr.search.graph import IMPOSSIBLE, Graph
from asr.search.viterbi import advance, check_memory, start_sweep
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import DataError

_FINISHED = -1  # in place of a word: the ending is a whole string
_ROUNDING = 1e-6


class ScoredString(NamedTuple):
    words: tuple[int, ...]
    score: float


class _Trellis(NamedTuple):
    """What the backward search reads."""

    likelihoods: Array  # (frames, states)
    stay: Array  # (states,)
    leave: Array  # (states,)
    chain_ends: Array  # (chains, frames + 1) the forward score of leaving each chain


def best_strings(
    graph: Graph, likelihoods: Array, transitions: Transitions, count: int
) -> list[ScoredString]:
    """Up to `count` strings, best first, each with the score of its best path."""
    check_memory(len(likelihoods), 8 * (len(graph.final) + len(graph.first_cell)))
    trellis = _Trellis(likelihoods, *transitions, _chain_ends(graph, likelihoods, *transitions))
    room = limits.SEARCH_BYTES // (8 * (len(likelihoods) + 1))
    found, words, parents, gave_up = _search(graph, trellis, count, room)
    if gave_up:
        raise out_of_room()
    strings = []
    for ending, score in found:
        string = []
        while ending > 0:
            string.append(words[ending])
            ending = parents[ending]
        strings.append(ScoredString(tuple(string), score))
    return strings


def out_of_room() -> DataError:
    return DataError(
        "the search ran out of room before it found a valid string: the recording is too "
        "long for it, or far from anything that the grammar allows"
    )


@kernel
def _chain_ends(graph: Graph, likelihoods: Array, stay: Array, leave: Array) -> Array:
    ends = np.empty((len(graph.first_cell) - 1, len(likelihoods) + 1))
    ends[:, 0] = IMPOSSIBLE
    sweep = start_sweep(graph, stay, leave, len(likelihoods))
    advance(graph, sweep, likelihoods, 0, ends, np.empty((0, 0), np.int64))
    return ends


@kernel
def _search(
    graph: Graph, trellis: _Trellis, count: int, room: int
) -> tuple[list[tuple[int, float]], list[int], list[int], bool]:
    """An ending is its first word, its parent, and rows of backward scores: for each node that
    it can start from, the best score from each frame to the end of the recording.

    It also says whether `room` ran out.
    """
    frames, nodes = len(trellis.likelihoods), len(graph.final)
    incoming, bounds = graph.incoming, graph.first_incoming
    after_word = np.zeros(nodes, np.bool_)
    for arc in range(len(graph.word)):
        after_word[graph.target[arc]] |= graph.word[arc] >= 0
    rows, row_nodes = [np.empty(0)], [0]
    words, parents, first_rows = [0][:0], [0][:0], [1]
    found = [(0, 0.0)][:0]
    row_of = np.zeros(nodes, np.int64)  # for the ending in hand; 0 means none
    outlook = np.empty(max(max(graph.word), 0) + 1)
    # Entries are (-score, -parent, word): ties go to the newest, so depth first.
    heap = [(IMPOSSIBLE, 0, 0)]
    while heap and len(found) < count and len(rows) <= room:
        cost, parent, word = heapq.heappop(heap)
        parent, ending = -parent, len(words)
        if word == _FINISHED:
            found.append((parent, -cost))
            continue
        words.append(word)
        parents.append(parent)

        if ending == 0:
            for node in range(nodes):
                if graph.final[node] > IMPOSSIBLE / 2:
                    _row(rows, row_nodes, row_of, node, frames)[frames] = graph.final[node]
        else:
            for row in range(first_rows[parent], first_rows[parent + 1]):
                for arc in incoming[bounds[row_nodes[row]] : bounds[row_nodes[row] + 1]]:
                    if graph.word[arc] == word:
                        before = _row(rows, row_nodes, row_of, graph.source[arc], frames)
                        _step_back(graph, arc, trellis, rows[row], before)

        # Go back through pauses, heads and tails, and note the best outlook for each next word.
        outlook[:] = IMPOSSIBLE
        for node in range(nodes - 1, -1, -1):
            if row_of[node] == 0:
                continue
            after = rows[row_of[node]]
            for arc in incoming[bounds[node] : bounds[node + 1]]:
                label = graph.word[arc]
                if label < 0:
                    before = _row(rows, row_nodes, row_of, graph.source[arc], frames)
                    _step_back(graph, arc, trellis, after, before)
                else:
                    outlook[label] = max(outlook[label], best_sum(trellis.chain_ends[arc], after))

        for label in range(_FINISHED, len(outlook)):
            if label == _FINISHED:
                score = rows[row_of[graph.start]][0] if row_of[graph.start] else IMPOSSIBLE
            else:
                score = outlook[label]
            if score > IMPOSSIBLE / 2:
                child_cost = cost if -score < cost + _ROUNDING else -score
                heapq.heappush(heap, (child_cost, -ending, label))
        row_of[:] = 0

        # Longer endings start only from nodes that a word leads to, so the other rows can go.
        kept = first_rows[-1]
        for row in range(kept, len(rows)):
            if after_word[row_nodes[row]]:
                rows[kept], row_nodes[kept] = rows[row], row_nodes[row]
                kept += 1
        while len(rows) > kept:
            rows.pop()
            row_nodes.pop()
        first_rows.append(kept)
    return found, words, parents, len(rows) > room and len(found) == 0


@kernel
def _row(rows: list[Array], row_nodes: list[int], row_of: Array, node: int, frames: int) -> Array:
    """The backward scores of `node` for the ending in hand, made on first use."""
    if row_of[node] == 0:
        row_of[node] = len(rows)
        rows.append(np.full(frames + 1, IMPOSSIBLE))
        row_nodes.append(node)
    return rows[row_of[node]]


@kernel
def best_sum(forward: Array, backward: Array) -> float:
    use_wide_vectors()
    best = IMPOSSIBLE
    for t in range(len(forward)):
        best = forward[t] + backward[t] if forward[t] + backward[t] > best else best
    return best


@kernel
def _step_back(graph: Graph, arc: int, trellis: _Trellis, after: Array, before: Array) -> None:
    """Carry backward scores (frames + 1,) from an arc's target to its source."""
    use_wide_vectors()
    weight, (likelihoods, stay, leave, chain_ends) = graph.weight[arc], trellis
    if arc >= len(chain_ends):
        for t in range(len(after)):
            before[t] = after[t] + weight if after[t] + weight > before[t] else before[t]
        return
    latest = len(after) - 1
    while latest and after[latest] < IMPOSSIBLE / 2:
        latest -= 1

    first = np.uint64(graph.cell_states[graph.first_cell[arc]])
    size = np.uint64(graph.first_cell[arc + 1] - graph.first_cell[arc])
    if size == 1:  # a pause: its one score stays in a register, which is three times as fast
        score, looping, leaving = IMPOSSIBLE, stay[first], leave[first]
        for t in range(latest - 1, -1, -1):
            stayed, moved = score + looping, after[t + 1] + leaving
            score = (moved if moved > stayed else stayed) + likelihoods[t, first]
            before[t] = score + weight if score + weight > before[t] else before[t]
        return
    scores = np.full(size, IMPOSSIBLE)
    for t in range(latest - 1, -1, -1):
        onward = after[t + 1]
        for k in range(size):
            state = first + size - np.uint64(1) - k
            stayed, moved = scores[k] + stay[state], onward + leave[state]
            onward = scores[k]
            scores[k] = (moved if moved > stayed else stayed) + likelihoods[t, state]
        before[t] = max(before[t], scores[-1] + weight)
