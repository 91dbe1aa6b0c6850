r"""Digit patterns such as `0[67]\d{8}`: a small part of regular expressions.

The automaton is Glushkov's: one state for each digit or class in the pattern, once repeats have
been written out, and no empty arcs.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from asr.search.grammar import Arc, Grammar, check_size
from asr.search.numbers import spoken
from asr.support import limits
from asr.support.errors import ConfigError

_ALL_DIGITS = frozenset(range(10))
_REPEAT = re.compile(r"[?*+]|\{([0-9]{1,9})(,([0-9]{0,9}))?\}")
_CLASS = re.compile(r"\[(\^?)((?:[0-9](?:-[0-9])?|\\d)+)\]")
_MAX_DEPTH = 20


@dataclass(frozen=True)
class _Repeat:
    """`atom`, from `least` to `most` times (None: no limit)."""

    atom: "frozenset[int] | _Choices"
    least: int
    most: int | None


_Choices = list[list[_Repeat]]


def pattern_grammar(pattern: str, digits: Sequence[int]) -> Grammar:
    """The strings whose digits match all of `pattern`. `digits` gives each word's digit, or -1."""
    builder = _Builder()
    whole = builder.choices(_Parser(pattern).parse())
    builder.link({0}, whole.first)
    finals = whole.last | ({0} if whole.optional else set())
    return Grammar(spoken(sorted(builder.arcs), digits), frozenset(finals))


class _Parser:
    """Recursive descent. It passes over spaces, hyphens outside classes, and the end anchors."""

    def __init__(self, pattern: str) -> None:
        self.pattern = pattern
        bare = re.sub(r"-(?![^\[]*\])", "", "".join(pattern.split()))
        self.rest = bare.removeprefix("^").removesuffix("$")

    def parse(self) -> _Choices:
        if not self.rest:
            raise self._error("it is empty")
        choices = self._choices(0)
        if self.rest:
            raise self._error("a ')' has no '('")
        return choices

    def _choices(self, depth: int) -> _Choices:
        if depth > _MAX_DEPTH:
            raise self._error(f"its brackets nest over {_MAX_DEPTH} deep")
        choices: _Choices = [[]]
        while self.rest and self.rest[0] != ")":
            if self._take("|"):
                choices.append([])
            else:
                choices[-1].append(_Repeat(self._atom(depth), *self._bounds()))
        return choices

    def _atom(self, depth: int) -> frozenset[int] | _Choices:
        if self._take("(?:") or self._take("("):
            group = self._choices(depth + 1)
            if not self._take(")"):
                raise self._error("a '(' is never closed")
            return group
        if self._take("\\d") or self._take("."):
            return _ALL_DIGITS
        if match := _CLASS.match(self.rest):
            self._take(match[0])
            spans = re.findall(r"(\d)(?:-(\d))?", match[2].replace("\\d", "0-9"))
            if any(low > (high or low) for low, high in spans):
                raise self._error(f"a range in {match[0]} runs backwards")
            members = {d for low, high in spans for d in range(int(low), int(high or low) + 1)}
            return _ALL_DIGITS - members if match[1] else frozenset(members)
        character = self.rest[0]
        if not character.isdecimal():
            hint = " (did the shell take a backslash? use quotes)" if character == "d" else ""
            raise self._error(f"'{character}' is not expected{hint}")
        self._take(character)
        return frozenset({int(character)})

    def _bounds(self) -> tuple[int, int | None]:
        match = _REPEAT.match(self.rest)
        if not match:
            return 1, 1
        self._take(match[0])
        if not match[1]:
            return int(match[0] == "+"), 1 if match[0] == "?" else None
        least = int(match[1])
        most = int(match[3]) if match[3] else None if match[2] else least
        if most is not None and most < least:
            raise self._error(f"{match[0]} runs backwards")
        if (most or least) > limits.STRING_WORDS:
            raise self._error(f"{match[0]} is over the limit of {limits.STRING_WORDS} words")
        return least, most

    def _take(self, text: str) -> bool:
        found = self.rest.startswith(text)
        self.rest = self.rest.removeprefix(text)
        return found

    def _error(self, cause: str) -> ConfigError:
        return ConfigError(
            f"the grammar '{self.pattern:.80}' is no file, and as a pattern {cause}; use digits, "
            r"\d, [0-5], (a|b), ?, *, + and {n,m}"
        )


class _Fragment(NamedTuple):
    """The states where part of a pattern can begin and end, and whether it can be left out."""

    first: set[int]
    last: set[int]
    optional: bool


class _Builder:
    """Every arc into a state carries one of that state's digits."""

    def __init__(self) -> None:
        self.state_digits: list[frozenset[int]] = [frozenset()]
        self.arcs: set[Arc] = set()
        self.copies = 0

    def link(self, sources: set[int], targets: set[int]) -> None:
        for source in sources:
            self.arcs.update((source, d, t) for t in targets for d in self.state_digits[t])
            check_size(len(self.arcs))

    def choices(self, choices: _Choices) -> _Fragment:
        first, last, optional = set(), set(), False
        for items in choices:
            sequence = _Fragment(set(), set(), True)
            for item in items:
                sequence = self._join(sequence, self._repeat(item))
            first |= sequence.first
            last |= sequence.last
            optional |= sequence.optional
        return _Fragment(first, last, optional)

    def _join(self, left: _Fragment, right: _Fragment) -> _Fragment:
        self.link(left.last, right.first)
        return _Fragment(
            left.first | right.first if left.optional else left.first,
            left.last | right.last if right.optional else right.last,
            left.optional and right.optional,
        )

    def _repeat(self, item: _Repeat) -> _Fragment:
        # Built from the right, as x(x(x)?)?, so that the arcs grow only with the count.
        whole = _Fragment(set(), set(), True)
        copies = max(item.least, 1) if item.most is None else item.most
        for place in reversed(range(copies)):
            copy = self._atom(item.atom)
            if item.most is None and place == copies - 1:
                self.link(copy.last, copy.first)
            whole = self._join(copy, whole)
            whole = whole._replace(optional=whole.optional or place >= item.least)
        return whole

    def _atom(self, atom: frozenset[int] | _Choices) -> _Fragment:
        self.copies += 1
        check_size(self.copies)
        if isinstance(atom, list):
            return self.choices(atom)
        self.state_digits.append(atom)
        state = len(self.state_digits) - 1
        return _Fragment({state}, {state}, False)
