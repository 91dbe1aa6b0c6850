"""A language's spell-out rules from CLDR, with the table's corrections, and spelling by them."""

import functools
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from importlib.resources import files
from itertools import product
from typing import NamedTuple
from xml.etree import ElementTree

from asr.grammar.lexicon.cldr.syntax import Parts, SpelloutRule, Text, parse_rule, place_of
from asr.grammar.lexicon.languages import Language
from asr.grammar.lexicon.tables import table
from asr.grammar.lexicon.word_file import as_word
from asr.support.extras import needs_extra

Words = tuple[str, ...]
Phrase = tuple[Words, int]  # what is said, and its value

SOFT_HYPHEN = "\xad"
# Words are parted by spaces or any hyphen, and each Chinese character is one.
_WORD = re.compile(r"[\u3007\u3400-\u9fff]|[^\s\u200b\xad\u3007\u3400-\u9fff-]+")
# Financial numerals are other characters for the same words, and "days" are those of lunar months.
# Plurals count only such things as scissors.
_CARDINAL = re.compile(r"spellout-(numbering|cardinal)(?!.*-(year|days|financial|plural))")
_ORDINAL = re.compile(r"spellout-ordinal(?!.*-plural)")
_SIGN = re.compile(r"([^←→=]+)→[^→]*→;")
_POINT = re.compile(r"←[^←]*←([^←→=$\[]+)→.*")


class _Source(NamedTuple):
    """A rule set as it is written: each rule's text, by a key such as `20`, `80/20` or `-x`."""

    is_public: bool
    rules: dict[str, str]


class Spellout:
    """The rule sets of one language. A region's own stand beside the language's usual ones.

    `links` are words such as "and", which people may say or drop after a word such as "hundred".
    """

    def __init__(self, language: Language) -> None:
        own = table("words").get(language.code, {})
        self._misspelt = own.get("misspelt", {})
        self._variants = own.get("variants", {})
        self.links: Words = tuple(own.get("links", ()))
        self._sources: dict[str, _Source] = {}
        inherited: dict[str, _Source] = {}
        for locale in filter(None, (language.cldr, language.regional_cldr)):
            inherited |= _read_locale(locale)
            for name, source in _corrected(inherited, own.get("spellout", {})).items():
                self._sources[f"{locale}/{name}"] = source
        self.cardinals = self.named(_CARDINAL)
        self.ordinals = self.named(_ORDINAL)
        self._rules = functools.cache(self._parse)
        self.texts = functools.cache(self._texts)
        self.words = functools.cache(self._words)

    def named(self, pattern: str | re.Pattern[str]) -> list[str]:
        """List the public rule sets whose names start with a match of `pattern`."""
        public = (name for name, source in self._sources.items() if source.is_public)
        return [name for name in public if re.match(pattern, name.partition("/")[2])]

    @property
    def signs(self) -> list[Words]:
        """The ways to say "minus"."""
        return self._marks(_SIGN, "-x")

    @property
    def points(self) -> list[Words]:
        """The ways to say the decimal point."""
        return self._marks(_POINT, "x.x", "x,x")

    def phrases(self, rule_sets: Iterable[str], numbers: Iterable[int]) -> list[Phrase]:
        """List every way in which any of the rule sets says each of `numbers`."""
        found = []
        for name, number in product(rule_sets, numbers):
            found += [(self.words(text), number) for text in self.texts(name, number)]
        return [(words, number) for words, number in dict.fromkeys(found) if words]

    def spans(self, rule_set: str, numbers: range) -> Iterator[tuple[SpelloutRule, range]]:
        """Yield each rule of a set that holds for some of `numbers`, with those."""
        rules = self._rules(rule_set)
        stops = [*(rule.base for rule in rules[1:]), numbers.stop]
        for rule, stop in zip(rules, stops, strict=False):
            if span := range(max(rule.base, numbers.start), min(stop, numbers.stop)):
                yield rule, span

    def rule_for_multiples(self, rule_set: str, rule: SpelloutRule) -> SpelloutRule:
        """Return the rule that stands in for `rule` where there is no remainder to say."""
        if rule.base % rule.divisor == 0 or place_of("remainder", rule.parts or ()) is None:
            return rule
        rules = self._rules(rule_set)
        return rules[max(0, rules.index(rule) - 1)]

    def filled(self, parts: Parts, number: int = 0, divisor: int = 1) -> list[str]:
        """List the texts that the parts of a rule give for a number."""
        quotient, remainder = divmod(number, divisor)
        values = {"quotient": quotient, "remainder": remainder, "same": number}
        choices = []
        for part in parts:
            if isinstance(part, Text):
                choices.append(part.choices)
            else:
                choices.append(self.texts(part.rule_set, values[part.kind]))
        return ["".join(texts) for texts in product(*choices)]

    def _texts(self, rule_set: str, number: int) -> tuple[str, ...]:
        """List the ways in which a rule set spells a number, the usual one first."""
        rules = self._rules(rule_set)
        place = bisect_right(rules, number, key=lambda rule: rule.base) - 1
        if place < 0:
            return ()
        rule = rules[place]
        if number % rule.divisor == 0:
            rule = self.rule_for_multiples(rule_set, rule)
        if rule.parts is None:
            return ()
        return tuple(self.filled(rule.parts, number, rule.divisor))

    def _words(self, text: str) -> Words:
        """Split text into words, correcting those that CLDR misspells."""
        pieces = []
        for compound in text.split():
            whole = compound.replace(SOFT_HYPHEN, "")
            meant = whole
            for pattern, replacement in self._misspelt.items():
                meant = re.sub(pattern, replacement, meant)
            pieces += _WORD.findall(compound if meant == whole else meant)
        return tuple(filter(None, map(_as_word, pieces)))

    def _parse(self, rule_set: str) -> list[SpelloutRule]:
        numeric = []
        for key, text in self._sources[rule_set].rules.items():
            base, _, radix = key.partition("/")
            if base.isdecimal():
                numeric.append((int(base), int(radix or 10), text))
        by_base = {}
        for value, radix_value, text in sorted(numeric):
            for rule in parse_rule(value, radix_value, text, rule_set):
                by_base[rule.base] = self._with_variants(rule)
        return list(by_base.values())

    def _with_variants(self, rule: SpelloutRule) -> SpelloutRule:
        """Give each text of a rule the table's other ways to say it."""
        if rule.parts is None:
            return rule
        parts = list(rule.parts)
        for place, part in enumerate(parts):
            if isinstance(part, Text):
                choices = list(part.choices)
                for text, (usual, others) in product(part.choices, self._variants.items()):
                    choices += [text.replace(usual, other) for other in others.split("|")]
                parts[place] = Text(tuple(dict.fromkeys(choices)))
        return rule._replace(parts=tuple(parts))

    def _marks(self, pattern: re.Pattern[str], *keys: str) -> list[Words]:
        found: list[Words] = []
        for name, key in product(self.cardinals, keys):
            if match := pattern.fullmatch(self._sources[name].rules.get(key, "")):
                found += map(self.words, match[1].strip(" {}").split("|"))
        return list(dict.fromkeys(filter(None, found)))


_as_word = functools.cache(as_word)


def _read_locale(locale: str) -> dict[str, _Source]:
    """Read the rule sets that unicode-rbnf carries for a locale.

    The library's own parser is of no use here, since it moves spaces, and those part the words.
    """
    with needs_extra("synth", "spelling out numbers"):
        import unicode_rbnf

    root = ElementTree.fromstring((files(unicode_rbnf) / "rbnf" / f"{locale}.xml").read_bytes())
    sources = {}
    for rule_set in root.iterfind("rbnf/rulesetGrouping[@type='SpelloutRules']/ruleset"):
        rules = {}
        for rule in rule_set.iterfind("rbnfrule"):
            radix = rule.get("radix", "").replace(",", "")
            rules["/".join(filter(None, (rule.get("value"), radix)))] = rule.text or ""
        sources[rule_set.attrib["type"]] = _Source(rule_set.get("access") != "private", rules)
    return sources


def _corrected(
    sources: dict[str, _Source], corrections: dict[str, dict[object, str]]
) -> dict[str, _Source]:
    """Put the table's rules in place of CLDR's. A new set is public if it is named as those are."""
    corrected = dict(sources)
    for name, changes in corrections.items():
        old = sources.get(name, _Source(name.startswith("spellout-"), {}))
        new = {str(key): f"{text};" for key, text in changes.items()}
        corrected[name] = old._replace(rules=old.rules | new)
    return corrected
