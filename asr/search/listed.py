"""Finding the best strings of a list, by exact branch and bound over its trie.

Strings grow backwards as in nbest.py, but under a list the forward pass gives only a bound. If
what was said is not listed, thousands of suffixes must be tried. So they grow depth first, which
takes little memory and soon finds whole strings. The worst of those that are kept is a floor, and
suffixes and frames that cannot clear it are passed over.
"""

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
    row_counts,
)
from asr.search.graph import IMPOSSIBLE, Graph
from asr.search.nbest import ScoredString, out_of_room
from asr.search.viterbi import check_memory
from asr.search.word_graph import SuffixTrie, suffix_trie
from asr.support import limits
from asr.support.arrays import Array
from asr.support.compiling.jit import inner_kernel, kernel


def best_listed(
    graph: Graph,
    likelihoods: Array,
    transitions: Transitions,
    count: int,
    allowed: SuffixTrie,
    floor: float = -np.inf,
) -> list[ScoredString]:
    """Find up to `count` strings that are `allowed`, best first, each with its best path's score.

    All score over `floor`, and the higher that is, the fewer are tried.
    """
    frames = len(likelihoods)
    floor = max(floor, IMPOSSIBLE / 2)
    check_memory(frames, 8 * (len(graph.cell_states) + len(graph.first_cell)))
    forward, _ = forward_scores(graph, likelihoods, transitions, True)
    # Words that share a symbol, as oh and zero do, would multiply the suffixes. So the best strings
    # of symbols are found first, and only those are tried in each of their wordings.
    symbols = np.where(graph.word >= 0, allowed.symbols[graph.word], graph.word)
    by_symbol = allowed._replace(symbols=np.arange(len(allowed.spellings), dtype=np.int32))
    found, untried = _best_of(graph._replace(word=symbols), forward, by_symbol, count, floor)
    if found:
        few = suffix_trie([each.words for each in found], allowed.symbols, len(by_symbol.symbols))
        found, untried_wording = _best_of(graph, forward, few, count, floor)
        untried = max(untried, untried_wording)
    certain = [each for each in found if each.score >= untried]
    if untried > IMPOSSIBLE and not certain:
        raise out_of_room()
    return certain


def _best_of(
    graph: Graph, forward: ForwardScores, allowed: SuffixTrie, count: int, floor: float
) -> tuple[list[ScoredString], float]:
    """Run `_search`, and return its strings, best first, and the bound on any left untried."""
    frames = len(forward.likelihoods)
    most_words = min(frames, len(graph.final))  # a list's graph has no loop
    most_rows = limits.SEARCH_BYTES // (16 * forward.exits.shape[1])
    for size in row_counts(len(graph.final), 64, most_rows):
        scores = np.full(count, floor)
        strings = np.full((count, most_words + 1), -1)
        untried, tries_left = _search(
            graph, forward, empty_rows(size, frames), allowed, scores, strings, limits.LIST_SUFFIXES
        )
        if untried == IMPOSSIBLE or not tries_left:
            break
    found = []
    for n in np.argsort(-scores, kind="stable"):
        if scores[n] > floor:
            backwards = strings[n][strings[n] >= 0]
            found.append(ScoredString(tuple(backwards[::-1].tolist()), float(scores[n])))
    return found, untried


@kernel
def _search(
    graph: Graph,
    forward: ForwardScores,
    rows: Rows,
    allowed: SuffixTrie,
    best: Array,
    strings: Array,
    most_suffixes: int,
) -> tuple[float, int]:
    """Search depth first, filling the `best` scores and their `strings`, last word first.

    It gives up if the `rows` fill, or after `most_suffixes`. Returns the best bound among the
    suffixes that were not tried, and how many more it might have tried.
    """
    nodes = len(graph.final)
    top = 0
    floor = best[0]
    words = np.zeros(strings.shape[1], np.int64)  # of the suffix in hand, from the last back
    starts = np.zeros(len(words) + 2, np.int64)  # the first row of each of its own suffixes
    bounds = np.empty(len(allowed.symbols))
    onward = np.empty(len(allowed.symbols), np.int64)
    waiting = [(-IMPOSSIBLE, 0, 0, 0)]  # each suffix's bound, length, first word and trie state
    while waiting and most_suffixes and top + nodes < len(rows.nodes):
        bound, length, word, state = waiting.pop()
        if bound <= floor:
            continue
        own = starts[length]
        parent = starts[max(0, length - 1)]
        words[length - 1] = word
        most_suffixes -= 1
        for row in range(own, top):
            move_row(rows, row, NOWHERE)
        top = grow(graph, forward, rows, (parent, own), own, word, floor)
        starts[length + 1] = top

        for label in range(len(bounds)):
            node = state
            symbol = allowed.symbols[label]
            letter = 0
            while node >= 0 and allowed.spellings[symbol, letter] >= 0:
                node = allowed.steps[node, allowed.spellings[symbol, letter]]
                letter += 1
            onward[label] = node
            bounds[label] = IMPOSSIBLE if node >= 0 else -np.inf
        whole = look_ahead(graph, forward, rows, own, top, bounds)
        if allowed.complete[state] and whole > floor:
            floor = _keep(whole, words[:length], best, strings)
        for _ in range(len(bounds)):
            label = _least_above(bounds, floor)  # so the best ends on top of the stack
            if label < 0:
                break
            waiting.append((bounds[label], length + 1, label, onward[label]))
            bounds[label] = IMPOSSIBLE
    untried = IMPOSSIBLE
    for entry in waiting:
        untried = max(untried, entry[0])
    return untried, most_suffixes


@inner_kernel
def _keep(score: float, words: Array, best: Array, strings: Array) -> float:
    """Let a string replace the worst that is kept. Returns the worst score that is left."""
    worst = _least_above(best, IMPOSSIBLE)
    best[worst] = score
    for n in range(strings.shape[1]):
        strings[worst, n] = words[n] if n < len(words) else -1
    return min(best)


@inner_kernel
def _least_above(scores: Array, floor: float) -> int:
    """Return the index of the lowest score above `floor`, or -1."""
    least = -1
    for n in range(len(scores)):
        if scores[n] > floor and (least < 0 or scores[n] < scores[least]):
            least = n
    return least
