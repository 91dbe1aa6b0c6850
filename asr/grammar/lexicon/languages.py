"""The languages that words can be pronounced in, by their BCP 47 codes."""

import re
from difflib import get_close_matches
from typing import NamedTuple

from asr.grammar.lexicon.tables import table
from asr.support.errors import ConfigError

JOINER = "+"  # between the codes of several languages
_SET_NAMES = "digits", "numbers", "letters", "yes-no"
_REGION = re.compile(r"[a-z]{2}|\d{3}")


class Language(NamedTuple):
    """A language, its eSpeak NG `voices`, and its code in CLDR.

    If it `is_misread`, those voices cannot be trusted with a word. `region` is as in `BE`, if
    the code had one, and `regional_cldr` names any number words that the region has of its own.
    """

    code: str
    name: str
    voices: tuple[str, ...]
    cldr: str
    is_measured: bool
    is_misread: bool
    region: str = ""
    regional_cldr: str | None = None


def all_languages() -> list[Language]:
    """List all the languages that words can be pronounced in."""
    return [find_language(code) for code in table("languages")["names"]]


def find_language(code: str) -> Language:
    """Look up a language by a code such as `ta` or `pt-BR`.

    Raises ConfigError if it is unknown, naming the nearest codes.
    """
    known = table("languages")
    tag = str(code).strip().lower().replace("_", "-")
    first, *others = tag.split("-")
    if first in known["families"] and others and re.fullmatch("[a-z]{3}", others[0]):
        first, *others = others  # as in zh-yue, which names a language of its own
    region = next(filter(_REGION.fullmatch, others), "")
    for tried in f"{first}-{region}", first:
        found = known["aliases"].get(tried, tried)
        if found in known["names"]:
            voices = known["voices"].get(found, [found])
            cldr = known["cldr"].get(found, found)
            name = known["names"][found]
            is_measured = found in known["measured"]
            is_misread = found in known["misread"]
            regional = known["regions"].get(f"{found}-{region}")
            return Language(
                found, name, tuple(voices), cldr, is_measured, is_misread, region.upper(), regional
            )
    nearest = ", ".join(f"{each} ({known['names'][each]})" for each in _nearest(tag))
    hint = f"the nearest are {nearest}, and " if nearest else ""
    raise ConfigError(f"no language has the code '{tag:.40}'; {hint}'asr info' lists them all")


def find_languages(codes: str) -> list[Language]:
    """Look up one language, or several by a code such as `ta+en`."""
    languages = list(dict.fromkeys(map(find_language, codes.split(JOINER))))
    if len({each.code for each in languages}) < len(languages):
        raise ConfigError(f"'{codes:.40}' has one language in two regions; keep one of them")
    return languages


def sets_of(language: Language) -> list[str]:
    """List the built-in sets that a language has. It needs neither eSpeak NG nor CLDR's rules."""
    known = table("languages")
    offered = {"letters", *table("words").get(language.code, {})}
    if language.code in known["in_cldr"]:
        offered |= {"digits", "numbers"}
    withheld = {name for name, codes in known["withheld"].items() if language.code in codes}
    return [name for name in _SET_NAMES if name in offered - withheld]


def _nearest(tag: str) -> list[str]:
    """Suggest up to three codes of languages whose name or code starts with or resembles `tag`."""
    codes = {}
    for code, name in table("languages")["names"].items():
        for word in code, *name.split():
            codes[word.lower()] = code
    starting = [word for word in codes if tag and word.startswith(tag)]
    alike = get_close_matches(tag, codes, n=3, cutoff=0.5)
    return list(dict.fromkeys(codes[word] for word in (*starting, *alike)))[:3]
