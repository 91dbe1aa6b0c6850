"""The N best distinct strings, by the tree-trellis search of Soong and Huang.

After the forward sweep, strings grow backwards from the end, best first. The sweep knows exactly
how well any ending can be completed, so strings finish in the order of their scores.
"""

import heapq
from typing import NamedTuple

import numpy as np

from asr.hmm.acoustic_model import Transitions
from asr.search.grammar import StringFilter
from asr.search.graph import IMPOSSIBLE, Graph
from asr.search.viterbi import advance, check_memory, start_sweep
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import DataError
from asr.support.jit import kernel

_FINISHED = -1  # in place of a word: the ending is a whole string
_ROUNDING = 1e-6


class ScoredString(NamedTuple):
    words: tuple[int, ...]
    score: float


def best_strings(
    graph: Graph,
    likelihoods: Array,
    transitions: Transitions,
    count: int,
    allowed: StringFilter | None = None,
) -> list[ScoredString]:
    """Up to `count` strings, best first, each with the score of its best path."""
    check_memory(len(likelihoods), 8 * (len(graph.final) + len(graph.first_cell)))
    if allowed is None:
        anything = np.zeros(max(graph.word.max(), 0) + 1, np.int32)
        allowed = StringFilter(anything, np.zeros((1, 1), np.int32), np.ones(1, bool))
    room = limits.SEARCH_BYTES // (8 * (len(likelihoods) + 1))
    found, words, parents, gave_up = _search(graph, likelihoods, *transitions, allowed, count, room)
    if gave_up:
        raise DataError(
            "the search ran out of room before it found a valid string: the recording is too "
            "long for it, or far from anything that the grammar allows"
        )
    strings = []
    for ending, score in found:
        string = []
        while ending > 0:
            string.append(words[ending])
            ending = parents[ending]
        strings.append(ScoredString(tuple(string), score))
    return strings


@kernel
def _search(
    graph: Graph,
    likelihoods: Array,
    stay: Array,
    leave: Array,
    allowed: StringFilter,
    count: int,
    room: int,
) -> tuple[list[tuple[int, float]], list[int], list[int], bool]:
    """An ending is its first word, its parent, and rows of backward scores: for each node that
    it can start from, the best score from each frame to the end of the recording."""
    frames, nodes = len(likelihoods), len(graph.final)
    incoming, bounds = graph.incoming, graph.first_incoming
    chain_ends = np.empty((frames + 1, len(graph.first_cell) - 1))
    chain_ends[0] = IMPOSSIBLE
    sweep = start_sweep(graph, stay, leave, frames)
    advance(graph, sweep, likelihoods, 0, chain_ends[1:], np.empty((0, 0), np.int64))

    after_word = np.zeros(nodes, np.bool_)
    for arc in range(len(graph.word)):
        after_word[graph.target[arc]] |= graph.word[arc] >= 0
    rows, row_nodes = [np.empty(0)], [0]
    words, parents, first_rows = [0][:0], [0][:0], [1]
    found = [(0, 0.0)][:0]
    row_of = np.zeros(nodes, np.int64)  # for the ending in hand; 0 means none
    outlook = np.empty(len(allowed.symbols))
    # Entries are (-score, -parent, word, filter state): ties go to the newest, so depth first.
    heap = [(IMPOSSIBLE, 0, 0, 0)]
    while heap and len(found) < count and len(rows) <= room:
        cost, parent, word, filter_state = heapq.heappop(heap)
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
                        _step_back(graph, arc, likelihoods, stay, leave, rows[row], before)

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
                    _step_back(graph, arc, likelihoods, stay, leave, after, before)
                elif allowed.steps[filter_state, allowed.symbols[label]] >= 0:
                    best = outlook[label]
                    for t in range(frames + 1):
                        if chain_ends[t, arc] + after[t] > best:
                            best = chain_ends[t, arc] + after[t]
                    outlook[label] = best

        for label in range(_FINISHED, len(outlook)):
            if label == _FINISHED:
                whole = row_of[graph.start] > 0 and allowed.complete[filter_state]
                score, state = rows[row_of[graph.start]][0] if whole else IMPOSSIBLE, 0
            else:
                score, state = outlook[label], allowed.steps[filter_state, allowed.symbols[label]]
            if score > IMPOSSIBLE / 2:
                child_cost = cost if -score < cost + _ROUNDING else -score
                heapq.heappush(heap, (child_cost, -ending, label, int(state)))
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
def _step_back(
    graph: Graph,
    arc: int,
    likelihoods: Array,
    stay: Array,
    leave: Array,
    after: Array,
    before: Array,
) -> None:
    """Carry backward scores (frames + 1,) from an arc's target to its source."""
    weight = graph.weight[arc]
    if arc >= len(graph.first_cell) - 1:
        for t in range(len(after)):
            before[t] = max(before[t], after[t] + weight)
        return
    first = np.uint64(graph.cell_states[graph.first_cell[arc]])
    size = np.uint64(graph.first_cell[arc + 1] - graph.first_cell[arc])
    scores = np.full(size, IMPOSSIBLE)
    for t in range(len(likelihoods) - 1, -1, -1):
        onward = after[t + 1]
        for k in range(size):
            state = first + size - np.uint64(1) - k
            stayed, moved = scores[k] + stay[state], onward + leave[state]
            onward = scores[k]
            scores[k] = (moved if moved > stayed else stayed) + likelihoods[t, state]
        before[t] = max(before[t], scores[-1] + weight)
