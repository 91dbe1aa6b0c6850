"""Number words inside the one search: a transducer from words to digits, composed with a grammar.

The grammar is over digits, so lengths, patterns, check digits and lists all count digits.
"""

from collections.abc import Iterable, Sequence
from os.path import commonprefix

import numpy as np

from asr.search.grammar import Arc, Grammar, arcs_by_source, check_size

Phrase = tuple[tuple[int, ...], str]  # word numbers, and the digits that they give
Step = tuple[int, str, int]  # a word, the digits that it settles, and the next state
Transducer = Sequence[Sequence[Step]]  # each state's steps; phrases start and end in state 0


def build_transducer(phrases: Iterable[Phrase]) -> Transducer:
    """Digits are given as soon as they are certain, so that phrases can share their ends."""
    states: dict[tuple[Step, ...], int] = {}

    def steps_of(rests: Iterable[Phrase]) -> tuple[Step, ...]:
        steps: set[Step] = set()
        longer: dict[int, list[Phrase]] = {}
        for words, digits in rests:
            if len(words) == 1:
                steps.add((words[0], digits, 0))
            else:
                longer.setdefault(words[0], []).append((words[1:], digits))
        for word, own in longer.items():
            certain = commonprefix([digits for _, digits in own])  # noqa: RUF071
            onward = steps_of((words, digits[len(certain) :]) for words, digits in own)
            steps.add((word, certain, states.setdefault(onward, len(states) + 1)))
        return tuple(sorted(steps))

    first = steps_of(phrases)
    return [first, *states]


def compose(digits: Grammar, transducer: Transducer) -> Grammar:
    """The strings of words that can be read as a string of `digits`.

    A list's trie must know what each arc writes. So there, an arc's label is a word with its
    digits, and the grammar's `words` gives each label's word.
    """
    leaving = digits.leaving

    def after(state: int, written: str) -> set[int]:
        states = {state}
        for digit in map(int, written):
            states = {to for each in states for own, to in leaving.get(each, ()) if own == digit}
        return states

    labels: dict[tuple[int, str], int] = {}
    numbers, places, arcs = {(0, 0): 0}, [(0, 0)], list[Arc]()
    for source, (state, phrase_state) in enumerate(places):  # which grows as it is read
        for word, written, onward in transducer[phrase_state]:
            for place in ((target, onward) for target in sorted(after(state, written))):
                if numbers.setdefault(place, len(places)) == len(places):
                    places.append(place)
                label = labels.setdefault((word, written), len(labels)) if digits.allowed else word
                arcs.append((source, label, numbers[place]))
        check_size(len(arcs) // 2)
    finals = frozenset(
        n for n, (s, inside) in enumerate(places) if s in digits.finals and not inside
    )
    kept = _without_dead_ends(arcs, finals)
    if digits.allowed is None:
        return Grammar(kept, finals)
    spellings = list(dict.fromkeys(written for _, written in labels))
    table = np.full((len(spellings), 1 + max(map(len, spellings), default=0)), -1, np.int32)
    for row, written in zip(table, spellings, strict=True):
        row[: len(written)] = list(map(int, reversed(written)))
    symbols = np.array([spellings.index(written) for _, written in labels], np.int32)
    allowed = digits.allowed._replace(symbols=symbols, spellings=table)
    return Grammar(kept, finals, allowed, tuple(word for word, _ in labels))


def _without_dead_ends(arcs: Sequence[Arc], finals: frozenset[int]) -> tuple[Arc, ...]:
    """A phrase may start where there is no room to finish it."""
    arriving = arcs_by_source((target, word, source) for source, word, target in arcs)
    alive, frontier = set(finals), list(finals)
    while frontier:
        sources = {source for _, source in arriving.get(frontier.pop(), ())} - alive
        alive |= sources
        frontier += sources
    return tuple(dict.fromkeys(arc for arc in arcs if arc[2] in alive))
