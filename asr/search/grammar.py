"""Which strings may be said: a finite automaton over word numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import ConfigError

Arc = tuple[int, int, int]  # source state, word, target state


class SuffixTrie(NamedTuple):
    """A trie of allowed strings, read from the last word back; its root is state 0.

    A word has a symbol, whose row of `spellings` holds its letters from the last back, and then
    -1. `steps[state, letter]` is the next state, or -1, and `complete` is (states,).
    """

    symbols: Array
    spellings: Array
    steps: Array
    complete: Array


def suffix_trie(strings: Iterable[Sequence[int]], symbols: Array, size: int) -> SuffixTrie:
    """The trie of these `strings` of symbols, from 0 to `size` - 1, which are one letter each."""
    children: dict[tuple[int, int], int] = {}
    ends = []
    for string in strings:
        state = 0
        for symbol in reversed(string):
            state = children.setdefault((state, symbol), len(children) + 1)
        ends.append(state)
    steps = np.full((len(children) + 1, size), -1, np.int32)
    steps[tuple(np.array(list(children)).T)] = list(children.values())
    complete = np.zeros(len(steps), bool)
    complete[ends] = True
    spellings = np.array([(symbol, -1) for symbol in range(size)], np.int32)
    return SuffixTrie(symbols, spellings, steps, complete)


@dataclass(frozen=True, eq=False)
class Grammar:
    """State 0 is the start. With `allowed`, the arcs are a loose cover and the trie decides.

    With `words`, an arc's label is not a word itself, but a place in that.
    """

    arcs: tuple[Arc, ...]
    finals: frozenset[int]
    allowed: SuffixTrie | None = None
    words: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        check_size(len(self.arcs))

    @cached_property
    def leaving(self) -> dict[int, list[tuple[int, int]]]:
        return arcs_by_source(self.arcs)

    def has_strings(self) -> bool:
        """Whether any final state can be reached."""
        leaving, reached, frontier = self.leaving, {0}, [0]
        while frontier:
            targets = {target for _, target in leaving.get(frontier.pop(), ())}
            frontier += targets - reached
            reached |= targets
        return bool(reached & self.finals)


def check_size(arcs: int) -> None:
    """Refuse a grammar that would be too slow to search."""
    if arcs > limits.GRAMMAR_ARCS:
        raise ConfigError(
            f"the grammar needs over {limits.GRAMMAR_ARCS} word arcs; simplify it, or allow "
            "fewer words"
        )


def any_length(vocabulary: int) -> Grammar:
    """Any number of words, none included."""
    return Grammar(tuple((0, word, 0) for word in range(vocabulary)), frozenset({0}))


def exact_string(words: Sequence[int]) -> Grammar:
    """One string: the grammar of forced alignment."""
    arcs = tuple((place, word, place + 1) for place, word in enumerate(words))
    return Grammar(arcs, frozenset({len(words)}))


def with_length(grammar: Grammar, shortest: int, longest: int) -> Grammar:
    """The strings of `grammar` that have from `shortest` to `longest` words."""
    leaving = grammar.leaving
    numbers = {(0, 0): 0}
    layer, arcs = [0], []
    for said in range(longest):
        reached: dict[int, None] = {}
        for state in layer:
            for word, target in leaving.get(state, ()):
                reached[target] = None
                number = numbers.setdefault((said + 1, target), len(numbers))
                arcs.append((numbers[said, state], word, number))
        check_size(len(arcs))
        layer = list(reached)
    finals = frozenset(
        number
        for (said, state), number in numbers.items()
        if said >= shortest and state in grammar.finals
    )
    if not finals:
        raise ConfigError("the grammar has no string of that length; change one of the two")
    return Grammar(tuple(arcs), finals, grammar.allowed)


def arcs_by_source(arcs: Iterable[Arc]) -> dict[int, list[tuple[int, int]]]:
    """The (word, target) pairs that leave each state."""
    leaving: dict[int, list[tuple[int, int]]] = {}
    for source, word, target in arcs:
        leaving.setdefault(source, []).append((word, target))
    return leaving
