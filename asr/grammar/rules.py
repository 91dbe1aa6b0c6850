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


def parse_rules(rules: Rules, above: Collection[str] = ()) -> dict[str, list[Rule]]:
    """Parse number rules, class by class. They may use the classes that are named in `above`.

    Raises ValueError, naming the line or class at fault.
    """
    classes: dict[str, list[Rule]] = {}
    for name, lines in rules.items():
        if name == DIGIT_CLASS:
            raise ValueError(
                f"'{name}' stands for the words of model.numerals; choose another name"
            )
        is_last = len(classes) + 1 == len(rules)
        known = {DIGIT_CLASS, *above, *classes}
        parsed = []
        for line in lines:
            try:
                parsed.append(_parse(clean_text(line), known, is_last))
            except ValueError as error:
                raise ValueError(f"'{line:.60}' {error}") from None
        classes[name] = parsed
    return classes


def tokens_of(classes: Mapping[str, Sequence[Rule]]) -> set[str]:
    """Collect what parsed rules say: <classes>, and words with any ? that they have."""
    tokens: set[str] = set()
    for lines in classes.values():
        for line in lines:
            tokens.update(line.said)
    return tokens


def words_of(classes: Mapping[str, Sequence[Rule]]) -> set[str]:
    """Collect all the words that parsed rules mention."""
    return {token.removesuffix("?") for token in tokens_of(classes) if class_of(token) is None}


def class_of(token: str) -> str | None:
    """Return the class name in a token such as `<unit>`, or None if the token is a word."""
    return token.strip("<>") if token.startswith("<") else None


def _parse(line: str, known: Collection[str], is_last_class: bool) -> Rule:
    match = _LINE.fullmatch(line)
    if not match:
        raise ValueError("is no rule; write as in '<tens> <unit> = $1 $2'")
    left, right, option = match.groups()
    said = tuple(each if each.startswith("<") else each.lower() for each in left.split())
    places = [place for place, token in enumerate(said) if class_of(token) is not None]
    if any(said[place].endswith("?") for place in (*places, -1)):
        raise ValueError("has a ? on a class or on its last word; write two lines")
    for place in places:
        name = class_of(said[place])
        if name not in known:
            raise ValueError(f"uses a class, but no class above it is called '{name}'")
    written = _parse_written(right, places)
    if max(len(said), len(written)) > _MOST_TOKENS:
        raise ValueError(f"has over {_MOST_TOKENS} words or symbols")
    weight, is_amount = _parse_options(option)
    if is_amount and not is_last_class:
        raise ValueError("is marked (amount), which only a line of the last class can be")
    return Rule(said, written, weight, is_amount)


def _parse_written(text: str, places: Sequence[int]) -> tuple[str | int, ...]:
    """Parse what follows a rule's =, where $N stands for the Nth of the classes at `places`."""
    if "<" in text:
        raise ValueError("names a class after the =; write $1 for the first and $2 for the second")
    written: list[str | int] = []
    for part in re.split(r"(\$[0-9])", text):
        if not part.startswith("$"):
            written += split_symbols(ascii_digits(part))
            continue
        number = int(part.removeprefix("$"))
        if not 1 <= number <= len(places):
            raise ValueError(
                f"has {part}; $N counts from 1, and the line has {len(places)} classes"
            )
        written.append(places[number - 1])
    return tuple(written)


def _parse_options(text: str | None) -> tuple[float, bool]:
    """Parse a rule's bracketed option, as its log weight and whether it is an amount."""
    if text is None:
        return 0.0, False
    option = text.strip().lower()
    if option == "amount":
        return 0.0, True
    if option == "rare":
        return 2 * PHRASE_WEIGHT, False
    match = _WEIGHT.fullmatch(option)
    if match and 0 < float(match[1]) <= 1:
        return math.log(float(match[1])), False
    raise ValueError("must end in (rare), (amount), or as in (weight 0.1) with a weight up to 1")
