"""The best strings of a list, by branch and bound over its trie. The search is exact.

Strings grow backwards as in nbest.py, but under a list the forward sweep gives only a bound. If
what was said is not listed, thousands of endings must be tried. So they grow depth first, which
takes little memory and soon finds whole strings. The worst of those that are kept is a floor, and
endings and frames that cannot clear it are passed over.
"""

import numpy as np

from asr.hmm.acoustic_model import Transitions
from asr.numerics.jit import borrowing_kernel, kernel
from asr.search.endings import Forecast, Rows, clear, doubled, empty_rows, grow, make_forecast
from asr.search.grammar import StringFilter, string_filter
from asr.search.graph import IMPOSSIBLE, Graph
from asr.search.nbest import ScoredString, best_sum, out_of_room
from asr.search.viterbi import check_memory
from asr.support import limits
from asr.support.arrays import Array


def best_listed(
    graph: Graph, likelihoods: Array, transitions: Transitions, count: int, allowed: StringFilter
) -> list[ScoredString]:
    """Up to `count` strings that are `allowed`, best first, each with its best path's score."""
    frames = len(likelihoods)
    check_memory(frames, 8 * (len(graph.cell_states) + len(graph.first_cell)))
    forecast = make_forecast(graph, likelihoods, *transitions)
    # Words that share a symbol, as oh and zero do, would multiply the endings. So the best strings
    # of symbols are found first, and only those are tried in each of their wordings.
    symbols = np.where(graph.word >= 0, allowed.symbols[graph.word], graph.word)
    by_symbol = allowed._replace(symbols=np.arange(allowed.steps.shape[1], dtype=np.int32))
    found, untried = _best_of(graph._replace(word=symbols), forecast, by_symbol, count)
    if found:
        few = string_filter([each.words for each in found], allowed.symbols, len(by_symbol.symbols))
        found, untried_wording = _best_of(graph, forecast, few, count)
        untried = max(untried, untried_wording)
    certain = [each for each in found if each.score >= untried]
    if untried > IMPOSSIBLE and not certain:
        raise out_of_room()
    return certain


def _best_of(
    graph: Graph, forecast: Forecast, allowed: StringFilter, count: int
) -> tuple[list[ScoredString], float]:
    """The best that `_search` finds, in order, and the bound on any that it had to leave."""
    scores, strings = np.full(count, IMPOSSIBLE / 2), np.full((count, limits.STRING_WORDS + 1), -1)
    room = limits.LIST_ENDINGS, limits.SEARCH_BYTES // (16 * forecast.exits.shape[1])
    untried = _search(graph, forecast, allowed, scores, strings, *room)
    return [
        ScoredString(tuple(strings[n][strings[n] >= 0][::-1].tolist()), float(scores[n]))
        for n in np.argsort(-scores, kind="stable")
        if scores[n] > IMPOSSIBLE / 2
    ], untried


@kernel
def _search(
    graph: Graph,
    forecast: Forecast,
    allowed: StringFilter,
    best: Array,
    strings: Array,
    most_endings: int,
    most_rows: int,
) -> float:
    """Fill the `best` scores and their `strings`, which run from the last word back.

    If it has to give up, it returns the best bound among the endings that were not tried.
    """
    nodes = len(graph.final)
    rows, top, floor = empty_rows(nodes + 64, len(forecast.cells)), 0, best[0]
    words = np.zeros(strings.shape[1], np.int64)  # of the ending in hand, from the last back
    starts = np.zeros(len(words) + 2, np.int64)  # the first row of each of its own endings
    outlook = np.empty(len(allowed.symbols))
    waiting = [(-IMPOSSIBLE, 0, 0, 0)]  # each ending's bound, length, first word and trie state
    while waiting and most_endings and top + nodes <= most_rows:
        bound, length, word, state = waiting.pop()
        if bound <= floor:
            continue
        own, parent = starts[length], starts[max(0, length - 1)]
        words[length - 1], most_endings = word, most_endings - 1
        clear(rows, own, top)
        if own + nodes >= len(rows.nodes):
            rows = doubled(rows)
        top = starts[length + 1] = grow(graph, forecast, rows, parent, own, word, floor)

        outlook[:] = IMPOSSIBLE
        for row in range(own, top):
            _look_ahead(graph, forecast, allowed, state, rows, row, outlook)
            whole = rows.nodes[row] == graph.start and allowed.complete[state]
            if whole and rows.scores[row, 0] > floor:
                floor = _keep(rows.scores[row, 0], words[:length], best, strings)
        for _ in range(len(outlook)):
            label = _least_above(outlook, floor)  # so the best ends on top of the stack
            if label < 0:
                break
            onward = int(allowed.steps[state, allowed.symbols[label]])
            waiting.append((outlook[label], length + 1, label, onward))
            outlook[label] = IMPOSSIBLE
    untried = IMPOSSIBLE
    for entry in waiting:
        untried = max(untried, entry[0])
    return untried


@borrowing_kernel
def _look_ahead(
    graph: Graph,
    forecast: Forecast,
    allowed: StringFilter,
    state: int,
    rows: Rows,
    row: int,
    outlook: Array,
) -> None:
    """Raise `outlook`, (words,), to the best whole score with each allowed word before a row."""
    node, first, end = rows.nodes[row], rows.windows[row, 0], rows.windows[row, 1]
    for i in range(graph.first_incoming[node], graph.first_incoming[node + 1]):
        arc = graph.incoming[i]
        word = graph.word[arc]
        if word >= 0 and allowed.steps[state, allowed.symbols[word]] >= 0:
            best = best_sum(forecast.exits[arc, first:end], rows.scores[row, first:end])
            outlook[word] = max(outlook[word], best)


@kernel
def _keep(score: float, words: Array, best: Array, strings: Array) -> float:
    """Let a string replace the worst that is kept. Returns the worst score that is left."""
    worst = _least_above(best, IMPOSSIBLE)
    best[worst] = score
    for n in range(strings.shape[1]):
        strings[worst, n] = words[n] if n < len(words) else -1
    return min(best)


@kernel
def _least_above(scores: Array, floor: float) -> int:
    """The place of the lowest score above `floor`, or -1."""
    least = -1
    for n in range(len(scores)):
        if scores[n] > floor and (least < 0 or scores[n] < scores[least]):
            least = n
    return least
