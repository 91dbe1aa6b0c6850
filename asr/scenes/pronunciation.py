"""The sounds that each word is made of, by which recordings are aligned."""

import unicodedata
from collections.abc import Iterable

from asr.simulation.synthesis import espeak_version, run_espeak
from asr.support.errors import ConfigError, DataError

_STRESS = str.maketrans("", "", "ˈˌ")


def pronounce(
    words: Iterable[str], language: str | None, section: str = "scenes"
) -> dict[str, tuple[str, ...]]:
    """Each word's phones by the eSpeak NG voice `language`, or else its letters."""
    distinct = sorted(set(words))
    lines = [""] * len(distinct)
    if language is not None:
        try:
            espeak_version()
            lines = run_espeak("pronounce", language, distinct).decode().split("\n")
        except (ConfigError, DataError):
            raise ConfigError(
                f"{section}.language: eSpeak NG gives no phones for '{language}'; name one of "
                "its voices, such as en-us, and install the extra 'synth', or leave the key out"
            ) from None
    return {
        word: tuple(line.translate(_STRESS).split()) or _letters(word)
        for word, line in zip(distinct, lines, strict=False)
    }


def state_count(phone: str) -> int:
    """Three states for a phone, and five for a pair that is written as one, such as a diphthong."""
    sounds = sum(unicodedata.category(mark) in ("Ll", "Lo") for mark in phone)
    return 5 if sounds > 1 else 3


def _letters(word: str) -> tuple[str, ...]:
    return tuple(mark for mark in word if unicodedata.category(mark)[0] in "LMN") or (word,)
