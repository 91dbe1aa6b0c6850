"""Grammars of numbers: a check digit, or a list.

`digits` gives each word's digit, or -1 where it has none; a digit may have several words.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from asr.search.grammar import Arc, Grammar, suffix_trie
from asr.support import limits
from asr.support.errors import ConfigError


def spoken(arcs: Iterable[Arc], digits: Sequence[int]) -> tuple[Arc, ...]:
    """Turn arcs that carry digits into arcs that carry each word for that digit."""
    words: dict[int, list[int]] = {}
    for word, digit in enumerate(digits):
        words.setdefault(digit, []).append(word)
    return tuple(
        (source, word, target) for source, digit, target in arcs for word in words.get(digit, ())
    )


def luhn(length: int, digits: Sequence[int]) -> Grammar:
    """Numbers of `length` digits that pass the Luhn check. A state is a place and a running sum."""
    if not 2 <= length <= limits.STRING_WORDS:
        raise ConfigError(f"luhn:{length}: the length must be from 2 to {limits.STRING_WORDS}")
    arcs = []
    for place in range(length):
        doubled = (length - place) % 2 == 0
        for total in range(10 if place else 1):
            for digit in range(10):
                after = (total + (sum(divmod(2 * digit, 10)) if doubled else digit)) % 10
                if place < length - 1 or after == 0:
                    arcs.append((10 * place + total, digit, 10 * (place + 1) + after))
    return Grammar(spoken(arcs, digits), frozenset({10 * length}))


def number_list(numbers: Sequence[str], digits: Sequence[int]) -> Grammar:
    """Exactly these strings of ASCII digits.

    A graph of thousands of numbers would be slow to sweep. So the graph allows any digit that
    occurs at each place, and listed.py walks a trie of the list over it.
    """
    places = {pair for number in numbers for pair in enumerate(number)}
    arcs = [(place, int(character), place + 1) for place, character in sorted(places)]
    strings = (list(map(int, number)) for number in numbers)
    allowed = suffix_trie(strings, np.array(digits, np.int32), 10)
    return Grammar(spoken(arcs, digits), frozenset(map(len, numbers)), allowed)
