r"""A subset of regular expressions, such as `0[67]\d{8}`, `[A-Z]{2}\d{4}` and `yes|no`.

The automaton is Glushkov's: one state for each character or class in the pattern, once repeats have
been written out, and no empty arcs. It is not made deterministic, which could take exponential
time. A class matches a symbol of one character, and a longer symbol has to be spelt out.
"""

import functools
import logging
import re
import warnings
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from asr.corpus.words import ascii_digits, clean_text
from asr.grammar.automaton import Acceptor
from asr.search.word_graph import check_size
from asr.support import limits
from asr.support.errors import ConfigError
from asr.support.wording import name_some

_REPEAT = re.compile(r"[?*+]|\{([0-9]{1,9})(,([0-9]{0,9}))?\}")
_CLASS = re.compile(r"\[(?:\\[dw\W]|[^][\\])+\]|\\[dDw]|\.")
_LITERAL = re.compile(r"\\\W|[^][(){}?*+|\\^$]")
_IGNORED = re.compile(r"(\\.|\[[^]]*\])|-")
_MAX_DEPTH = 20

log = logging.getLogger(__name__)


class _Atom(NamedTuple):
    """A character, or a class in the syntax of `re`. `place` is where it ends in the pattern."""

    text: str
    is_class: bool
    place: int


@dataclass(frozen=True)
class _Repeat:
    """An `atom` repeated from `least` to `most` times (None: no limit)."""

    atom: "_Atom | _Choices"
    least: int
    most: int | None


_Choices = list[list[_Repeat]]


def pattern_acceptor(pattern: str, alphabet: Sequence[str]) -> Acceptor:
    """Compile a pattern to the acceptor of the strings of `alphabet` that match all of it.

    Parts of it that no symbol matches are named: in an error if nothing else is left, and otherwise
    in a warning.
    """
    positions = _Positions(_Parser(pattern).parse())
    atoms = positions.atoms
    matched = set[_Atom]()
    words = [symbol for symbol in alphabet if len(symbol) > 1]

    @functools.cache
    def members(text: str, is_class: bool) -> list[str]:
        single = (symbol for symbol in alphabet if len(symbol) == 1)
        return [each for each in single if (re.fullmatch(text, each) if is_class else text == each)]

    @functools.cache
    def entering(target: int) -> list[tuple[str, int]]:
        """List the symbols that start at a position, each with the position at which it ends."""
        text, is_class, _ = atoms[target]
        paths = {(symbol, target): [target] for symbol in members(text, is_class)}
        for word in (word for word in words if word[0] == text and not is_class):
            paths |= {(word, path[-1]): path for path in positions.spelling(word, target)}
        matched.update(atoms[position] for path in paths.values() for position in path)
        return list(paths)

    def leaving(state: int) -> Iterator[tuple[str, int]]:
        return (arc for target in sorted(positions.follow[state]) for arc in entering(target))

    for position in range(1, len(atoms)):
        entering(position)
    acceptor = Acceptor.explore(0, leaving, positions.finals.__contains__)
    missing = name_some(_runs(sorted(set(atoms[1:]) - matched, key=lambda atom: atom.place)))
    if not acceptor.finals:
        hint = " (did the shell take a backslash? use quotes)" * ("'d'" in missing)
        raise ConfigError(
            f"the grammar '{pattern:.80}' is no file, and as a pattern it cannot be said: none of "
            f"this model's words is written {missing or 'so'}{hint}; its symbols are "
            + name_some(alphabet, 40).replace("'", "")
        )
    if missing:
        log.warning(
            "left out of the pattern, since no word of this model is written so: %s", missing
        )
    return acceptor


def names_any(pattern: str, symbols: Collection[str]) -> bool:
    """Return whether a pattern mentions any of `symbols`, other than by `.`, `[^0]` or the like."""
    positions = _Positions(_Parser(pattern).parse())

    def starts(symbol: str, position: int) -> bool:
        text, is_class, _ = positions.atoms[position]
        if not is_class:
            return symbol[0] == text and bool(positions.spelling(symbol, position))
        return not text.startswith((".", "[^")) and bool(re.fullmatch(text, symbol))

    return any(starts(each, place) for place in range(len(positions.atoms)) for each in symbols)


def _runs(atoms: Sequence[_Atom]) -> list[str]:
    """Return the atoms' texts, with neighbouring letters joined into the words that they spell."""
    runs: list[str] = []
    for before, atom in zip([None, *atoms], atoms, strict=False):
        is_next = before and not before.is_class and before.place + 1 == atom.place
        if is_next and not atom.is_class and not (runs[-1] + atom.text).isdecimal():
            runs[-1] += atom.text
        else:
            runs.append(atom.text)
    return runs


class _Parser:
    """A recursive-descent parser of patterns.

    It ignores spaces, hyphens outside classes, and the anchors at either end.
    """

    def __init__(self, pattern: str) -> None:
        self.pattern = pattern
        bare = _IGNORED.sub(r"\1", "".join(ascii_digits(clean_text(pattern)).split()))
        self.text = re.sub(r"^\^|(?<!\\)\$$", "", bare)
        self.place = 0

    def parse(self) -> _Choices:
        if not self.text:
            raise self._error("it is empty")
        choices = self._choices(0)
        if self.place < len(self.text):
            raise self._error("a ')' has no '('")
        return choices

    def _choices(self, depth: int) -> _Choices:
        if depth > _MAX_DEPTH:
            raise self._error(f"its brackets nest over {_MAX_DEPTH} deep")
        choices: _Choices = [[]]
        while self.text[self.place : self.place + 1] not in ("", ")"):
            if self._take(r"\|"):
                choices.append([])
            else:
                choices[-1].append(_Repeat(self._atom(depth), *self._bounds()))
        return choices

    def _atom(self, depth: int) -> _Atom | _Choices:
        if self._take(r"\((\?:)?"):
            group = self._choices(depth + 1)
            if not self._take(r"\)"):
                raise self._error("a '(' is never closed")
            return group
        if match := self._take(_CLASS):
            try:
                with warnings.catch_warnings(action="error"):  # as for [0--9]
                    re.compile(match[0])
            except (re.error, FutureWarning):
                raise self._error(f"{match[0]} is empty, or a range in it runs backwards") from None
            return _Atom(match[0], True, self.place)
        if match := self._take(_LITERAL):
            return _Atom(match[0][-1], False, self.place)
        raise self._error(f"'{self.text[self.place]}' is not expected")

    def _bounds(self) -> tuple[int, int | None]:
        if not (match := self._take(_REPEAT)):
            return 1, 1
        if not match[1]:
            return int(match[0] == "+"), 1 if match[0] == "?" else None
        least = int(match[1])
        most = int(match[3]) if match[3] else None if match[2] else least
        if most is not None and most < least:
            raise self._error(f"{match[0]} runs backwards")
        if (most or least) > limits.STRING_WORDS:
            raise self._error(f"{match[0]} is over the limit of {limits.STRING_WORDS} words")
        return least, most

    def _take(self, expected: str | re.Pattern[str]) -> re.Match[str] | None:
        if match := re.compile(expected).match(self.text, self.place):
            self.place = match.end()
        return match

    def _error(self, cause: str) -> ConfigError:
        return ConfigError(
            f"the grammar '{self.pattern:.80}' is no file, and as a pattern {cause}; use digits, "
            r"letters, \d, [0-5], (a|b), ?, *, + and {n,m}"
        )


class _Fragment(NamedTuple):
    """The positions where part of a pattern can begin and end, and whether it can be left out."""

    first: set[int]
    last: set[int]
    optional: bool


class _Positions:
    """A pattern's Glushkov positions: its `atoms`, and which may `follow` each. 0 is the start."""

    def __init__(self, choices: _Choices) -> None:
        self.atoms = [_Atom("", False, 0)]
        self.follow: list[set[int]] = [set()]
        self._links = self._copies = 0
        whole = self._choices(choices)
        self._link({0}, whole.first)
        self.finals = whole.last | ({0} if whole.optional else set())

    def spelling(self, word: str, first: int) -> list[list[int]]:
        """Find the paths of literals that spell `word` from position `first`: one to each end."""
        paths = {first: [first]}
        for letter in word[1:]:
            paths = {
                to: [*path, to]
                for end, path in paths.items()
                for to in self.follow[end]
                if self.atoms[to][:2] == (letter, False)
            }
        return list(paths.values())

    def _link(self, sources: set[int], targets: set[int]) -> None:
        for source in sources:
            self._links += len(targets - self.follow[source])
            self.follow[source] |= targets
            check_size(self._links)

    def _choices(self, choices: _Choices) -> _Fragment:
        first = set()
        last = set()
        optional = False
        for items in choices:
            sequence = _Fragment(set(), set(), True)
            for item in items:
                sequence = self._join(sequence, self._repeat(item))
            first |= sequence.first
            last |= sequence.last
            optional |= sequence.optional
        return _Fragment(first, last, optional)

    def _join(self, left: _Fragment, right: _Fragment) -> _Fragment:
        self._link(left.last, right.first)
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
                self._link(copy.last, copy.first)
            whole = self._join(copy, whole)
            whole = whole._replace(optional=whole.optional or place >= item.least)
        return whole

    def _atom(self, atom: _Atom | _Choices) -> _Fragment:
        self._copies += 1
        check_size(self._copies)
        if isinstance(atom, list):
            return self._choices(atom)
        self.atoms.append(atom)
        self.follow.append(set())
        return _Fragment({len(self.atoms) - 1}, {len(self.atoms) - 1}, False)
