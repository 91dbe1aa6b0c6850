"""A language's number rules, and its type of answer `number`, from CLDR's cardinals."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from asr.corpus.vocabulary import Rules
from asr.grammar.lexicon.cldr.cardinals import LIMIT, CardinalCompiler
from asr.grammar.lexicon.cldr.classes import ClassWriter
from asr.grammar.lexicon.cldr.spellout import SOFT_HYPHEN, Spellout
from asr.grammar.lexicon.word_file import as_word

_MOST_DIGITS = 8


def number_rules(spellout: Spellout, digits: Mapping[str, str], own: Mapping[str, Any]) -> Rules:
    """Write the rules of plain strings: digits, pairs and hundreds in a row, or one amount.

    `digits` gives the digit words their digit, and `own` is the language's entry in the table.
    """
    writer = ClassWriter("part")
    cardinals = CardinalCompiler(spellout, writer)
    writer.add("zero", [f"{word} = 0" for word, digit in digits.items() if digit == "0"])
    writer.add("unit", [f"{word} = {digit}" for word, digit in digits.items() if digit != "0"])
    forms = spellout.phrases(spellout.cardinals, range(1, 10))
    inflected = [(words, value) for words, value in forms if "_".join(words) not in digits]
    writer.add("inflected", writer.lines_of(inflected))
    writer.add("pair", cardinals.lines(range(10, 100)))
    writer.add("hundreds", cardinals.lines(range(100, 1000)))
    plain_below = int(own.get("plain_below", LIMIT))
    more = own.get("amounts", ())
    writer.add("amount", [*cardinals.lines(range(100, plain_below)), *more])
    writer.add("cardinal", [*cardinals.lines(range(LIMIT)), *more])
    last = [
        "<inflected> = $1 (weight 0.3)",
        "<pair> = $1",
        "<hundreds> = $1",
        *own.get("phrases", ()),
        "<amount> = $1 (amount)",
    ]
    writer.add("number", last)
    return writer.rules


def point_words(spellout: Spellout) -> list[str]:
    """List the words for the decimal point. Each is one word, so that a key can stand for it."""
    return ["_".join(words) for words in spellout.points]


def number_type(spellout: Spellout, own: Mapping[str, Any]) -> Rules:
    """Write the type `number`, of a sign, a whole number and decimals. It uses `number_rules`."""
    signs = [" ".join(words) for words in spellout.signs]
    rules = {"digits_1": ["<digit> = $1"]}
    for count in range(2, _MOST_DIGITS + 1):
        rules[f"digits_{count}"] = ["<digit> = $1", f"<digit> <digits_{count - 1}> = $1 $2"]
    return rules | {
        "point": [f"{word} = ." for word in point_words(spellout)],
        "sign": [f"{sign} = -" for sign in signs],
        # A weight on the first word leaves the phrases free to share their ends.
        "unasked_sign": [f"{sign} = - (weight 0.1)" for sign in signs],
        "whole": ["<zero> = 0", "<unit> = $1", "<cardinal> = $1"],
        "decimals": [
            "<digits_5> = $1",
            "<pair> = $1",
            "<hundreds> = $1",
            "<zero> <pair> = 0 $2",
            "<inflected> = $1",
        ],
        "fraction": ["<point> <decimals> = . $2", *own.get("fractions", ())],
        "in_words": ["<whole> = $1", "<whole> <fraction> = $1 $2"],
        "unasked": [
            "<amount> <fraction> = $1 $2",
            "<zero> <fraction> = 0 $2",
            "<unit> <fraction> = $1 $2",
            "<inflected> <fraction> = $1 $2",
            "<pair> <fraction> = $1 $2",
            "<unasked_sign> <in_words> = $1 $2",
        ],
        "spelt": [f"<unit> <digits_{_MOST_DIGITS}> = $1 $2"],  # as keys give it
        "unsigned": [
            "<in_words> = $1",
            "<spelt> = $1 (weight 0.1)",
            "<spelt> <point> <digits_5> = $1 . $3 (weight 0.1)",
            "<point> <digits_5> = 0. $2 (weight 0.1)",
        ],
        "number": ["<unsigned> = $1", "<sign> <unsigned> = $1 $2"],
    }


def compounds(spellout: Spellout) -> dict[str, str]:
    """Map the small numbers and hundreds that are written as one word to the rules' words."""
    found = {}
    for rule_set, number in product(spellout.cardinals, [*range(100), *range(100, 1000, 100)]):
        for compound in " ".join(spellout.texts(rule_set, number)).split():
            words = spellout.words(compound)
            if len(words) > 1:
                found[as_word(compound.replace(SOFT_HYPHEN, ""))] = " ".join(words)
    return found
