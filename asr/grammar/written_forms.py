"""The written forms of a string of words, with probabilities: "twenty three" is 23, or else 203."""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from asr.grammar.constraints.constraint import FREE, Constraint, Progress
from asr.grammar.phrase_sets import Arc
from asr.grammar.rules import PHRASE_WEIGHT
from asr.grammar.symbols import Symbols, WordForms, join_forms, join_symbols
from asr.grammar.transducer import START, Transducer

# At a pause this long, "sixty eight" is as likely 608 as 68. The odds go with its fourth power.
_EVEN_PAUSE_SECONDS = 0.45
_PAUSE_POWER = 4
_UNREAD_WEIGHT = 10 * PHRASE_WEIGHT  # of leaving a word such as "double" out of every phrase

_Step = tuple[Symbols | None, bool]  # what a word writes, and whether it starts a phrase
_Paths = dict[str, tuple[float, tuple[_Step, ...]]]  # by the text so far: a log weight, and steps


class WrittenForm(NamedTuple):
    """A written answer, what each word adds to it, and its log probability given the words."""

    answer: str
    forms: WordForms
    log_share: float


def read_words(
    transducer: Transducer,
    words: Sequence[str],
    pauses: Sequence[float] = (),
    constraint: Constraint = FREE,
    beam: int = 16,
    arcs_of: Callable[[int, str], Sequence[Arc]] | None = None,
) -> list[WrittenForm]:
    """Find the likeliest written forms of `words` that `constraint` allows, best first.

    `pauses` are the seconds between each word and the next. Forbidden forms keep their share of the
    probability, so those that are returned may add up to less than 1. Each state keeps `beam`
    forms. `arcs_of` stands in for the transducer's arcs of a word.
    """
    cells: dict[tuple[int, Progress], _Paths] = {(START, constraint.start): {"": (0.0, ())}}
    for word, pause in zip(words, [0.0, *pauses, *[0.0] * len(words)], strict=False):
        before = cells
        cells = {}
        for (state, progress), paths in before.items():
            arcs = arcs_of(state, word) if arcs_of else transducer.arcs[state].get(word, ())
            for step, written, weight, target in _steps(transducer, state, word, arcs, pause):
                if step[0] is None and constraint.spells_words and word in transducer.bare:
                    step = written, True
                onward = cells.setdefault((target, constraint.after(progress, written)), {})
                text = f" {word} " if step[0] is None else "".join(written)
                for so_far, (total, steps) in paths.items():
                    _add(onward, so_far + text, total + weight, (*steps, step))
        for key, paths in cells.items():
            if len(paths) > beam:
                cells[key] = dict(heapq.nlargest(beam, paths.items(), lambda each: each[1][0]))

    allowed: _Paths = {}
    weights = []
    for (state, progress), paths in cells.items():
        is_allowed = constraint.accepts(progress)
        # A whole string that is one well-formed amount is as sure as one with a phrase fewer.
        own = -PHRASE_WEIGHT * (state == transducer.alone)
        for text, (total, steps) in paths.items() if transducer.is_boundary(state) else ():
            weights.append(total + own)
            if is_allowed:
                _add(allowed, text, total + own, steps)
    most = max(weights, default=0.0)
    whole = most + math.log(sum(math.exp(each - most) for each in weights) or 1)
    ranked = sorted(allowed.values(), key=lambda path: -path[0])
    forms = ((_forms(steps), total - whole) for total, steps in ranked)
    return [WrittenForm(join_forms(words, own), own, share) for own, share in forms]


def _steps(
    transducer: Transducer, state: int, word: str, arcs: Sequence[Arc], pause: float
) -> Iterator[tuple[_Step, Symbols, float, int]]:
    """Yield each way to take `word` from a state: (step, symbols to check, log weight, target)."""
    if starts := transducer.is_boundary(state):
        weight = PHRASE_WEIGHT
        if word in transducer.bare:
            yield (None, True), (transducer.bare[word],), weight, START
        elif not any(transducer.is_boundary(arc.target) for arc in arcs):
            yield (None, True), (word,), _UNREAD_WEIGHT, START
    else:
        odds = (pause / _EVEN_PAUSE_SECONDS) ** _PAUSE_POWER
        weight = -math.log1p(odds * math.exp(-PHRASE_WEIGHT))
    for arc in arcs if weight > -math.inf else ():
        yield (arc.written, starts), arc.written, weight + arc.weight, arc.target


def _add(paths: _Paths, text: str, weight: float, steps: tuple[_Step, ...]) -> None:
    """Add a path to `paths`. Those of one text sum their weights, and keep the better's steps."""
    if rival := paths.get(text):
        steps = steps if weight > rival[0] else rival[1]
        weight = max(weight, rival[0]) + math.log1p(math.exp(-abs(weight - rival[0])))
    paths[text] = weight, steps


def _forms(steps: Sequence[_Step]) -> WordForms:
    """Turn a path into each word's form, giving all that a phrase writes to its first word."""
    phrases: list[Symbols | None] = []
    first = 0
    for place, (written, starts) in enumerate(steps):
        first = place if starts else first
        phrases.append(written if starts else ())
        if not starts:
            phrases[first] = (phrases[first] or ()) + (written or ())
    return tuple(None if each is None else join_symbols(each) for each in phrases)
