"""The phone set that all languages share, and the mapping of IPA to it."""

import functools
import re
import unicodedata
from itertools import groupby

from asr.grammar.lexicon.tables import table

Pronunciation = tuple[str, ...]  # phones of the set
LANGUAGE_CHANGE = re.compile(r"\(([\w-]+)\)")  # as eSpeak NG notes it, with the new voice
_TIES = re.compile("[\u035c\u0361]")  # the bars that join an affricate


def phone_set() -> tuple[str, ...]:
    """List the phones, in the order in which the phone models hold them."""
    return tuple(_phones())


def fold(ipa: str, voice: str = "") -> Pronunciation:
    """Turn the IPA that an eSpeak NG voice wrote into phones of the set.

    Where it changed language, the sounds are read as that language's.
    """
    pieces = [voice, *LANGUAGE_CHANGE.split(ipa)]  # a voice, what it said, the next voice, ...
    plain = []
    for speaker, span in zip(pieces[::2], pieces[1::2], strict=True):
        language = speaker.partition("-")[0]
        meant = _respelt(span, "voices", {"all", speaker, language})
        plain.append(_respelt(meant, "languages", {language}))
    return fold_ipa(" ".join(plain))


def fold_ipa(ipa: str, language: str = "") -> Pronunciation:
    """Turn true IPA, of the language with this code, into phones of the set.

    What is no phone, such as a mark of stress, is dropped. A doubled phone counts once.
    """
    phones, symbols = _symbols()
    meant = _respelt(ipa, "languages", {language})
    found = (phones[symbol] for symbol in symbols.findall(_plain(meant)))
    return tuple(phone for phone, _ in groupby(found))


def unknown_symbols(ipa: str) -> list[str]:
    """Find the letters and digits of a user's IPA that stand for no phone."""
    _, symbols = _symbols()
    rest = symbols.sub("", _plain(ipa))
    letters = (mark for mark in rest if unicodedata.category(mark) in ("Ll", "Lu", "Lo", "Nd"))
    return [mark for mark in letters if mark not in table("phones")["silent"]]


def _phones() -> dict[str, list[str]]:
    return table("phones")["vowels"] | table("phones")["consonants"]


def _respelt(ipa: str, section: str, names: set[str]) -> str:
    """Apply the replacements that a section of the table of phones has for any of `names`."""
    ipa = unicodedata.normalize("NFC", _TIES.sub("", ipa))
    for owners, replacements in table("phones")[section].items():
        if names.intersection(owners.split()):
            for pattern, meant in replacements.items():
                ipa = re.sub(pattern, meant, ipa)
    return ipa


def _plain(ipa: str) -> str:
    """Separate letters from their diacritics, and drop the bars that tie affricates."""
    return _TIES.sub("", unicodedata.normalize("NFD", ipa))


@functools.cache
def _symbols() -> tuple[dict[str, str], re.Pattern[str]]:
    """Return each IPA symbol's phone, and a pattern that finds symbols by the longest match."""
    phones = {}
    for phone, symbols in _phones().items():
        for symbol in symbols:
            phones[_plain(symbol)] = phone
    longest_first = sorted(phones, key=len, reverse=True)
    return phones, re.compile("|".join(map(re.escape, longest_first)))
