"""Written answers in transcripts, such as -20.4 or ????-05-09, whose marks are part of them.

Each is scored as one word. Elsewhere marks only group digits, as in 555-0123, and are dropped.
"""

import functools
import re
from collections.abc import Collection, Sequence

from asr.corpus.words import CACHED_FIELDS, ascii_digits, parse_fields, parse_words, words_of_field

_ANSWER = re.compile(
    r"""
      -\d+(?:\.\d+)?                        # -3 and -20.4
    | (?!\d{3}\.\d{4}$)\d+\.\d+             # 12.50 and 123.456, but not the phone number 555.0123
    | [\d?]{4}-(?:0[1-9]|1[0-2]|\?\?)-(?:[0-3]\d|\?\?)
    | \d\d:\d\d
    | (?:0[1-9]|1[0-2])/\d\d
    """,
    re.VERBOSE,
)
# With any currency sign before it and any stop after it.
_AS_TYPED = re.compile(r"(-?)[$£€₹]?([\d?][\d?,.:/-]*?)[.,;!]?")
_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3}\b)")
_FLOAT = re.compile(r"\d+\.0")


def is_written_answer(token: str) -> bool:
    """Return whether a token is a signed or decimal number, a date, a time or an expiry date."""
    return bool(_ANSWER.fullmatch(token))


def parse_for_scoring(text: str, where: str) -> tuple[str, ...]:
    """Split a transcript into words as `parse_words` does, but keep written answers whole."""
    return parse_fields(text, where, _answer_or_words)


@functools.lru_cache(maxsize=CACHED_FIELDS)
def _answer_or_words(field: str) -> tuple[str, ...]:
    if found := _AS_TYPED.fullmatch(field):
        sign, number = found.groups()
        answer = sign + _THOUSANDS.sub("", ascii_digits(number))
        if is_written_answer(answer):
            return (answer,)
    return words_of_field(field)


def check_not_floats(references: Collection[Sequence[str]], where: str) -> None:
    """Raise DataError if every reference ends in .0, as a column of digits that pandas read does.

    One such answer among others may be what was said.
    """
    tokens = [token for each in references for token in each]
    if tokens and all(map(_FLOAT.fullmatch, tokens)):
        parse_words(tokens[0], where)  # which says what to do
