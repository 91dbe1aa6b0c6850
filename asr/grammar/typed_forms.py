"""The written forms of words that hold an answer of some type: put in order, and then checked."""

import calendar
import re
from collections.abc import Iterable, Sequence

import numpy as np

from asr.grammar.constraints.constraint import Constraint
from asr.grammar.reordering import in_order
from asr.grammar.symbols import join_forms, split_symbols
from asr.grammar.transducer import Transducer
from asr.grammar.written_forms import WrittenForm, read_words

_DATE = re.compile(r"([\d?]{4})-(\d\d)-([\d?]{2})")


def read_answer(
    typed: Transducer, words: Sequence[str], constraint: Constraint
) -> list[WrittenForm]:
    """Find the ways to write `words` as one answer of a type, within `constraint`, best first."""
    whole = read_words(typed, words, reads_all=True) if words else []
    real = _finished(words, whole)
    # A day that does not exist is no rival of the readings that do.
    total = np.logaddexp.reduce([each.log_share for each in real]).item()
    allowed = []
    for each in real:
        if constraint.accepts(constraint.after(constraint.start, split_symbols(each.answer))):
            allowed.append(each._replace(log_share=each.log_share - total))
    return allowed


def read_with_answers(
    transducer: Transducer, words: Sequence[str], pauses: Sequence[float]
) -> list[WrittenForm]:
    """Find the ways to write any string, some phrases of which may be typed answers, best first."""
    found = read_words(transducer, words, pauses, reads_all=True)
    return _finished(words, found) or _finished(words, read_words(transducer, words, pauses))


def _finished(words: Sequence[str], found: Iterable[WrittenForm]) -> list[WrittenForm]:
    """Put each phrase in order, drop the days that do not exist, and join equal answers."""
    by_answer: dict[str, WrittenForm] = {}
    for each in found:
        forms = tuple(form and in_order(form) for form in each.forms)
        if any(map(_is_no_day, filter(None, forms))):
            continue
        answer = join_forms(words, forms)
        best = by_answer.get(answer, WrittenForm(answer, forms, -np.inf))
        log_share = np.logaddexp(best.log_share, each.log_share).item()
        by_answer[answer] = best._replace(log_share=log_share)
    return sorted(by_answer.values(), key=lambda each: -each.log_share)


def _is_no_day(form: str) -> bool:
    """Return whether a form is written YYYY-MM-DD, but is in no year that it could stand for."""
    match = _DATE.fullmatch(form)
    if not match:
        return False
    year = int(match[1].replace("?", "0"))  # the year 0 is a leap year, as 2000 is
    month = int(match[2])
    day = int(match[3].replace("??", "01"))
    return not (1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1])
