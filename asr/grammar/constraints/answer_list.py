"""Files of allowed answers, one a line, as people and spreadsheets save them."""

import functools
import logging
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import dropwhile
from pathlib import Path

from asr.corpus.numerals import infer_numerals, spell_out
from asr.corpus.words import ascii_digits, clean_text
from asr.grammar.symbols import Symbols
from asr.support import limits
from asr.support.errors import ConfigError, DataError
from asr.support.text_files import read_text
from asr.support.wording import name_some

# What a spreadsheet leaves round a cell: quotes, empty neighbours, and the = of ="007".
_CELL_MARKS = " \t,;\"'="
_GROUPING_MARKS = re.compile(r"[()‐‑–—-]")

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class AnswerList:
    """The entries of a file of allowed answers, each with its line number.

    How an entry is split into symbols depends on a model's alphabet. The entries lose the marks
    that group a number's digits, so `marked` keeps those lines as they were written.
    """

    name: str
    lines: Mapping[str, int]
    marked: Mapping[int, str] = field(default_factory=dict)

    def __hash__(self) -> int:
        return hash((self.name, len(self.lines)))

    def __eq__(self, other: object) -> bool:
        # By value, so that a worker process keeps one graph for all the copies that it is sent.
        return self is other or (isinstance(other, AnswerList) and vars(self) == vars(other))

    @property
    def has_more_than_numbers(self) -> bool:
        """Whether it has no numbers, or an entry that is not a number, leading headings aside."""
        entries = list(dropwhile(lambda entry: not re.search(r"\d", entry), self.lines))
        return not (entries and all(map(str.isdecimal, entries)))

    def as_written(self) -> set[str]:
        """Return the entries with their marks, which are part of a date or a sum of money."""
        plain = (entry for entry, line in self.lines.items() if line not in self.marked)
        return {*plain, *self.marked.values()}

    def answers(self, alphabet: Collection[str]) -> Iterator[Symbols | str]:
        """Yield each entry as a sequence of symbols of `alphabet`, skipping headings.

        An entry with a symbol outside `alphabet` is an error. If all such symbols are digits, it is
        just left out, with a warning.
        """
        known = frozenset(alphabet)
        lacking = []
        has_entries = False
        for entry, line in self.lines.items():
            if entry.isdecimal():
                symbols: Symbols | str = entry
            elif has_entries or re.search(r"\d", entry) or infer_numerals(entry.lower().split()):
                symbols = _symbols(entry, known, spell=True)
            else:
                symbols = _symbols(entry, known, spell=entry.isupper())
                if not known.issuperset(symbols):  # a heading
                    continue
            has_entries = True
            missing = set(symbols) - known
            if not missing:
                yield symbols
            elif all(map(str.isdecimal, missing)):
                lacking.append(entry)
            else:
                raise ConfigError(
                    f"{self.name}:{line}: {entry[:40]!r} cannot be said, since none of this "
                    f"model's words is written {name_some(sorted(missing))}; write one answer a "
                    "line, with numbers in digits, and start comments with #"
                )
        if not has_entries:
            raise ConfigError(
                f"{self.name}: there are no numbers in it, nor anything that this model can "
                "write; put one answer on each line"
            )
        if lacking:
            log.warning(
                "left out of the list, having a digit that this model lacks: %s, and %d more",
                min(lacking),
                len(lacking) - 1,
            )


def read_answer_list(path: Path) -> AnswerList:
    """Read a file of allowed answers. The result is cached until the file changes."""
    try:
        status = path.stat()
        return _read(path.absolute(), status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}; check the path") from None
    except DataError as error:
        raise ConfigError(str(error)) from None


@functools.lru_cache(maxsize=4)
def _read(path: Path, *version: int) -> AnswerList:
    lines = read_text(path).split("\n")
    if len(lines) > limits.GRAMMAR_STRINGS + 1:
        raise ConfigError(f"{path}: over the limit of {limits.GRAMMAR_STRINGS} numbers")
    entries: dict[str, int] = {}
    marked = {}
    has_numbers = False
    for place, line in enumerate(lines, 1):
        text = clean_text(line.partition("#")[0]).strip(_CELL_MARKS)
        has_numbers = has_numbers or bool(re.search(r"\d", text))
        entry = _checked(text, f"{path}:{place}") if has_numbers else text
        if entry:
            entries.setdefault(entry, place)
        if entry and entry != text:
            marked[place] = text
    return AnswerList(str(path), entries, marked)


def _checked(text: str, where: str) -> str:
    """Check an entry, and return a number as bare ASCII digits and anything else as it is."""
    tokens = (token.strip("()-") for token in text.split())
    number = "".join(spell_out(filter(None, tokens), {}))
    if re.fullmatch(r"\d[.,]?\d*e\+\d+|\d+\.0", text.lower()):
        remedy = "a spreadsheet has rewritten it: format the column as text and export again"
    elif re.search(r"[\t,;]", text):
        remedy = "keep only the column of numbers, with one on each line"
    elif len(number) > limits.STRING_WORDS:
        remedy = f"it is over the limit of {limits.STRING_WORDS} symbols"
    else:
        return number if number.isdecimal() or not number else text
    raise ConfigError(f"{where}: {text[:40]!r} is not a number; {remedy}")


def _symbols(entry: str, known: Collection[str], spell: bool) -> Symbols:
    """Split an entry into known symbols or else letters, which with `spell` may be lower case."""
    symbols: list[str] = []
    for token in _GROUPING_MARKS.sub(" ", ascii_digits(entry)).split():
        spellings = [[token], list(token), [token.lower()]]
        if spell:
            spellings.append(list(token.upper()))
        fitting = (each for each in spellings if all(symbol in known for symbol in each))
        is_word = token.isalpha() and len(token) > 3
        symbols += next(fitting, [token] if is_word else list(token))
    return tuple(symbols)
