"""Composition of the word-to-symbol transducer with a constraint, giving the word graph."""

from collections.abc import Iterator, Mapping, Sequence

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


def compose(
    transducer: Transducer, constraint: Constraint, numbers: Mapping[str, int], scale: float
) -> WordGraph:
    """Build the word graph of the strings whose written form `constraint` allows.

    `numbers` maps each word that may be heard to its index. The rules' log weights are multiplied
    by `scale`, to match the acoustic scores.
    """
    acceptor = constraint.acceptor
    bare = [Arc(word, (symbol,), 0.0, START) for word, symbol in transducer.bare.items()]
    steps: list[dict[Symbols, list[tuple[_Label, int]]]] = []
    for state, by_word in enumerate(transducer.arcs):
        steps.append({})
        arcs = [arc for own in by_word.values() for arc in own]
        for word, written, weight, target in arcs + bare * transducer.is_boundary(state):
            if word in numbers:
                label = numbers[word], written, scale * weight
                steps[-1].setdefault(written, []).append((label, target))

    def leaving(pair: _Pair) -> Iterator[tuple[_Label, _Pair]]:
        states = frozenset(pair[1:])
        for written, own in steps[pair[0]].items():
            for reached in acceptor.after(states, written) if acceptor else states:
                for label, target in own:
                    yield label, (target, reached)

    def is_final(pair: _Pair) -> bool:
        return transducer.is_boundary(pair[0]) and (not acceptor or pair[1] in acceptor.finals)

    found, finals = explore((START, 0), leaving, is_final, limits.COMPOSED_ARCS)
    if constraint.listed is None:
        best: dict[tuple[int, int, int], float] = {}
        for source, (number, _, weight), to in found:
            best[source, number, to] = max(weight, best.get((source, number, to), weight))
        return WordGraph(tuple((*arc, weight) for arc, weight in best.items()), finals)
    # A list's trie must know what each arc writes, so there a label is a word with its symbols.
    labels: dict[tuple[int, Symbols], int] = {}
    labelled = tuple((s, labels.setdefault(e[:2], len(labels)), t, e[2]) for s, e, t in found)
    trie = _trie(constraint.listed, ["".join(written) for _, written in labels])
    return WordGraph(labelled, finals, trie, tuple(word for word, _ in labels))


def _trie(answers: Sequence[str], texts: Sequence[str]) -> SuffixTrie:
    """Build the suffix trie of the characters of `answers`, for labels that write these `texts`."""
    letters = {mark: n for n, mark in enumerate(sorted(set("".join(answers))))}
    spellings = {text: n for n, text in enumerate(dict.fromkeys(texts))}
    table = np.full((len(spellings), 1 + max(map(len, texts), default=0)), -1, np.int32)
    for row, text in zip(table, spellings, strict=True):
        row[: len(text)] = [letters[mark] for mark in reversed(text)]
    symbols = np.array([spellings[text] for text in texts], np.int32)
    strings = ([letters[mark] for mark in answer] for answer in answers)
    return suffix_trie(strings, symbols, len(letters))._replace(spellings=table)
