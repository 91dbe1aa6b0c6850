"""The backward pass of the N-best search and the search of a list: strings grow from their ends.

A suffix has a row for each node that it can start from: the best score from each frame to the end
of the recording. Only the frames where, with the forward score, a whole path could clear a `floor`
are computed.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from asr.hmm.acoustic_model import Transitions
from asr.search.beam import advance_in_beam
from asr.search.graph import IMPOSSIBLE, Graph
from asr.search.trellis import Trellis, start_trellis
from asr.search.viterbi import UNWANTED, advance
from asr.support.arrays import Array
from asr.support.compiling.jit import borrowing_kernel, use_wide_vectors
from asr.support.compiling.vector_math import larger

NOWHERE = -1
_ONE = np.uint64(1)  # unsigned indices spare the test for negative ones


class ForwardScores(NamedTuple):
    """The log scores that the backward pass reads: single steps', and then the forward pass's."""

    likelihoods: Array  # (frames, states)
    stay: Array  # (states,)
    leave: Array  # (states,)
    cells: Array  # (frames, cells) being there, about to emit the frame; or (frames, 1), the best
    exits: Array  # (chains, frames + 1) leaving the chain
    scratch: Array  # (cells + 1,) room for one chain's backward scores


class Rows(NamedTuple):
    """A stack of rows of backward scores, in which those of one suffix lie together."""

    scores: Array  # (rows, frames + 1) IMPOSSIBLE outside the row's window
    windows: Array  # (rows, 2) its first frame, and the one after its last
    nodes: Array  # (rows,)


def forward_scores(
    graph: Graph, likelihoods: Array, transitions: Transitions, with_cells: bool
) -> tuple[ForwardScores, Trellis]:
    """Run the forward pass, and keep what the backward pass needs of it.

    The cells' scores are of use only if that pass has a real floor.
    """
    frames = len(likelihoods)
    cells = np.empty((frames if with_cells else 0, len(graph.cell_states)))
    exits = np.empty((len(graph.first_cell) - 1, frames + 1))
    exits[:, 0] = IMPOSSIBLE
    trellis = start_trellis(graph, transitions, frames)
    advance(graph, trellis, likelihoods, 0, exits, cells, UNWANTED)
    scratch = np.empty(len(graph.cell_states) + 1)
    return ForwardScores(likelihoods, *transitions, cells, exits, scratch), trellis


def pruned_forward_scores(
    graph: Graph, likelihoods: Array, transitions: Transitions, beam: float
) -> tuple[ForwardScores, Trellis]:
    """Run the forward pass as `forward_scores` does, but drop the paths that leave the `beam`."""
    frames = len(likelihoods)
    leads = np.empty((frames, 1))
    exits = np.full((len(graph.first_cell) - 1, frames + 1), IMPOSSIBLE)
    trellis = start_trellis(graph, transitions, frames)
    advance_in_beam(graph, trellis, likelihoods, beam, exits, leads)
    scratch = np.empty(len(graph.cell_states) + 1)
    return ForwardScores(likelihoods, *transitions, leads, exits, scratch), trellis


def row_counts(nodes: int, spare: int, most: int) -> Iterator[int]:
    """Yield ever larger sizes for a stack: a row for each node, and some `spare`, up to `most`.

    A search that fills one starts again with the next. That is rare, and a stack that grew inside
    the kernels would make them far slower to compile.
    """
    while nodes + spare < most:
        yield nodes + spare
        spare *= 2
    yield max(most, nodes + 1)


def empty_rows(count: int, frames: int) -> Rows:
    """Allocate a stack of `count` clear rows for a recording of `frames` frames."""
    windows = np.zeros((count, 2), np.int64)
    windows[:, 0] = frames + 1
    return Rows(np.full((count, frames + 1), IMPOSSIBLE), windows, np.zeros(count, np.int64))


@borrowing_kernel
def move_row(rows: Rows, row: int, place: int) -> None:
    """Move a row to the clear row `place`, or to NOWHERE, and leave its own clear."""
    if place == row:
        return
    first = rows.windows[row, 0]
    end = rows.windows[row, 1]
    if place >= 0:
        for t in range(np.uint64(first), np.uint64(end)):
            rows.scores[place, t] = rows.scores[row, t]
        rows.windows[place, 0] = first
        rows.windows[place, 1] = end
        rows.nodes[place] = rows.nodes[row]
    for t in range(np.uint64(first), np.uint64(end)):
        rows.scores[row, t] = IMPOSSIBLE
    rows.windows[row, 0] = rows.scores.shape[1]
    rows.windows[row, 1] = 0


@borrowing_kernel
def grow(
    graph: Graph,
    forward: ForwardScores,
    rows: Rows,
    parent: tuple[int, int],
    own: int,
    word: int,
    floor: float,
) -> int:
    """Extend a suffix backwards by `word`, and compute the longer suffix's backward scores.

    `parent` is the range of the shorter one's rows. The new rows start at `own`, and it returns
    where they end. They go back through `word`, and then through pauses, heads and tails, from
    later nodes first. The rows from 0 on are those of the empty suffix, which has neither parent
    nor word.
    """
    table, windows, nodes = rows
    exits = forward.exits
    top = own if own else _start_at_finals(graph, rows)
    after, parent_end = parent
    last_node = len(graph.final)
    label = word
    while True:
        if label < 0 or after >= parent_end:
            after = _latest_before(nodes, own, top, last_node)
            label = -1
            if after < 0:
                return top
            last_node = nodes[after]
        for i in range(graph.first_incoming[nodes[after]], graph.first_incoming[nodes[after] + 1]):
            arc = graph.incoming[i]
            before = own
            if graph.word[arc] != label:
                continue
            while before < top and nodes[before] != graph.source[arc]:
                before += 1
            first = windows[after, 0]
            end = windows[after, 1]
            weight = graph.weight[arc]
            if arc >= len(exits):  # a skip
                for t in range(np.uint64(first), np.uint64(end)):
                    table[before, t] = larger(table[before, t], table[after, t] + weight)
            else:
                while first < end and exits[arc, end - 1] + table[after, end - 1] <= floor:
                    end -= 1
                while first < end and exits[arc, first] + table[after, first] <= floor:
                    first += 1
                if first < end:
                    cell = graph.first_cell[arc]
                    pair = (np.uint64(after), np.uint64(before))
                    size = np.uint64(graph.first_cell[arc + 1] - cell)
                    chain = np.uint64(cell), np.uint64(graph.cell_states[cell]), size
                    weights = weight, graph.frame_weight[arc]
                    first = _step_back(forward, chain, weights, table, pair, (first, end), floor)
                    end -= 1
            if first < end:
                nodes[before] = graph.source[arc]
                top = max(top, before + 1)
                windows[before, 0] = min(windows[before, 0], first)
                windows[before, 1] = max(windows[before, 1], end)
        after += 1


@borrowing_kernel
def look_ahead(
    graph: Graph, forward: ForwardScores, rows: Rows, own: int, top: int, bounds: Array
) -> float:
    """Raise `bounds`, (words,), to the best score of a whole path with each word before a suffix.

    The suffix has the rows from `own` up to `top`. A word that is not wanted has a bound of minus
    infinity. Returns the suffix's own score as a whole string.
    """
    use_wide_vectors()
    whole = IMPOSSIBLE
    for row in range(own, top):
        node = rows.nodes[row]
        first = rows.windows[row, 0]
        end = rows.windows[row, 1]
        whole = rows.scores[row, 0] if node == graph.start else whole
        for i in range(graph.first_incoming[node], graph.first_incoming[node + 1]):
            arc = graph.incoming[i]
            word = graph.word[arc]
            if word >= 0 and bounds[word] > -np.inf:
                best = bounds[word]
                for t in range(np.uint64(first), np.uint64(end)):
                    score = forward.exits[arc, t] + rows.scores[row, t]
                    best = score if score > best else best
                bounds[word] = best
    return whole


@borrowing_kernel
def _start_at_finals(graph: Graph, rows: Rows) -> int:
    top = 0
    times = rows.scores.shape[1]
    for node in range(len(graph.final)):
        if graph.final[node] > IMPOSSIBLE / 2:
            rows.nodes[top] = node
            rows.scores[top, -1] = graph.final[node]
            rows.windows[top, 0] = times - 1
            rows.windows[top, 1] = times
            top += 1
    return top


@borrowing_kernel
def _latest_before(nodes: Array, first: int, end: int, limit: int) -> int:
    """Return the row from `first` to `end` with the highest node under `limit`, or -1."""
    latest = -1
    for row in range(first, end):
        if nodes[row] < limit and (latest < 0 or nodes[row] > nodes[latest]):
            latest = row
    return latest


@borrowing_kernel
def _step_back(
    forward: ForwardScores,
    chain: tuple[np.uint64, np.uint64, np.uint64],
    weights: tuple[float, float],
    table: Array,
    pair: tuple[np.uint64, np.uint64],
    window: tuple[int, int],
    floor: float,
) -> int:
    """Run Viterbi backwards through one chain, from one of a `pair` of rows to the other.

    Returns the first frame reached. `chain` is its first cell, its first state and its size, and
    `weights` are its own and that of each frame.
    """
    cell, state, size = chain
    after, before = pair
    weight, per_frame = weights
    likelihoods, stay, leave, cells, _, scores = forward
    for k in range(size):
        scores[k] = IMPOSSIBLE
    entry = IMPOSSIBLE
    reached = 0
    pruned_before = window[0] if len(cells) else 0
    last_column = np.uint64(cells.shape[1] - 1)
    for frame in range(window[1] - 2, -1, -1):
        t = np.uint64(frame)
        scores[size] = table[after, t + _ONE]
        # The first state's score stays in a register, which makes a pause three times as fast.
        stayed = entry + stay[state]
        moved = scores[1] + leave[state]
        entry = max(stayed, moved) + (likelihoods[t, state] + per_frame)
        scores[0] = entry
        for k in range(_ONE, size):
            stayed = scores[k] + stay[state + k]
            moved = scores[k + _ONE] + leave[state + k]
            scores[k] = max(stayed, moved) + (likelihoods[t, state + k] + per_frame)
        if frame < pruned_before and frame % 4 == 0:  # nothing comes in, so it may have died out
            peak = IMPOSSIBLE
            for k in range(size):
                peak = max(peak, scores[k] + cells[t, min(cell + k, last_column)])
            if peak <= floor:
                reached = frame + 1
                break
        table[before, t] = max(table[before, t], entry + weight)
    return reached
