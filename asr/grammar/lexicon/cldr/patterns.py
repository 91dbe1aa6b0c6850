"""The patterns by which a rule set says a range of numbers, such as "<2 to 999> mille <1 to 999>".

A billion numbers come to a few dozen patterns, since a pattern names the rule sets of its parts.
"""

from collections.abc import Iterator
from typing import NamedTuple

from asr.grammar.lexicon.cldr.spellout import Spellout
from asr.grammar.lexicon.cldr.syntax import (
    LEAST_SCALE,
    Kind,
    Parts,
    SpelloutRule,
    Substitution,
    Text,
    place_of,
)

_MOST_LISTED = 1000  # numbers of one irregular rule
_NONE = range(1)  # the remainders of exact multiples


class Pattern(NamedTuple):
    """A way to say each number that is one of `quotients` times `scale`, plus one of `remainders`.

    With a scale of 1 it is the plain text of one number. Any remainder is its last substitution.
    """

    parts: Parts
    scale: int
    quotients: range
    remainders: range = _NONE


def patterns_of(spellout: Spellout, rule_set: str, numbers: range) -> Iterator[Pattern]:
    """Yield the patterns that together give a rule set's ways to say `numbers`."""
    small = range(numbers.start, min(numbers.stop, LEAST_SCALE))
    yield from _listed(spellout, rule_set, small)
    large = range(max(numbers.start, LEAST_SCALE), numbers.stop)
    for rule, span in spellout.spans(rule_set, large):
        if rule.parts is None:
            continue
        kinds = [part.kind for part in rule.parts if isinstance(part, Substitution)]
        if not kinds:
            yield from _listed(spellout, rule_set, span[:1])
        elif kinds in (["same"], ["remainder", "same"]):
            # A remainder beside the whole number only chooses a link, such as Portuguese "e".
            parts = _with_remainders(spellout, rule.parts, range(min(rule.divisor, LEAST_SCALE)))
            yield from _delegated(spellout, parts, span)
        elif _is_regular(rule, kinds):
            yield from _scaled(spellout, rule_set, rule, span)
        else:
            yield from _listed(spellout, rule_set, span[:_MOST_LISTED])


def _is_regular(rule: SpelloutRule, kinds: list[Kind]) -> bool:
    """Return whether a rule says its digits in the order in which they are written."""
    is_decimal = rule.divisor >= LEAST_SCALE and str(rule.divisor).rstrip("0") == "1"
    return is_decimal and kinds in (["quotient"], ["remainder"], ["quotient", "remainder"])


def _listed(spellout: Spellout, rule_set: str, numbers: range) -> Iterator[Pattern]:
    for number in numbers:
        for text in spellout.texts(rule_set, number):
            yield Pattern((Text((text,)),), 1, range(number, number + 1))


def _delegated(spellout: Spellout, parts: Parts, numbers: range) -> Iterator[Pattern]:
    """Yield the patterns of the rule set that `parts` hand the numbers to, within their text."""
    for place, part in enumerate(parts):
        if isinstance(part, Substitution):
            for inner in patterns_of(spellout, part.rule_set, numbers):
                yield inner._replace(parts=parts[:place] + inner.parts + parts[place + 1 :])


def _scaled(
    spellout: Spellout, rule_set: str, rule: SpelloutRule, numbers: range
) -> Iterator[Pattern]:
    """Yield the patterns of a regular rule: that of exact multiples, and that of the others."""
    parts = rule.parts or ()
    scale = rule.divisor
    first = numbers.start // scale
    last = numbers[-1] // scale
    if place_of("quotient", parts) is None:
        last = first
    multiples = range(first + bool(numbers.start % scale), last + 1)
    exact = spellout.rule_for_multiples(rule_set, rule)
    if multiples and exact.parts is not None:
        yield Pattern(_with_remainders(spellout, exact.parts, _NONE), scale, multiples)
    if place_of("remainder", parts) is None:
        return
    remainders = range(1, scale)
    if first == last:
        passed = first * scale
        remainders = range(max(1, numbers.start - passed), min(scale, numbers.stop - passed))
    if remainders:
        yield Pattern(parts, scale, range(first, last + 1), remainders)


def _with_remainders(spellout: Spellout, parts: Parts, remainders: range) -> Parts:
    """Put in place of a remainder the texts of these, such as the s of "deux cents" for 0."""
    filled: list[Text | Substitution] = []
    for part in parts:
        if isinstance(part, Substitution) and part.kind == "remainder":
            texts = [text for each in remainders for text in spellout.texts(part.rule_set, each)]
            filled.append(Text(tuple(dict.fromkeys(texts))))
        else:
            filled.append(part)
    return tuple(filled)
