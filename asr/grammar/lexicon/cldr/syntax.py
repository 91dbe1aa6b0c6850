"""The syntax of CLDR's spell-out rules, such as `200: ←← hundred[ →→]`.

A rule holds from its base value up to the next rule's. It divides a number by a power of its radix,
and says the quotient at ←← and the remainder at →→, or the whole number again at =%name=. ICU's
RuleBasedNumberFormat defines the rest. The toolkit's corrections may also offer {this|that}.
"""

import re
from typing import Literal, NamedTuple

LEAST_SCALE = 100  # smaller numbers are spelt one by one, and may run together into one word

_PART = re.compile(
    r"""
    (?P<mark>[←→=])(?P<name>[^←→=]*)(?P=mark)(?P<third>(?P=mark)(?<!=))?
    |\$\((?P<plural>.*?)\)\$
    |\{(?P<choice>.*?)\}
    |(?P<text>[^←→=${]+)
    """,
    re.VERBOSE,
)
_OPTIONAL = re.compile(r"\[(.*)\]")
_PLURAL_FORM = re.compile(r"\{(.*?)\}")

Kind = Literal["quotient", "remainder", "same"]
_KINDS: dict[str, Kind] = {"←": "quotient", "→": "remainder", "=": "same"}


class Text(NamedTuple):
    """Literal text in a rule, which is any one of `choices`."""

    choices: tuple[str, ...]


class Substitution(NamedTuple):
    """The place in a rule where a rule set says a part of the number.

    One that `is_ending` finishes the word before it, as Italian's "cent" needs "o".
    """

    kind: Kind
    rule_set: str
    is_ending: bool = False


Parts = tuple[Text | Substitution, ...]
_SPACE = Text((" ",))


class SpelloutRule(NamedTuple):
    """A parsed rule. It has no `parts` if it does not say its numbers in words."""

    base: int
    divisor: int
    parts: Parts | None


def parse_rule(base: int, radix: int, text: str, rule_set: str) -> list[SpelloutRule]:
    """Parse a rule of the set that is named `locale/name`.

    One with [optional text] gives two: that for its base value, and that for what follows.
    """
    divisor = 1
    while divisor * radix <= base:
        divisor *= radix
    text = text.removesuffix(";").removeprefix("'")
    if text == "ERROR":
        return [SpelloutRule(base, divisor, None)]
    in_full = _parse_parts(text, rule_set, divisor)
    if base == 0 or base % divisor or not _OPTIONAL.search(text):
        return [SpelloutRule(base, divisor, in_full)]
    short = _parse_parts(_OPTIONAL.sub("", text), rule_set, divisor)
    return [SpelloutRule(base, divisor, short), SpelloutRule(base + 1, divisor, in_full)]


def place_of(kind: Kind, parts: Parts) -> int | None:
    """Find the first substitution of a kind among `parts`."""
    for place, part in enumerate(parts):
        if isinstance(part, Substitution) and part.kind == kind:
            return place
    return None


def _parse_parts(text: str, rule_set: str, divisor: int) -> Parts | None:
    locale, _, _ = rule_set.partition("/")
    parts: list[Text | Substitution] = []
    for match in _PART.finditer(re.sub(r"[\[\]]", "", text)):
        if match["text"]:
            parts.append(Text((match["text"],)))
        elif match["plural"]:
            forms = _PLURAL_FORM.findall(match["plural"])
            parts.append(Text(tuple(dict.fromkeys(forms))))
        elif match["choice"]:
            parts.append(Text(tuple(match["choice"].split("|"))))
        elif match["third"] or match["name"][:1] not in ("", "%"):
            return None  # it is digit by digit, or in numerals
        else:
            name = match["name"]
            used = f"{locale}/{name.lstrip('%')}" if name else rule_set
            may_end_word = name.startswith("%%") and "[" not in text
            parts += _parted(Substitution(_KINDS[match["mark"]], used), divisor, may_end_word)
    return tuple(parts)


def _parted(part: Substitution, divisor: int, may_end_word: bool) -> Parts:
    """Set a substitution off as words of its own, where gluing it on would make too many words."""
    if part.kind == "quotient" and divisor > LEAST_SCALE:
        return _SPACE, part, _SPACE
    if part.kind != "remainder" or divisor < LEAST_SCALE:
        return (part,)
    if may_end_word:
        return (part._replace(is_ending=True),)
    return _SPACE, part
