"""Composition of the word-to-symbol transducer with a constraint, giving the word graph."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

import numpy as np

from asr.grammar.automaton import explore
from asr.grammar.constraints.constraint import Constraint
from asr.grammar.phrase_sets import Arc
from asr.grammar.symbols import Symbols
from asr.grammar.transducer import START, Transducer
from asr.search.word_graph import SuffixTrie, WordGraph, suffix_trie
from asr.support import limits

_Label = tuple[int, Symbols, float]  # a word's number, what it writes, and a log weight
_Pair = tuple[int, int]  # the transducer's state, and the constraint's
_Steps = dict[Symbols, list[tuple[_Label, int]]]  # a state's labels and targets, by what they write


def compose(
    transducer: Transducer, constraint: Constraint, numbers: Mapping[str, int], scale: float
) -> WordGraph:
    """Build the word graph of the strings whose written form `constraint` allows.

    `numbers` maps each word that may be heard to its index. The rules' log weights are multiplied
    by `scale`, to match the acoustic scores.
    """
    acceptor = constraint.acceptor
    steps = _steps(transducer, numbers, scale)

    def leaving(pair: _Pair) -> Iterator[tuple[_Label, _Pair]]:
        state, checked = pair
        states = frozenset([checked])
        for written, own in steps[state].items():
            onward = acceptor.after(states, written) if acceptor else states
            for reached in onward:
                for label, target in own:
                    yield label, (target, reached)

    def is_final(pair: _Pair) -> bool:
        state, checked = pair
        return transducer.is_boundary(state) and (not acceptor or checked in acceptor.finals)

    found, finals = explore((START, 0), leaving, is_final, limits.COMPOSED_ARCS)
    if constraint.listed is None:
        best: dict[tuple[int, int, int], float] = {}
        for source, (word, _, weight), target in found:
            arc = source, word, target
            best[arc] = max(weight, best.get(arc, weight))
        return WordGraph(tuple((*arc, weight) for arc, weight in best.items()), finals)

    # A list's trie must know what each arc writes, so there a label is a word with its symbols.
    labels: dict[tuple[int, Symbols], int] = {}
    arcs = []
    for source, (word, written, weight), target in found:
        label = labels.setdefault((word, written), len(labels))
        arcs.append((source, label, target, weight))
    trie = _trie(constraint.listed, ["".join(written) for _, written in labels])
    return WordGraph(tuple(arcs), finals, trie, tuple(word for word, _ in labels))


def _steps(transducer: Transducer, numbers: Mapping[str, int], scale: float) -> list[_Steps]:
    """List each state's arcs for the words in `numbers`, grouped by what they write."""
    bare = [Arc(word, (symbol,), 0.0, START) for word, symbol in transducer.bare.items()]
    steps = []
    for state, by_word in enumerate(transducer.arcs):
        arcs = list(chain.from_iterable(by_word.values()))
        if transducer.is_boundary(state):
            arcs += bare
        by_written: _Steps = {}
        for word, written, weight, target in arcs:
            if word in numbers:
                label = numbers[word], written, scale * weight
                by_written.setdefault(written, []).append((label, target))
        steps.append(by_written)
    return steps


def _trie(answers: Sequence[str], texts: Sequence[str]) -> SuffixTrie:
    """Build the suffix trie of the characters of `answers`, for labels that write these `texts`."""
    letters = {mark: n for n, mark in enumerate(sorted(set("".join(answers))))}
    spellings = {text: n for n, text in enumerate(dict.fromkeys(texts))}
    longest = max(map(len, texts), default=0)
    table = np.full((len(spellings), 1 + longest), -1, np.int32)
    for row, text in zip(table, spellings, strict=True):
        row[: len(text)] = [letters[mark] for mark in reversed(text)]
    symbols = np.array([spellings[text] for text in texts], np.int32)
    strings = ([letters[mark] for mark in answer] for answer in answers)
    return suffix_trie(strings, symbols, len(letters))._replace(spellings=table)
