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
from itertools import product
from typing import NamedTuple

from asr.corpus.words import ascii_digits, clean_text
from asr.grammar.automaton import Acceptor
from asr.search.word_graph import check_size
from asr.support import limits
from asr.support.errors import ConfigError
from asr.support.wording import name_some

_REPEAT = re.compile(r"[?*+]|\{(?P<least>[0-9]{1,9})((?P<comma>,)(?P<most>[0-9]{0,9}))?\}")
_SIGNS = {"?": (0, 1), "*": (0, None), "+": (1, None)}  # the least and most counts of each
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
        if is_class:
            return [symbol for symbol in single if re.fullmatch(text, symbol)]
        return [symbol for symbol in single if symbol == text]

    @functools.cache
    def entering(target: int) -> list[tuple[str, int]]:
        """List the symbols that start at a position, each with the position at which it ends."""
        text, is_class, _ = atoms[target]
        paths = {(symbol, target): [target] for symbol in members(text, is_class)}
        for word in words:
            if not is_class and word[0] == text:
                paths |= {(word, path[-1]): path for path in positions.spelling(word, target)}
        for path in paths.values():
            matched.update(atoms[position] for position in path)
        return list(paths)

    def leaving(state: int) -> Iterator[tuple[str, int]]:
        for target in sorted(positions.follow[state]):
            yield from entering(target)

    for position in range(1, len(atoms)):
        entering(position)
    acceptor = Acceptor.explore(0, leaving, positions.finals.__contains__)
    unmatched = sorted(set(atoms[1:]) - matched, key=lambda atom: atom.place)
    missing = name_some(_runs(unmatched))
    if not acceptor.finals:
        hint = " (did the shell take a backslash? use quotes)" if "'d'" in missing else ""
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

    places = range(len(positions.atoms))
    return any(starts(symbol, place) for place, symbol in product(places, symbols))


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
                atom = self._atom(depth)
                least, most = self._bounds()
                choices[-1].append(_Repeat(atom, least, most))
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
        """Read any repeat after an atom, as its least and most counts."""
        match = self._take(_REPEAT)
        if not match:
            return 1, 1
        if match[0] in _SIGNS:
            return _SIGNS[match[0]]
        least = int(match["least"])
        most: int | None = least
        if match["comma"]:
            most = int(match["most"]) if match["most"] else None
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
        self._links = 0
        self._copies = 0
        whole = self._choices(choices)
        self._link({0}, whole.first)
        self.finals = whole.last | ({0} if whole.optional else set())

    def spelling(self, word: str, first: int) -> list[list[int]]:
        """Find the paths of literals that spell `word` from position `first`: one to each end."""
        paths = {first: [first]}
        for letter in word[1:]:
            longer = {}
            for end, path in paths.items():
                for target in self.follow[end]:
                    atom = self.atoms[target]
                    if atom.text == letter and not atom.is_class:
                        longer[target] = [*path, target]
            paths = longer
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
        position = len(self.atoms)
        self.atoms.append(atom)
        self.follow.append(set())
        return _Fragment({position}, {position}, optional=False)
