"""Normalising transcripts, as people type them, into words, and cleaning utterance IDs."""

import functools
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import chain
from urllib.parse import quote

from asr.corpus.numerals import infer_numerals
from asr.support.errors import DataError

# How pandas, spreadsheets and people write an empty cell. NA and null are words in some languages.
EMPTY_CELLS = frozenset({"NaN", "nan", "NAN", "n/a", "N/A", "N/a", "#N/A", "<NA>"})
CACHED_FIELDS = 4096  # transcripts repeat a few words, and each is parsed once

_MARKERS = {"<s>", "</s>", "<sil>"}
# Terminal colours, control characters that are not white space, and marks of text direction.
_INVISIBLE = re.compile(
    r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\xad\u200e\u200f\u202a-\u202e\u2060\ufeff]"
)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
# ASCII's other marks make words, such as [noise], <unk> and the keys * and #.
_ASCII_PUNCTUATION = ".!?:\"'`()=-"
# Catalan, Armenian, Hebrew and Tibetan write these inside words.
_WORD_MARKS = "·՚՛՜՞՟׳״་"
_SEPARATORS = re.compile(r"[\s,;\u200b]+")
_JOINS = re.compile(r"[-‐‑–—.:!?/·]+")
_SPREADSHEET_NUMBER = re.compile(
    r"(?<![\w.,])(?:\d+(?:[.,]\d+)?[eE][+-]\d+|\d[.,]\d+[eE]\d+|\d+[.٫]00?)(?![\w]|[.,]\d)"
)


def clean_text(text: str) -> str:
    """Normalise `text`: trimmed, in Unicode NFC, without invisible marks or full-width forms."""
    if text.isascii() and text.isprintable():  # as is usual, and this is far quicker
        return text.strip()
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text).translate(_FULL_WIDTH)).strip()


def ascii_digits(text: str) -> str:
    """Write the digits of any script in `text` as 0 to 9."""
    return re.sub(r"(?![0-9])\d", lambda digit: str(unicodedata.decimal(digit[0])), text)


def parse_words(text: str, where: str) -> tuple[str, ...]:
    """Split a transcript into lower-case words, without the punctuation round them.

    An error message starts with `where`.
    """
    return parse_fields(text, where, words_of_field)


def parse_fields(text: str, where: str, parse: Callable[[str], tuple[str, ...]]) -> tuple[str, ...]:
    """Clean `text`, and join what `parse` makes of each field between its spaces."""
    try:
        return tuple(chain.from_iterable(map(parse, clean_text(text).split())))
    except DataError as error:
        raise DataError(f"{where}: {error}") from None


@functools.lru_cache(maxsize=CACHED_FIELDS)
def words_of_field(text: str) -> tuple[str, ...]:
    """Split clean text that has no spaces into words."""
    if number := _SPREADSHEET_NUMBER.search(text):
        raise DataError(
            f"'{number[0]}' is a number that a spreadsheet rewrote, so digits may be lost; format "
            "the column as text and enter it again"
        )
    text = clean_text(text.lower())
    if not text.isascii():
        text = "".join(" " if _separates_words(mark) else mark for mark in text.replace("٫", "."))
    words = []
    for piece in _SEPARATORS.split(text):
        token = _trimmed(piece)
        if token and token not in _MARKERS:
            words += _unjoined(token)
    return tuple(words)


def clean_id(text: str) -> str:
    """Normalise an ID so that it fits in one field of a line: white space becomes `_`."""
    return "_".join(clean_text(text).split())


def trn_id(text: str) -> str:
    """Normalise an ID so that it fits in the parentheses at the end of a trn line."""
    return clean_id(text).replace("(", "[").replace(")", "]")


def distinct_ids(names: Iterable[str], plain: Callable[[str], str] = clean_id) -> dict[str, str]:
    """Map each name to a distinct ID: its `plain` form, or percent-escaped where two would clash.

    Of `a b` and `a_b`, the first becomes `a%20b` and the second stays.
    """
    ids = {name: plain(name) for name in names}
    uses = Counter(ids.values())
    for name, id in ids.items():
        if uses[id] > 1 and id != name:
            escaped = quote(name, errors="surrogateescape")
            while escaped in uses:
                escaped += "_"
            ids[name] = escaped
            uses[escaped] = 1
    return ids


def _separates_words(mark: str) -> bool:
    """Return whether `mark` is a non-ASCII comma, full stop or bracket, which separates words.

    Other scripts need no space after these.
    """
    is_stop = unicodedata.category(mark) in ("Po", "Ps", "Pe")
    return is_stop and not mark.isascii() and mark not in _WORD_MARKS


def _is_punctuation(mark: str) -> bool:
    if mark.isascii():
        return mark in _ASCII_PUNCTUATION
    return unicodedata.category(mark).startswith("P")


def _trimmed(token: str) -> str:
    """Strip the punctuation round `token`, and the # that ends an entry on a keypad."""
    marks = "".join(filter(_is_punctuation, token))
    bare = token.strip(marks + "#")
    if not bare or (len(bare) == 1 and bare.isascii() and bare.isalpha()):  # the key itself, or C#
        return token.strip(marks)
    return bare


def _unjoined(token: str) -> list[str]:
    """Split digit words that are joined by hyphens or stops, and leave any other token whole."""
    parts = _JOINS.split(token)
    if len(parts) == 1:
        return parts
    words = {part for part in parts if not part.isdecimal()}
    return parts if words and infer_numerals(words).keys() == words else [token]
