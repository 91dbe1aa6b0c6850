"""The backward scores of a string's ending, over only the frames where they matter.

An ending has a row for each node that it can start from: the best score from each frame to the end
of the recording. A frame matters if, with the forward score, a whole path could clear a `floor`.
"""

from typing import NamedTuple

import numpy as np

from asr.numerics.jit import borrowing_kernel, kernel
from asr.search.graph import IMPOSSIBLE, Graph
from asr.search.viterbi import advance, start_sweep
from asr.support.arrays import Array

_ONE = np.uint64(1)  # unsigned indices spare the test for negative ones


class Forecast(NamedTuple):
    """Log scores of single steps, and then of the forward sweep."""

    staying: Array  # (states, frames) emitting the frame, and taking the self-loop
    leaving: Array  # (states, frames) emitting the frame, and moving on
    cells: Array  # (frames, cells) being there, about to emit the frame
    exits: Array  # (chains, frames + 1) leaving the chain
    scratch: Array  # (cells + 1,) room for one chain's backward scores


class Rows(NamedTuple):
    """A stack of rows, in which those of one ending lie together."""

    scores: Array  # (rows, frames + 1) IMPOSSIBLE outside the row's window
    windows: Array  # (rows, 2) its first frame, and the one after its last
    nodes: Array  # (rows,)


@kernel
def make_forecast(graph: Graph, likelihoods: Array, stay: Array, leave: Array) -> Forecast:
    frames = len(likelihoods)
    cells = np.empty((frames, len(graph.cell_states)))
    exits = np.full((len(graph.first_cell) - 1, frames + 1), IMPOSSIBLE)
    sweep = start_sweep(graph, stay, leave, frames)
    for t in range(frames):
        advance(graph, sweep, likelihoods[t : t + 1], t, exits, np.empty((0, 0), np.int64))
        for cell, state in enumerate(graph.cell_states):
            cells[t, cell] = sweep.scores[cell] - likelihoods[t, state]
    staying, leaving = (likelihoods + stay).T.copy(), (likelihoods + leave).T.copy()
    return Forecast(staying, leaving, cells, exits, np.empty(len(graph.cell_states) + 1))


@kernel
def empty_rows(count: int, frames: int) -> Rows:
    windows = np.zeros((count, 2), np.int64)
    windows[:, 0] = frames + 1
    return Rows(np.full((count, frames + 1), IMPOSSIBLE), windows, np.zeros(count, np.int64))


@kernel
def doubled(rows: Rows) -> Rows:
    more = empty_rows(len(rows.nodes), rows.scores.shape[1] - 1)
    return Rows(
        np.concatenate((rows.scores, more.scores)),
        np.concatenate((rows.windows, more.windows)),
        np.concatenate((rows.nodes, more.nodes)),
    )


@borrowing_kernel
def clear(rows: Rows, first: int, end: int) -> None:
    for row in range(first, end):
        rows.scores[row, rows.windows[row, 0] : rows.windows[row, 1]] = IMPOSSIBLE
        rows.windows[row, 0], rows.windows[row, 1] = rows.scores.shape[1], 0


@borrowing_kernel
def grow(
    graph: Graph, forecast: Forecast, rows: Rows, parent: int, own: int, word: int, floor: float
) -> int:
    """Make an ending's rows, from `own` on, out of those from `parent` on. Returns where they end.

    They go back through `word`, and then through pauses, heads and tails, from later nodes first.
    The rows from 0 on are those of the empty ending, which has neither parent nor word.
    """
    scores, windows, nodes = rows
    top = own if own else _start_at_finals(graph, rows)
    after, last_node = parent - 1, len(graph.final)
    while True:
        after, label = after + 1, word
        if after >= own:
            after, label = _latest_before(nodes, own, top, last_node), -1
            if after < 0:
                return top
            last_node = nodes[after]
        for i in range(graph.first_incoming[nodes[after]], graph.first_incoming[nodes[after] + 1]):
            arc, before = graph.incoming[i], own
            if graph.word[arc] != label:
                continue
            while before < top and nodes[before] != graph.source[arc]:
                before += 1
            window = windows[after, 0], windows[after, 1]
            first, end = _step_back(
                graph, forecast, arc, scores[after], window, scores[before], floor
            )
            if first < end:
                nodes[before], top = graph.source[arc], max(top, before + 1)
                windows[before, 0] = min(windows[before, 0], first)
                windows[before, 1] = max(windows[before, 1], end)


@kernel
def _start_at_finals(graph: Graph, rows: Rows) -> int:
    top, times = 0, rows.scores.shape[1]
    for node in range(len(graph.final)):
        if graph.final[node] > IMPOSSIBLE / 2:
            rows.nodes[top], rows.scores[top, -1] = node, graph.final[node]
            rows.windows[top, 0], rows.windows[top, 1] = times - 1, times
            top += 1
    return top


@kernel
def _latest_before(nodes: Array, first: int, end: int, limit: int) -> int:
    """The row from `first` to `end` with the highest node under `limit`, or -1."""
    latest = -1
    for row in range(first, end):
        if nodes[row] < limit and (latest < 0 or nodes[row] > nodes[latest]):
            latest = row
    return latest


@borrowing_kernel
def _step_back(
    graph: Graph,
    forecast: Forecast,
    arc: int,
    after: Array,
    window: tuple[int, int],
    before: Array,
    floor: float,
) -> tuple[int, int]:
    """Carry the row `after` back along an arc into the row `before`. Returns the new window."""
    (first, end), weight = window, graph.weight[arc]
    if arc >= len(forecast.exits):
        for t in range(np.uint64(first), np.uint64(end)):
            before[t] = max(before[t], after[t] + weight)
        return first, end
    while first < end and forecast.exits[arc, end - 1] + after[end - 1] <= floor:
        end -= 1
    while first < end and forecast.exits[arc, first] + after[first] <= floor:
        first += 1
    if first >= end:
        return first, end
    cell, size = graph.first_cell[arc], graph.first_cell[arc + 1] - graph.first_cell[arc]
    chain = np.uint64(cell), np.uint64(graph.cell_states[cell]), np.uint64(size)
    if size == 1:
        return _through_one(forecast, chain, weight, after, (first, end), before, floor), end - 1
    return _through_many(forecast, chain, weight, after, (first, end), before, floor), end - 1


@borrowing_kernel
def _through_many(
    forecast: Forecast,
    chain: tuple[np.uint64, np.uint64, np.uint64],
    weight: float,
    after: Array,
    window: tuple[int, int],
    before: Array,
    floor: float,
) -> int:
    """`chain` is its first cell, its first state and its size. Returns the first frame reached."""
    cell, state, size = chain
    staying, leaving = forecast.staying[state:], forecast.leaving[state:]
    scores = forecast.scratch
    scores[:size] = IMPOSSIBLE
    for frame in range(window[1] - 2, -1, -1):
        t = np.uint64(frame)
        scores[size] = after[t + _ONE]
        for k in range(size):
            scores[k] = max(scores[k] + staying[k, t], scores[k + _ONE] + leaving[k, t])
        if frame < window[0] and frame % 4 == 0:  # nothing new comes in, so it may have died out
            peak = IMPOSSIBLE
            for k in range(size):
                peak = max(peak, scores[k] + forecast.cells[t, cell + k])
            if peak <= floor:
                return frame + 1
        before[t] = max(before[t], scores[0] + weight)
    return 0


@borrowing_kernel
def _through_one(
    forecast: Forecast,
    chain: tuple[np.uint64, np.uint64, np.uint64],
    weight: float,
    after: Array,
    window: tuple[int, int],
    before: Array,
    floor: float,
) -> int:
    """The same for a pause. Its one score stays in a register, which is several times as fast."""
    cell, state, _ = chain
    staying, leaving, score = forecast.staying[state], forecast.leaving[state], IMPOSSIBLE
    for frame in range(window[1] - 2, -1, -1):
        t = np.uint64(frame)
        score = max(score + staying[t], after[t + _ONE] + leaving[t])
        if frame < window[0] and score + forecast.cells[t, cell] <= floor:
            return frame + 1
        before[t] = max(before[t], score + weight)
    return 0
