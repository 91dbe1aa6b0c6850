"""Joining the number rules and types of several languages, for callers who mix them.

Each language keeps its classes, under names such as `ta/pair`. A string may change language between
phrases, and wherever a line has `<digit>`.
"""

import re
from collections.abc import Mapping, Sequence

from asr.corpus.vocabulary import Rules
from asr.grammar.answer_types import UNASKED
from asr.grammar.rules import DIGIT_CLASS

_CLASS = re.compile(r"<([^<>]+)>")


def mixed_rules(by_language: Mapping[str, Rules]) -> Rules | None:
    """Join languages' number rules into those whose last class has the lines of each one's last."""
    if len(by_language) < 2:
        return next(iter(by_language.values()), None)
    mixed: dict[str, list[str]] = {}
    last = []
    for code, rules in by_language.items():
        *parts, (_, phrases) = rules.items()
        mixed |= {f"{code}/{name}": _renamed(lines, code) for name, lines in parts}
        last += _renamed(phrases, code)
    return mixed | {"number": last}


def mixed_types(by_language: Mapping[str, Mapping[str, Rules]]) -> Mapping[str, Rules] | None:
    """Join languages' types of answer. A type takes the answers of each language that has it."""
    if len(by_language) < 2:
        return next(iter(by_language.values()), None)
    # A type may use those before it, so the fullest list gives the order.
    fullest_first = sorted(by_language.values(), key=len, reverse=True)
    mixed = {}
    for name in dict.fromkeys(name for types in fullest_first for name in types):
        own = {code: types[name] for code, types in by_language.items() if name in types}
        mixed[name] = _mixed_type(name, own)
    return mixed


def _mixed_type(name: str, by_language: Mapping[str, Rules]) -> Rules:
    parts: dict[str, list[str]] = {}
    joint: dict[str, list[str]] = {}
    answers = []
    *_, leading = next(iter(by_language.values())).values()
    for code, rules in by_language.items():
        parts |= {f"{code}/{each}": _renamed(lines, code) for each, lines in rules.items()}
        variants = [each for each in rules if each.startswith(f"{name}:")]
        for each in rules:
            if each in (UNASKED, *variants):
                joint.setdefault(each, []).append(f"<{code}/{each}> = $1")
        # Where the first language chooses a variant, such as a date's order, the others follow it.
        chosen = [each for each in variants if list(leading) == [f"<{each}> = $1"]]
        answers.append(f"<{code}/{(chosen or list(rules))[-1]}> = $1")
    return parts | joint | {name: answers}


def _renamed(lines: Sequence[str], code: str) -> list[str]:
    def renamed(match: re.Match[str]) -> str:
        return match[0] if match[1] == DIGIT_CLASS else f"<{code}/{match[1]}>"

    return [_CLASS.sub(renamed, line) for line in lines]
