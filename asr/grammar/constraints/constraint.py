"""A caller's length, patterns and lists as one constraint, which is checked symbol by symbol."""

import functools
import operator
import os
import string
from bisect import bisect_left
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from asr.grammar.answer_types import AnswerType
from asr.grammar.automaton import Acceptor, States
from asr.grammar.constraints.answer_list import AnswerList, read_answer_list
from asr.grammar.constraints.length import length_acceptor
from asr.grammar.constraints.luhn import luhn_acceptor
from asr.grammar.constraints.pattern import names_any, pattern_acceptor
from asr.grammar.symbols import Symbols
from asr.support.errors import ConfigError

GrammarOption = str | Path | Sequence[str | Path] | None  # as a caller gives it
Condition = str | AnswerList | AnswerType  # a pattern or luhn:N, a file's list, or a type
# The acceptor's states, and the text so far if there is a list. None: no allowed answer starts so.
Progress = tuple[States, str] | None


@dataclass(frozen=True, eq=False)
class Constraint:
    """The set of allowed written answers: those of `acceptor`, or any if there is none.

    With `listed`, which is sorted and has no spaces, the acceptor is only a loose cover of them.
    With `spells_words`, a word that has no written form is written as its own symbol. With
    `expected`, they are also answers of that type, and are checked only once they are whole.
    """

    acceptor: Acceptor | None = None
    listed: Sequence[str] | None = None
    spells_words: bool = False
    expected: AnswerType | None = None

    start = frozenset({0}), ""

    def after(self, progress: Progress, symbols: Symbols) -> Progress:
        """Advance `progress` by `symbols`. Returns None if no allowed answer starts that way."""
        if progress is None or self.acceptor is None:
            return progress
        states, text = progress
        states = self.acceptor.after(states, symbols)
        if self.listed:
            text += "".join(symbols)
            if not self._listed_from(text).startswith(text):
                return None
        return (states, text) if states else None

    def accepts(self, progress: Progress) -> bool:
        """Return whether the symbols that led to `progress` are a whole allowed answer."""
        if progress is None or self.acceptor is None:
            return progress is not None
        states, text = progress
        is_listed = not self.listed or self._listed_from(text) == text
        return is_listed and not states.isdisjoint(self.acceptor.finals)

    def outlook(self, symbols: Iterable[str]) -> tuple[bool, bool]:
        """Return whether an answer may end after `symbols`, and whether it may go on.

        This is for end-pointing, so a forbidden symbol is taken to be an allowed one that was
        misheard. After too many symbols, both are True.
        """
        acceptor = self.acceptor
        if acceptor is None:
            return True, True
        states, _ = self.start
        for symbol in symbols:
            states = acceptor.after(states, [symbol]) or acceptor.after_any(states)
            if not states:
                return True, True
        may_end = not states.isdisjoint(acceptor.finals)
        may_go_on = any(acceptor.arcs[state] for state in states)
        return may_end, may_go_on

    def _listed_from(self, text: str) -> str:
        """Return the first listed answer that does not sort before `text`, or else the last one."""
        assert self.listed
        return self.listed[bisect_left(self.listed, text, hi=len(self.listed) - 1)]


FREE = Constraint()


def read_conditions(option: GrammarOption) -> tuple[Condition, ...]:
    """Turn a caller's `grammar` option into conditions, reading any files that it names."""
    if option is None:
        return ()
    given = option if isinstance(option, list | tuple) else [option]
    conditions: list[Condition] = []
    for each in given:
        if not isinstance(each, str | Path):
            raise ConfigError(
                "a grammar is a pattern as text, 'luhn:N' or the path of a file of answers, or a "
                f"list of those, not {type(each).__name__}"
            )
        # Unlike pathlib, these take a pattern that is too long to be a file's name. A pipe counts.
        if isinstance(each, Path) or (os.path.exists(each) and not os.path.isdir(each)):  # noqa: PTH110, PTH112
            conditions.append(read_answer_list(Path(each)))
        else:
            conditions.append(each)
    return tuple(conditions)


def expected_in(conditions: Iterable[Condition]) -> AnswerType | None:
    """Return the type among `conditions`, if there is one."""
    return next((each for each in conditions if isinstance(each, AnswerType)), None)


def asks_for(condition: Condition, symbols: Collection[str]) -> bool:
    """Return whether a condition may need any of `symbols`, none of which is a digit."""
    if isinstance(condition, AnswerList):
        return condition.has_more_than_numbers
    if isinstance(condition, AnswerType):
        return False
    return not _is_luhn(condition) and names_any(condition, symbols)


def is_check(condition: Condition) -> bool:
    """Return whether a condition says which answers are valid, beyond their shape."""
    return _is_luhn(condition) if isinstance(condition, str) else isinstance(condition, AnswerList)


def is_check_on(condition: Condition, asked: Acceptor) -> bool:
    """Return whether a condition is a check on the `asked` answers.

    A list always is, and a pattern or a type never. The Luhn check is if any could pass it.
    """
    if isinstance(condition, str) and is_check(condition):
        return bool((asked & luhn_acceptor(condition, string.digits)).finals)
    return is_check(condition)


def _is_luhn(condition: str) -> bool:
    return condition.lower().startswith("luhn")


def combine(
    length: tuple[int, int] | None, conditions: Sequence[str | AnswerList], alphabet: Sequence[str]
) -> Constraint:
    """Intersect a length and `conditions` into one constraint over a model's `alphabet`."""
    acceptors = []
    lists = []
    for condition in conditions:
        if isinstance(condition, AnswerList):
            lists.append(condition)
        elif _is_luhn(condition):
            acceptors.append(luhn_acceptor(condition, alphabet))
        else:
            acceptors.append(pattern_acceptor(condition, alphabet))
    if length:
        shortest, longest = length
        used = sorted(acceptors[0].symbols) if acceptors else []
        acceptors.append(length_acceptor(shortest, longest, used or alphabet))
    acceptor = functools.reduce(operator.and_, acceptors) if acceptors else None

    listed = None
    if lists:
        answers = _in_all(lists, acceptor, alphabet)
        listed = sorted(answers)
        acceptor = _cover(answers.values())
    if acceptor and not acceptor.finals:
        if len(conditions) > 1:
            at_length = " at that length" if length else ""
            raise ConfigError(f"no answer satisfies all the grammars{at_length}")
        if length:
            raise ConfigError("the grammar has no string of that length; change one of the two")
        raise ConfigError("nothing in the list can be said with this model's digits")
    return Constraint(acceptor, listed, bool(conditions))


def combine_typed(
    expected: AnswerType,
    length: tuple[int, int] | None,
    conditions: Sequence[str | AnswerList],
    alphabet: Sequence[str],
) -> Constraint:
    """Combine a type with a length and `conditions`.

    A length leaves out marks such as the / of 03/29, and lists are taken as they are written.
    """
    patterns = [each for each in conditions if isinstance(each, str)]
    acceptor = combine(None, patterns, alphabet).acceptor
    if length:
        marks = [symbol for symbol in alphabet if not symbol.isalnum() and symbol != "?"]
        of_length = length_acceptor(*length, alphabet, uncounted=marks)
        acceptor = acceptor & of_length if acceptor else of_length
    lists = [each.as_written() for each in conditions if isinstance(each, AnswerList)]
    if not lists:
        return Constraint(acceptor, expected=expected)
    in_all = set.intersection(*lists)
    listed = sorted(each for each in in_all if not acceptor or acceptor.accepts(each))
    if not any(set(each).issubset(alphabet) for each in listed):
        raise ConfigError(f"nothing in the list is written as the type '{expected.name}' is")
    return Constraint(_cover(listed), listed, expected=expected)


def _in_all(
    lists: Sequence[AnswerList], acceptor: Acceptor | None, alphabet: Sequence[str]
) -> dict[str, Sequence[str]]:
    """Find the answers that are in every list and pass `acceptor`, as their symbols by text."""
    first, *others = lists
    answers: dict[str, Sequence[str]] = {}
    for symbols in first.answers(alphabet):
        if acceptor is None or acceptor.accepts(symbols):
            answers["".join(symbols)] = symbols
    for other in others:
        texts = set(map("".join, other.answers(alphabet)))
        answers = {text: symbols for text, symbols in answers.items() if text in texts}
    return answers


def _cover(answers: Collection[Sequence[str]]) -> Acceptor:
    """Build a loose acceptor of `answers`: at each position, any symbol that one has there.

    A graph of thousands of answers would be slow to sweep, so the search walks a trie over this.
    """
    placed: set[tuple[int, str]] = set()
    for answer in answers:
        placed.update(enumerate(answer))
    at_place: dict[int, list[tuple[str, int]]] = {}
    for place, symbol in sorted(placed):
        at_place.setdefault(place, []).append((symbol, place + 1))
    lengths = set(map(len, answers))
    return Acceptor.explore(0, lambda place: at_place.get(place, ()), lengths.__contains__)
