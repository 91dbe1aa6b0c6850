"""What a caller asks a decoder for: a length, a grammar and a number of answers."""

import functools
import logging
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path

from asr.corpus.numerals import infer_numerals, spell_out
from asr.corpus.vocabulary import Vocabulary
from asr.corpus.words import clean_text
from asr.search.grammar import Grammar, any_length, with_length
from asr.search.length import Length, parse_length
from asr.search.numbers import luhn, number_list
from asr.search.pattern import pattern_grammar
from asr.search.transducer import build_transducer, compose
from asr.support import limits
from asr.support.errors import ConfigError, DataError
from asr.support.text_files import read_text

_DIGITS = frozenset("0123456789")
# What a spreadsheet leaves round a cell: quotes, empty neighbours, and the = of ="007".
_CELL_MARKS = " \t,;\"'="

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class NumberList:
    """The allowed numbers of a file, as ASCII digits."""

    numbers: frozenset[str]


@dataclass(frozen=True)
class Request:
    """`grammar` is a pattern, `luhn:N` or a list. A request is hashable, so graphs can be kept.

    `words`, if given, are the only ones that may be heard. `most_bytes` lowers the limit on a
    search's memory.
    """

    length: tuple[int, int] | None = None
    grammar: str | NumberList | None = None
    nbest: int = 1
    words: frozenset[str] | None = None
    most_bytes: int | None = None

    @property
    def is_free(self) -> bool:
        return self.length is None and self.grammar is None

    def compile(self, vocabulary: Vocabulary) -> Grammar:
        """The automaton over the vocabulary's word numbers."""
        if vocabulary.rules:
            return self._with_number_words(vocabulary)
        if self.grammar is None:
            grammar = any_length(len(vocabulary.words))
        else:
            grammar = _digit_grammar(self.grammar, vocabulary.digits)
        if self.words is not None:
            arcs = tuple(arc for arc in grammar.arcs if vocabulary.words[arc[1]] in self.words)
            if not (grammar := replace(grammar, arcs=arcs)).has_strings():
                raise ConfigError("nothing in the grammar can be said with the listed words")
        return with_length(grammar, *self.length) if self.length else grammar

    def over_digits(self) -> Grammar:
        """The automaton whose labels are the digits themselves."""
        grammar = (
            any_length(10) if self.grammar is None else _digit_grammar(self.grammar, range(10))
        )
        return with_length(grammar, *self.length) if self.length else grammar

    def _with_number_words(self, vocabulary: Vocabulary) -> Grammar:
        wanted = set(vocabulary.words if self.words is None else self.words)
        numbers = {word: n for n, word in enumerate(vocabulary.words) if word in wanted}
        phrases = [
            (tuple(map(numbers.__getitem__, words)), digits)
            for words, readings in vocabulary.phrases.items()
            if wanted.issuperset(words)
            for digits in readings
        ]
        if self.is_free:  # then a word that is in no phrase, such as "yes", may be said too
            in_phrases = {word for words in vocabulary.phrases for word in words}
            phrases += [((n,), "") for word, n in numbers.items() if word not in in_phrases]
        grammar = compose(self.over_digits(), build_transducer(phrases))
        if not grammar.has_strings():
            raise ConfigError("nothing of that length or grammar can be said with the words in use")
        return grammar


def make_request(length: Length, grammar: str | Path | None, nbest: int) -> Request:
    """Check a caller's options, and read the file if `grammar` names one."""
    if not isinstance(nbest, Integral) or not 1 <= nbest <= limits.NBEST:
        raise ConfigError(f"nbest must be from 1 to {limits.NBEST}, not {nbest}")
    if length == "reference":
        raise ConfigError("the length 'reference' needs transcripts; use decode_corpus")
    return Request(parse_length(length), _read_grammar(grammar), int(nbest))


def _read_grammar(grammar: object) -> str | NumberList | None:
    if grammar is None:
        return None
    if not isinstance(grammar, str | Path):
        raise ConfigError(
            "a grammar is a pattern as text, 'luhn:N' or the path of a file of numbers, not "
            f"{type(grammar).__name__}"
        )
    # Unlike pathlib, these take a pattern that is too long to be a file's name. A pipe counts.
    if isinstance(grammar, str) and (not os.path.exists(grammar) or os.path.isdir(grammar)):  # noqa: PTH110, PTH112
        return grammar
    try:
        status = Path(grammar).stat()
        return _read_numbers(Path(grammar).absolute(), status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise ConfigError(f"{grammar}: {error.strerror}; check the path") from None
    except DataError as error:
        raise ConfigError(str(error)) from None


@functools.lru_cache(maxsize=4)
def _read_numbers(path: Path, *version: int) -> NumberList:
    lines = read_text(path).split("\n")
    if len(lines) > limits.GRAMMAR_STRINGS + 1:
        raise ConfigError(f"{path}: over the limit of {limits.GRAMMAR_STRINGS} numbers")
    numbers: set[str] = set()
    for place, line in enumerate(lines, 1):
        text = clean_text(line.partition("#")[0]).strip(_CELL_MARKS)
        if text and (numbers or not _is_heading(text)):
            numbers.add(_parse_number(text, f"{path}:{place}"))
    if not numbers - {""}:
        raise ConfigError(f"{path}: there are no numbers in it; write one a line")
    return NumberList(frozenset(numbers - {""}))


def _is_heading(text: str) -> bool:
    return not re.search(r"\d", text) and not infer_numerals(text.lower().split())


def _parse_number(text: str, where: str) -> str:
    tokens = (token.strip("()-") for token in text.split())
    number = "".join(spell_out(filter(None, tokens), {}))
    if re.fullmatch(r"\d[.,]?\d*e\+\d+|\d+\.0", text.lower()):
        remedy = "a spreadsheet has rewritten it: format the column as text and export again"
    elif re.search(r"[\t,;]", text):
        remedy = "keep only the column of numbers, with one on each line"
    elif not _DIGITS.issuperset(number) or len(number) > limits.STRING_WORDS:
        remedy = "write one number a line, in digits, and start comments with #"
    else:
        return number
    raise ConfigError(f"{where}: {text[:40]!r} is not a number; {remedy}")


def _digit_grammar(rule: str | NumberList, digits: Sequence[int]) -> Grammar:
    """`digits` gives each word's digit, or -1."""
    known = {str(digit) for digit in digits if digit >= 0}
    if not known:
        raise ConfigError(
            "a grammar is written in digits, and this model's words have none; train it with "
            "model.numerals"
        )
    if isinstance(rule, NumberList):
        sayable = sorted(number for number in rule.numbers if known.issuperset(number))
        if sayable and (unsayable := rule.numbers.difference(sayable)):
            log.warning(
                "left out of the list, having a digit that this model lacks: %s, and %d more",
                min(unsayable),
                len(unsayable) - 1,
            )
        grammar = number_list(sayable, digits) if sayable else Grammar((), frozenset())
    elif rule.lower().startswith("luhn"):
        if not (match := re.fullmatch(r"luhn:(\d{1,9})", rule.lower())):
            raise ConfigError(f"the grammar '{rule:.40}' needs a length, as in luhn:16")
        grammar = luhn(int(match[1]), digits)
    else:
        grammar = pattern_grammar(rule, digits)
    if not grammar.has_strings():
        listed = "".join(sorted(known))
        raise ConfigError(f"nothing in the grammar can be said with this model's digits, {listed}")
    return grammar
