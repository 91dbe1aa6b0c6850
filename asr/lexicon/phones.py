"""The phone set that all languages share, and the mapping of IPA to it."""

import functools
import re
import unicodedata
from itertools import groupby

from asr.lexicon.tables import table

Pronunciation = tuple[str, ...]  # phones of the set


def phone_set() -> tuple[str, ...]:
    """List the phones, in the order in which the phone models hold them."""
    return tuple(_phones())


def fold(ipa: str, voice: str = "") -> Pronunciation:
    """Turn IPA into phones of the set. If eSpeak NG wrote it, `voice` says which voice did.

    What is no phone, such as a mark of stress, is dropped. A doubled phone counts once.
    """
    ipa = re.sub(r"\([\w-]+\)", "", ipa)  # eSpeak NG's note of a change of language
    for voices, respellings in table("phones")["voices"].items():
        for written, meant in respellings.items() if voice in voices.split() else ():
            ipa = ipa.replace(written, meant)
    phones, symbols = _symbols()
    return tuple(phone for phone, _ in groupby(phones[s] for s in symbols.findall(_plain(ipa))))


def unknown_symbols(ipa: str) -> list[str]:
    """Find the letters and digits of a user's IPA that stand for no phone."""
    rest = _symbols()[1].sub("", _plain(ipa))
    letters = (mark for mark in rest if unicodedata.category(mark) in ("Ll", "Lu", "Lo", "Nd"))
    return [mark for mark in letters if mark not in table("phones")["silent"]]


def _phones() -> dict[str, list[str]]:
    return table("phones")["vowels"] | table("phones")["consonants"]


def _plain(ipa: str) -> str:
    """Separate letters from their diacritics, and drop the bars that tie affricates."""
    return re.sub("[\u035c\u0361]", "", unicodedata.normalize("NFD", ipa))


@functools.cache
def _symbols() -> tuple[dict[str, str], re.Pattern[str]]:
    """Return each IPA symbol's phone, and a pattern that finds symbols by the longest match."""
    phones = {_plain(s): phone for phone, own in _phones().items() for s in own}
    return phones, re.compile("|".join(map(re.escape, sorted(phones, key=len, reverse=True))))
