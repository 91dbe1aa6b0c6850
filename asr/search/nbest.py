"""The N best distinct strings, by the tree-trellis search of Soong and Huang.

After the forward pass, strings grow backwards from the end, best first. That pass knows exactly
how well any suffix can be completed, so strings finish in the order of their scores. For the same
reason each entry of the queue is sure to give a string, so once it has as many as are wanted, no
path below the last of them need be followed.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from asr.hmm.acoustic_model import Transitions
from asr.search.backward import (
    NOWHERE,
    ForwardScores,
    Rows,
    empty_rows,
    forward_scores,
    grow,
    look_ahead,
    move_row,
    pruned_forward_scores,
    row_counts,
)
from asr.search.graph import IMPOSSIBLE, Graph
from asr.search.viterbi import OutOfRoom, StatePath, best_path, check_memory, path_of
from asr.support import limits
from asr.support.arrays import Array
from asr.support.compiling.jit import inner_kernel, kernel

_FINISHED = -1  # in place of a word: the suffix is a whole string
_DONE, _ROWS_FULL, _NO_ROOM = range(3)  # how a search ends
_ROUNDING = 1e-6
_CELL_SCORE_BYTES = 16 << 20  # past this, every cell's forward score costs more than it saves
_FEWEST_PRUNED_CELLS = 4000


class ScoredString(NamedTuple):
    """A string of word numbers, and the log score of its best path."""

    words: tuple[int, ...]
    score: float


def shared_ends(words: Sequence[int], rival: Sequence[int]) -> tuple[int, int]:
    """Count the words that two strings share at their starts, and then at their ends."""
    before = 0
    after = 0
    most = min(len(words), len(rival))
    while before < most and words[before] == rival[before]:
        before += 1
    while before + after < most and words[-1 - after] == rival[-1 - after]:
        after += 1
    return before, after


def best_strings(
    graph: Graph,
    likelihoods: Array,
    transitions: Transitions,
    count: int,
    most_bytes: int | None = None,
) -> list[ScoredString]:
    """Find the `count` best distinct strings, best first, each with the score of its best path.

    There are fewer if the search would take over `most_bytes`, or the usual limit.
    """
    check_memory(len(likelihoods), 8 * (len(graph.final) + len(graph.first_cell)), most_bytes)
    forward, _ = forward_scores(graph, likelihoods, transitions, False)
    return _strings(graph, forward, count, IMPOSSIBLE / 2, most_bytes)


def best_path_and_rivals(
    graph: Graph,
    likelihoods: Array,
    transitions: Transitions,
    context_states: int,
    count: int,
    margin: float,
    most_bytes: int | None = None,
    beam: float | None = None,
) -> tuple[StatePath | None, list[ScoredString]]:
    """Find the best path, and up to `count` strings within `margin` of it, in one forward pass.

    The path's own string comes first. There are none if the search for them has no room. A `beam`
    prunes the search of a large graph, which is made again in full if that leaves no path.
    """
    frames = len(likelihoods)
    most = most_bytes or limits.SEARCH_BYTES
    history_bytes = 8 * frames * (2 * len(graph.final) + len(graph.first_cell))
    if len(graph.cell_states) < _FEWEST_PRUNED_CELLS:
        beam = None
    if history_bytes > 2 * most or not (count > 1 or beam):
        check_memory(frames, 8 * len(graph.final), 2 * most)  # N-best searches keep two such tables
        return best_path(graph, likelihoods, transitions, context_states), []

    path = None
    if beam:
        forward, trellis = pruned_forward_scores(graph, likelihoods, transitions, beam)
        path = path_of(graph, trellis, likelihoods, transitions, context_states)
    if path is None:
        with_cells = 8 * frames * len(graph.cell_states) <= _CELL_SCORE_BYTES
        forward, trellis = forward_scores(graph, likelihoods, transitions, with_cells)
        path = path_of(graph, trellis, likelihoods, transitions, context_states)
    if path and count > 1:
        with suppress(OutOfRoom):
            return path, _strings(graph, forward, count, path.score - margin, most)
    return path, []


def _strings(
    graph: Graph, forward: ForwardScores, count: int, floor: float, most_bytes: int | None
) -> list[ScoredString]:
    frames = len(forward.likelihoods)
    room = (most_bytes or limits.SEARCH_BYTES) // (8 * (frames + 1))
    nodes = len(graph.final)
    for size in row_counts(nodes, 32 + 4 * count + nodes // 4, nodes + room + 1):
        outcome = _search(graph, forward, empty_rows(size, frames), count, floor, room)
        found, words, parents, ending = outcome
        if ending != _ROWS_FULL:
            break
    if ending != _DONE and not found:
        raise out_of_room()
    strings = []
    for suffix, score in found:
        string = []
        while suffix > 0:
            string.append(words[suffix])
            suffix = parents[suffix]
        strings.append(ScoredString(tuple(string), score))
    return strings


def out_of_room() -> OutOfRoom:
    """Make the error for a search that reached its limit before it found a valid string."""
    return OutOfRoom(
        "the search ran out of room before it found a valid string: the recording is too "
        "long for it, or far from anything that the grammar allows"
    )


@kernel
def _search(
    graph: Graph, forward: ForwardScores, rows: Rows, count: int, floor: float, room: int
) -> tuple[list[tuple[int, float]], list[int], list[int], int]:
    """Grow suffixes best first until `count` whole strings are found.

    Returns those as (suffix, score), each suffix's first word, each one's parent, and how it ended.
    `room` counts every suffix's rows, even once they are dropped, so it limits the time too.
    """
    nodes = len(graph.final)
    after_word = [False for _ in range(nodes)]
    last_word = 0
    for arc in range(len(graph.word)):
        if graph.word[arc] >= 0:
            after_word[graph.target[arc]] = True
            last_word = max(last_word, graph.word[arc])
    words = [0 for _ in range(0)]
    parents = [0 for _ in range(0)]
    first_rows = [0]
    found = [(0, 0.0) for _ in range(0)]
    bounds = np.empty(last_word + 1)
    # Entries are (-score, -parent, word), in order: ties go to the newest, so depth first.
    queue = [(IMPOSSIBLE, 0, 0)]
    while len(queue) > 0 and room >= 0:
        if first_rows[-1] + nodes >= len(rows.nodes):
            _drop_unneeded_rows(rows, first_rows, queue)
            spare = min(first_rows[-1], room)  # so that dropping is seldom needed
            if first_rows[-1] + spare + nodes >= len(rows.nodes):
                return found, words, parents, _ROWS_FULL
        cost, parent, word = queue.pop(0)
        parent = -parent
        suffix = len(words)
        own = first_rows[-1]
        if word == _FINISHED:
            found.append((parent, -cost))
            continue
        words.append(word)
        parents.append(parent)
        inherited = first_rows[parent], first_rows[min(parent + 1, suffix)]
        top = grow(graph, forward, rows, inherited, own, word, floor)

        for label in range(len(bounds)):
            bounds[label] = IMPOSSIBLE
        whole = look_ahead(graph, forward, rows, own, top, bounds)
        for label in range(_FINISHED, len(bounds)):
            score = whole if label == _FINISHED else bounds[label]
            if score > floor:
                is_tie = -score < cost + _ROUNDING
                child_cost = cost if is_tie else -score
                child = (child_cost, -suffix, label)
                place = len(queue)
                while place > 0 and child < queue[place - 1]:
                    place -= 1
                queue.insert(place, child)
                if len(found) + len(queue) > count:
                    queue.pop()
        if len(found) + len(queue) == count:
            floor = max(floor, -queue[-1][0] - 2 * _ROUNDING)

        # Longer suffixes start only from nodes that a word leads to, so the other rows can go.
        kept = own
        for row in range(own, top):
            is_kept = after_word[rows.nodes[row]]
            move_row(rows, row, kept if is_kept else NOWHERE)
            kept += is_kept
        first_rows.append(kept)
        room -= kept - own
    return found, words, parents, _DONE if room >= 0 else _NO_ROOM


@inner_kernel
def _drop_unneeded_rows(
    rows: Rows, first_rows: list[int], queue: list[tuple[float, int, int]]
) -> None:
    """Drop the rows of each suffix that no entry of `queue` would extend, and close the gaps."""
    kept = 0
    for suffix in range(len(first_rows) - 1):
        first = first_rows[suffix]
        first_rows[suffix] = kept
        is_needed = False
        if first < first_rows[suffix + 1]:
            for _, parent, _ in queue:
                is_needed |= -parent == suffix
        for row in range(first, first_rows[suffix + 1]):
            move_row(rows, row, kept if is_needed else NOWHERE)
            kept += is_needed
    first_rows[-1] = kept
