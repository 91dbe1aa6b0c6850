"""Word graphs: weighted finite automata over word numbers, of the strings a search may give."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import ConfigError

Arc = tuple[int, int, int, float]  # source state, word, target state, log weight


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
    """Build the trie of `strings` of symbols, from 0 to `size` - 1, which are one letter each."""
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
class WordGraph:
    """A weighted finite automaton whose arcs carry words, from state 0 to the `finals`.

    With `allowed`, the arcs accept too many strings, and the trie decides. With `words`, an arc's
    label is not a word itself, but an index into `words`.
    """

    arcs: tuple[Arc, ...]
    finals: frozenset[int]
    allowed: SuffixTrie | None = None
    words: tuple[int, ...] | None = None

    @property
    def accepts_empty(self) -> bool:
        """Whether it accepts the string of no words."""
        return 0 in self.finals

    @cached_property
    def leaving(self) -> dict[int, list[tuple[int, int, float]]]:
        """The word, target and weight of the arcs that leave each state."""
        leaving: dict[int, list[tuple[int, int, float]]] = {}
        for source, word, target, weight in self.arcs:
            leaving.setdefault(source, []).append((word, target, weight))
        return leaving

    def weight_of(self, words: Sequence[int]) -> float:
        """Return the best log weight of a string, or minus infinity if it is not accepted."""
        reached = {0: 0.0}
        for word in words:
            onward: dict[int, float] = {}
            for state, so_far in reached.items():
                for target, weight in self._by_word.get((state, word), ()):
                    onward[target] = max(so_far + weight, onward.get(target, -math.inf))
            reached = onward
        return max((reached[state] for state in self.finals & reached.keys()), default=-math.inf)

    @cached_property
    def _by_word(self) -> dict[tuple[int, int], list[tuple[int, float]]]:
        arcs: dict[tuple[int, int], list[tuple[int, float]]] = {}
        for source, word, target, weight in self.arcs:
            arcs.setdefault((source, word), []).append((target, weight))
        return arcs


def check_size(arcs: int, most: int | None = None) -> None:
    """Raise ConfigError if a grammar has too many arcs to search quickly."""
    most = most or limits.GRAMMAR_ARCS
    if arcs > most:
        raise ConfigError(f"the grammar needs over {most} arcs; simplify it, or allow fewer words")


def word_loop(vocabulary: int) -> WordGraph:
    """Build the word graph that accepts any number of words, none included."""
    return WordGraph(tuple((0, word, 0, 0.0) for word in range(vocabulary)), frozenset({0}))


def exact_string(words: Sequence[int]) -> WordGraph:
    """Build the word graph that accepts one string, for forced alignment."""
    arcs = tuple((place, word, place + 1, 0.0) for place, word in enumerate(words))
    return WordGraph(arcs, frozenset({len(words)}))
