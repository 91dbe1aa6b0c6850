"""Converting between digit words ("five") and numerals ("5")."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping

# Where words share a numeral, the earlier one is how that numeral is spelled out.
_SPELLINGS = (
    "zero one two three four five six seven eight nine",
    "oh",
    "poochiam onru erandu moonru naangu ainthu aaru ezhu ettu onpathu",
    "suzhi",
    "பூச்சியம் ஒன்று இரண்டு மூன்று நான்கு ஐந்து ஆறு ஏழு எட்டு ஒன்பது",
    "பூஜ்ஜியம்",
    "பூஜ்யம்",
    "சுழியம்",
    "சுழி",
)
_NUMERALS = {word: str(value) for line in _SPELLINGS for value, word in enumerate(line.split())}
KNOWN_DIGIT_WORDS = frozenset(_NUMERALS)
# Digits of any script, grouped as in a telephone number. A lone full stop that has a lone digit on
# either side, as in 3.14 or 12.5, is a decimal point.
_NUMBER = re.compile(r"(?!\d\.\d+$|\d+\.\d$)\+?\d+(?:[-‐‑–—/().·!?]+\d+)*")


def infer_numerals(words: Iterable[str]) -> dict[str, str]:
    """Map each English or Tamil digit word among `words` to its numeral, "0" to "9"."""
    present = set(words)
    return {word: numeral for word, numeral in _NUMERALS.items() if word in present}


def numeral_digits(token: str) -> str:
    """Extract the ASCII digits of a numeral such as `555-0123`, or "" if the token is not one."""
    if not _NUMBER.fullmatch(token):
        return ""
    return "".join(str(unicodedata.decimal(mark)) for mark in token if mark.isdecimal())


def spell_out(
    tokens: Iterable[str], numerals: Mapping[str, str], keep: Collection[str] = ()
) -> tuple[str, ...]:
    """Replace each number in `tokens`, unless it is in `keep`, with a word for each of its digits.

    That word is the first which `numerals` maps to the numeral, or else the ASCII digit.
    """
    spellings = {numeral: word for word, numeral in reversed(list(numerals.items()))}
    words: list[str] = []
    for token in tokens:
        digits = "" if token in keep else numeral_digits(token)
        if digits:
            words += (spellings.get(digit, digit) for digit in digits)
        else:
            words.append(token)
    return tuple(words)
