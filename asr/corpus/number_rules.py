"""Numbers as people say them: rules, which are data, written out as every phrase that they allow.

docs/numbers.md describes the rules, and configs/numbers has those of English.
"""

import itertools
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from asr.corpus.words import clean_text
from asr.support import limits

Rules = Mapping[str, Sequence[str]]  # each class's lines
# For each phrase, the digits that it can give, with the cost of reading it so.
Phrases = Mapping[tuple[str, ...], Mapping[str, int]]

_DIGIT = "digit"
# A phrase costs 1, so that the longest wins; a rare one costs more than two in its place.
_RARE_COST = 2
_LINE = re.compile(r"([^=]*[^=\s])\s*=((?:\s*\$?[0-9])*)\s*(\(rare\))?\s*")


class _Phrase(NamedTuple):
    words: tuple[str, ...]
    digits: str
    cost: int = 0


class _Line(NamedTuple):
    said: list[str]  # words, and classes in angle brackets
    written: list[str]  # digits, and $N
    cost: int


def expand_rules(rules: Rules, numerals: Mapping[str, str], words: Collection[str]) -> Phrases:
    """The single digits, and the last class's phrases that give digits and use only `words`.

    Raises ValueError, naming the line or the class, if the rules are unsound or give too much.
    """
    classes = {_DIGIT: [_Phrase((word,), digit) for word, digit in numerals.items()]}
    for name, lines in rules.items():
        if name in classes:
            raise ValueError(
                f"'{name}' stands for the words of model.numerals; choose another name"
            )
        own: list[_Phrase] = []
        room = limits.NUMBER_PHRASES - sum(map(len, classes.values()))
        for line in lines:
            own += itertools.islice(_expand(_parse(line, classes), classes, words), room + 1)
            if len(own) > room:
                raise ValueError(
                    f"'{name}' makes over {limits.NUMBER_PHRASES} phrases; allow fewer"
                )
        if any(max(len(each.words), len(each.digits)) > limits.PHRASE_WORDS for each in own):
            raise ValueError(f"'{name}' has a phrase of over {limits.PHRASE_WORDS} words or digits")
        classes[name] = own
    phrases: dict[tuple[str, ...], dict[str, int]] = {}
    for said, digits, cost in [*classes[_DIGIT], *list(classes.values())[-1]]:
        if digits:
            readings = phrases.setdefault(said, {})
            readings[digits] = min(1 + cost, readings.get(digits, 1 + cost))
    return phrases


def _parse(line: str, known: Collection[str]) -> _Line:
    if not (match := _LINE.fullmatch(clean_text(line))):
        raise ValueError(f"'{line:.60}' is no rule; write as in '<tens> <unit> = $1 $2'")
    said = [each if each.startswith("<") else each.lower() for each in match[1].split()]
    written, classes = re.findall(r"\$?[0-9]", match[2]), _classes(said)
    if max(len(said), len(written)) > limits.PHRASE_WORDS:
        raise ValueError(f"'{line:.60}' has over {limits.PHRASE_WORDS} words or digits")
    if unknown := [name for name in classes if name not in known]:
        raise ValueError(f"'{line:.60}': no class above it is called '{unknown[0]}'")
    if any(part[0] == "$" and not 1 <= int(part[1]) <= len(classes) for part in written):
        raise ValueError(f"'{line:.60}': $N counts from 1, and the line has {len(classes)} classes")
    return _Line(said, written, _RARE_COST if match[3] else 0)


def _classes(said: Sequence[str]) -> list[str]:
    return [token.strip("<>") for token in said if token.startswith("<")]


def _expand(
    line: _Line, classes: Mapping[str, Sequence[_Phrase]], words: Collection[str]
) -> Iterator[_Phrase]:
    choices = [
        classes[token.strip("<>")]
        if token.startswith("<")
        else [_Phrase((token,), "")] * (token in words)
        for token in line.said
    ]
    places = [place for place, token in enumerate(line.said) if token.startswith("<")]
    template = "".join(f"{{{places[int(p[1]) - 1]}}}" if p[0] == "$" else p for p in line.written)
    for parts in itertools.product(*choices):
        said, digits, costs = zip(*parts, strict=True)
        yield _Phrase(sum(said, ()), template.format(*digits), line.cost + sum(costs))
