"""Transcripts as people type them, turned into words."""

import re
import unicodedata

from asr.corpus.numerals import infer_numerals
from asr.support.errors import DataError

_MARKERS = {"<s>", "</s>", "<sil>"}
# Terminal colours, control characters that are not white space, and marks of text direction.
_INVISIBLE = re.compile(
    r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\xad\u200e\u200f\u202a-\u202e\u2060\ufeff]"
)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_PUNCTUATION = ".!?:…\"'`“”„‘’«»()=-‐‑–—。।"
_SEPARATORS = re.compile(r"[\s,;、\u200b]+")
_SPREADSHEET_NUMBER = re.compile(
    r"(?<![\w.,])(?:\d+(?:[.,]\d+)?[eE][+-]\d+|\d[.,]\d+[eE]\d+|\d+\.0)(?![\w]|[.,]\d)"
)


def clean_text(text: str) -> str:
    """`text` trimmed, in Unicode's composed form, without invisible marks or full-width forms."""
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text).translate(_FULL_WIDTH)).strip()


def parse_words(text: str, where: str) -> tuple[str, ...]:
    """Lower-case words, without the punctuation round them. An error starts with `where`."""
    text = clean_text(text)
    if number := _SPREADSHEET_NUMBER.search(text):
        raise DataError(
            f"{where}: '{number[0]}' is a number that a spreadsheet rewrote, so digits may be "
            "lost; format the column as text and enter it again"
        )
    tokens = (token.strip(_PUNCTUATION) for token in _SEPARATORS.split(clean_text(text.lower())))
    kept = (token for token in tokens if token and token not in _MARKERS)
    return tuple(word for token in kept for word in _unhyphenated(token))


def clean_id(text: str) -> str:
    """An ID that fits in one field of a line."""
    return "_".join(clean_text(text).split())


def _unhyphenated(token: str) -> list[str]:
    """Digit words that are joined by hyphens, one by one; any other token whole."""
    parts = token.split("-")
    return parts if len(parts) > 1 and infer_numerals(parts).keys() == set(parts) else [token]
