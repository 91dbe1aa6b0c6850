"""The languages that words can be pronounced in, by their BCP 47 codes."""

from difflib import get_close_matches
from typing import NamedTuple

from asr.grammar.lexicon.tables import table
from asr.support.errors import ConfigError


class Language(NamedTuple):
    """A language, its eSpeak NG `voices`, and its code in CLDR.

    If it `is_misread`, those voices cannot be trusted with a word.
    """

    code: str
    name: str
    voices: tuple[str, ...]
    cldr: str
    is_measured: bool
    is_misread: bool


def all_languages() -> list[Language]:
    """List all the languages that words can be pronounced in."""
    return [find_language(code) for code in table("languages")["names"]]


def find_language(code: str) -> Language:
    """Look up a language by a code such as `ta` or `pt-BR`.

    Raises ConfigError if it is unknown, naming the nearest codes.
    """
    known = table("languages")
    tag = str(code).strip().lower().replace("_", "-")
    first = tag.split("-")[0]
    last = tag.split("-")[-1]
    for tried in f"{first}-{last}", first:
        found = known["aliases"].get(tried, tried)
        if found in known["names"]:
            voices = known["voices"].get(found, [found])
            cldr = known["cldr"].get(found, found)
            name = known["names"][found]
            is_measured = found in known["measured"]
            is_misread = found in known["misread"]
            return Language(found, name, tuple(voices), cldr, is_measured, is_misread)
    nearest = ", ".join(f"{each} ({known['names'][each]})" for each in _nearest(tag))
    hint = f"the nearest are {nearest}, and " if nearest else ""
    raise ConfigError(f"no language has the code '{tag:.40}'; {hint}'asr info' lists them all")


def _nearest(tag: str) -> list[str]:
    """Suggest up to three codes of languages whose name or code starts with or resembles `tag`."""
    codes = {}
    for code, name in table("languages")["names"].items():
        for word in code, *name.split():
            codes[word.lower()] = code
    starting = [word for word in codes if tag and word.startswith(tag)]
    alike = get_close_matches(tag, codes, n=3, cutoff=0.5)
    return list(dict.fromkeys(codes[word] for word in (*starting, *alike)))[:3]
