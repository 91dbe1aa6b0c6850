"""The built-in sets of words: `digits`, `numbers`, `letters` and `yes-no`."""

import re
import string
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any, NamedTuple

from asr.corpus.vocabulary import Rules
from asr.corpus.words import clean_text
from asr.grammar.answer_types import parse_types
from asr.grammar.lexicon.cldr.dates import date_order, date_type
from asr.grammar.lexicon.cldr.numbers import compounds, number_rules, number_type, point_words
from asr.grammar.lexicon.cldr.spellout import Spellout
from asr.grammar.lexicon.languages import Language, sets_of
from asr.grammar.lexicon.tables import table
from asr.grammar.lexicon.word_file import Entry, as_word, parse_entries
from asr.grammar.rules import parse_rules, words_of
from asr.support.errors import ConfigError
from asr.support.extras import needs_extra
from asr.support.shipped import TYPES, find_config
from asr.support.yaml_files import read_yaml

_EXAMPLES = {
    "digits": "'WORD = 0' to 'WORD = 9'",
    "numbers": "'WORD = 0' to 'WORD = 99'",
    "letters": "'WORD = A' to 'WORD = Z'",
    "yes-no": "'WORD = yes' and 'WORD = no'",
}


class WordSet(NamedTuple):
    """Some words, and any number `rules` and `types` of answer that join them.

    Those `only_in_types`, such as the months, are no part of a plain string. Those `generated`
    come from CLDR: one may be merged with a homophone, or left out if it cannot be pronounced.
    `spellings` gives the words that a transcript's compounds stand for.
    """

    entries: list[Entry]
    rules: Rules | None = None
    types: Mapping[str, Rules] | None = None
    only_in_types: frozenset[str] = frozenset()
    generated: frozenset[str] = frozenset()
    spellings: Mapping[str, str] | None = None


def word_set(name: str, language: Language) -> WordSet:
    """Build a built-in word set. If the language lacks it, ConfigError shows the file to write."""
    if name in sets_of(language):
        return SETS[name](language)
    raise ConfigError(
        f"there is no set '{name}' for {language.name}; write a file with the lines "
        f"{_EXAMPLES[name]}, each with the language's own word, and give it to --words"
    )


def merged(entries: Iterable[Entry]) -> list[Entry]:
    """Merge each word's entries. A later written form or pronunciation replaces the earlier."""
    words: dict[str, Entry] = {}
    for word, written, ipa in entries:
        earlier = words.get(word, Entry(word))
        words[word] = Entry(word, written or earlier.written, ipa or earlier.ipa)
    return list(words.values())


def _digits(language: Language) -> WordSet:
    texts = _spell(language, range(10))
    spelt = [Entry(as_word(text), str(digit)) for digit, text in enumerate(texts)]
    return WordSet(merged([*spelt, *_listed(language, "digits")]))


def _numbers(language: Language) -> WordSet:
    own = table("words").get(language.code, {})
    if "rules" in own:
        return _numbers_of_files(language, own)
    spellout = Spellout(language)
    digits = _digits(language).entries
    digit_of = {each.word: each.written for each in digits if each.written}
    rules = number_rules(spellout, digit_of, own)
    types = {
        "number": number_type(spellout, own),
        "date": date_type(language, spellout, digit_of, own),
    }
    plain, only_in_types = _words_in(rules, types, digits)
    words = plain | only_in_types
    points = [Entry(word, ".") for word in point_words(spellout)]
    corrections = [each for each in _listed(language, "numbers") if each.word in words]
    entries = merged([*digits, *map(Entry, sorted(words)), *points, *corrections])
    generated = frozenset(words.difference(digit_of))
    return WordSet(entries, rules, types, only_in_types, generated, compounds(spellout))


def _numbers_of_files(language: Language, own: Mapping[str, Any]) -> WordSet:
    """Build the set `numbers` of a language that has rule files of its own."""
    rules = read_yaml(find_config("language", own["rules"]))
    types = {}
    for name in own.get("types", ()):
        types[name] = read_yaml(TYPES / own["rules"] / f"{name}.yaml")
    # Some regions write numerals year first, which nobody says, so the long pattern is the guide.
    if "date" in types and language.region and date_order(language, "long") == "dmy":
        types["date"]["date"] = ["<date:dmy> = $1"]
    digits = _digits(language).entries
    plain, only_in_types = _words_in(rules, types, digits)
    words = sorted((plain | only_in_types).difference(own.get("unsaid", ())))
    corrections = [each for each in _listed(language, "numbers") if each.word in words]
    entries = merged([*digits, *map(Entry, words), *corrections])
    return WordSet(entries, rules, types or None, only_in_types)


def _words_in(
    rules: Rules, types: Mapping[str, Rules], digits: Iterable[Entry]
) -> tuple[frozenset[str], frozenset[str]]:
    """Return the words of plain strings, and those that only the `types` have."""
    plain = frozenset(words_of(parse_rules(rules))).union(each.word for each in digits)
    in_types = frozenset(chain.from_iterable(map(words_of, parse_types(rules, types).values())))
    return plain, in_types - plain


def _letters(language: Language) -> WordSet:
    """Build the set of the Latin letters as the language names them, and any spelling alphabet."""
    letters = [Entry(letter, letter.upper()) for letter in string.ascii_lowercase]
    return WordSet(merged([*letters, *_listed(language, "letters")]))


def _yes_no(language: Language) -> WordSet:
    return WordSet(_listed(language, "yes-no"))


SETS = {"digits": _digits, "numbers": _numbers, "letters": _letters, "yes-no": _yes_no}


def _listed(language: Language, name: str) -> list[Entry]:
    """Read the entries that the shipped table of words adds to a language's set."""
    lines = table("words").get(language.code, {}).get(name, [])
    return parse_entries(enumerate(lines, 1), f"the {name} of {language.name}")


def _spell(language: Language, numbers: range) -> list[str]:
    """Spell out numbers in words by CLDR's rules, with the table's corrections.

    The list is empty if the language's numbers are not taken from CLDR.
    """
    if language.code not in table("languages")["in_cldr"]:
        return []
    with needs_extra("synth", "spelling out numbers"):
        from unicode_rbnf import RbnfEngine

    engine = RbnfEngine.for_language(language.cldr)
    texts = [engine.format_number(number).text for number in numbers]
    corrections = table("words").get(language.code, {}).get("misspelt", {})
    for pattern, meant in corrections.items():
        texts = [re.sub(pattern, meant, clean_text(text)) for text in texts]
    return texts
