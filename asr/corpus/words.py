"""Transcripts as people type them, turned into words."""

import re
import unicodedata

from asr.corpus.numerals import infer_numerals
from asr.support.errors import DataError

_MARKERS = {"<s>", "</s>", "<sil>"}
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200e\u200f\u202a\u202b\u202c\u2060\ufeff"))
_PUNCTUATION = ".!?:…\"'`“”„‘’«»()=-‐‑–—。！？।"
_SEPARATORS = re.compile(r"[\s,;、，\u200b]+")
_SPREADSHEET_NUMBER = re.compile(
    r"(?<![\w.,])(?:\d+(?:[.,]\d+)?[eE][+-]\d+|\d[.,]\d+[eE]\d+|\d+\.0)(?![\w]|[.,]\d)"
)


def clean_text(text: str) -> str:
    """`text` trimmed, in Unicode's composed form, and without invisible formatting marks."""
    return unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def parse_words(text: str, where: str) -> tuple[str, ...]:
    """Lower-case words, without the punctuation round them. An error starts with `where`."""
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
