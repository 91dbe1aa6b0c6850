"""The syntax of number rules: classes of lines such as `<tens> <unit> = $1 $2`.

docs/numbers.md describes it, and configs/numbers has the rules of some languages.
"""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from asr.corpus.vocabulary import Rules
from asr.corpus.words import ascii_digits, clean_text
from asr.grammar.symbols import split_symbols

DIGIT_CLASS = "digit"
# The log weight of starting a phrase. Of two written forms, that with one phrase fewer has 99%.
PHRASE_WEIGHT = math.log(0.01)

_LINE = re.compile(r"([^=]*[^=\s])\s*=((?:[^=()$]|\$[0-9])*)(?:\(([^()]*)\))?")
_WEIGHT = re.compile(r"weight\s+(\d*\.?\d+(?:e-?\d+)?)")
_MOST_TOKENS = 24


class Rule(NamedTuple):
    """A parsed number rule. `said` holds words and <classes>; a word ending in ? is optional.

    `written` holds symbols, and places in `said` that stand for what the class there writes.
    """

    said: tuple[str, ...]
    written: tuple[str | int, ...]
    weight: float = 0.0  # log
    is_amount: bool = False


def parse_rules(rules: Rules) -> dict[str, list[Rule]]:
    """Parse number rules, class by class. Raises ValueError, naming the line or class at fault."""
    classes: dict[str, list[Rule]] = {}
    for name, lines in rules.items():
        if name == DIGIT_CLASS:
            raise ValueError(
                f"'{name}' stands for the words of model.numerals; choose another name"
            )
        is_last = len(classes) + 1 == len(rules)
        try:
            known = {DIGIT_CLASS, *classes}
            parsed = []
            for line in lines:
                parsed.append(_parse(clean_text(line), known, is_last))
        except ValueError as error:
            raise ValueError(f"'{line:.60}' {error}") from None
        classes[name] = parsed
    return classes


def words_of(classes: Mapping[str, Sequence[Rule]]) -> set[str]:
    """Collect all the words that parsed rules mention."""
    tokens = (token for lines in classes.values() for line in lines for token in line.said)
    return {token.removesuffix("?") for token in tokens if class_of(token) is None}


def class_of(token: str) -> str | None:
    """Return the class name in a token such as `<unit>`, or None if the token is a word."""
    return token.strip("<>") if token.startswith("<") else None


def _parse(line: str, known: Collection[str], is_last_class: bool) -> Rule:
    if not (match := _LINE.fullmatch(line)):
        raise ValueError("is no rule; write as in '<tens> <unit> = $1 $2'")
    said = tuple(each if each.startswith("<") else each.lower() for each in match[1].split())
    places = [place for place, token in enumerate(said) if class_of(token) is not None]
    if any(said[place].endswith("?") for place in (*places, -1)):
        raise ValueError("has a ? on a class or on its last word; write two lines")
    if unknown := [name for place in places if (name := class_of(said[place])) not in known]:
        raise ValueError(f"uses a class, but no class above it is called '{unknown[0]}'")
    if "<" in match[2]:
        raise ValueError("names a class after the =; write $1 for the first and $2 for the second")
    written: list[str | int] = []
    for part in re.split(r"(\$[0-9])", match[2]):
        if not part.startswith("$"):
            written += split_symbols(ascii_digits(part))
        elif 1 <= int(part[1]) <= len(places):
            written.append(places[int(part[1]) - 1])
        else:
            raise ValueError(
                f"has {part}; $N counts from 1, and the line has {len(places)} classes"
            )
    if max(len(said), len(written)) > _MOST_TOKENS:
        raise ValueError(f"has over {_MOST_TOKENS} words or symbols")
    weight, is_amount = _parse_options(match[3])
    if is_amount and not is_last_class:
        raise ValueError("is marked (amount), which only a line of the last class can be")
    return Rule(said, tuple(written), weight, is_amount)


def _parse_options(text: str | None) -> tuple[float, bool]:
    """Parse a rule's bracketed option, as its log weight and whether it is an amount."""
    option = (text or "").strip().lower()
    if text is None or option == "amount":
        return 0.0, text is not None
    if option == "rare":
        return 2 * PHRASE_WEIGHT, False
    if (match := _WEIGHT.fullmatch(option)) and 0 < float(match[1]) <= 1:
        return math.log(float(match[1])), False
    raise ValueError("must end in (rare), (amount), or as in (weight 0.1) with a weight up to 1")
