"""The written forms of a string of words, with probabilities: "twenty three" is 23, or else 203."""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, repeat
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
_Cells = dict[tuple[int, Progress], _Paths]  # by the transducer's state and the constraint's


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
    reads_all: bool = False,
) -> list[WrittenForm]:
    """Find the likeliest written forms of `words` that `constraint` allows, best first.

    `pauses` are the seconds between each word and the next. Forbidden forms keep their share of the
    probability, so those that are returned may add up to less than 1. Each state keeps `beam`
    forms. `arcs_of` stands in for the transducer's arcs of a word. With `reads_all`, only a bare
    word may be left out of the phrases.
    """
    cells: _Cells = {(START, constraint.start): {"": (0.0, ())}}
    pauses_before = chain([0.0], pauses, repeat(0.0))
    for word, pause in zip(words, pauses_before, strict=False):
        before = cells
        cells = {}
        for (state, progress), paths in before.items():
            arcs = arcs_of(state, word) if arcs_of else transducer.arcs[state].get(word, ())
            for step, written, weight, target in _steps(transducer, state, word, arcs, pause):
                form, _ = step
                if form is None and reads_all and word not in transducer.bare:
                    continue
                if form is None and constraint.spells_words and word in transducer.bare:
                    form = written
                    step = form, True
                onward = cells.setdefault((target, constraint.after(progress, written)), {})
                text = f" {word} " if form is None else "".join(written)
                for so_far, (total, steps) in paths.items():
                    _add(onward, so_far + text, total + weight, (*steps, step))
        for key, paths in cells.items():
            if len(paths) > beam:
                cells[key] = _likeliest(paths, beam)
    return _finished(transducer, words, constraint, cells)


def _likeliest(paths: _Paths, count: int) -> _Paths:
    """Keep the `count` paths of greatest weight, best first."""
    weights = {text: weight for text, (weight, _) in paths.items()}
    return {text: paths[text] for text in heapq.nlargest(count, weights, weights.__getitem__)}


def _finished(
    transducer: Transducer, words: Sequence[str], constraint: Constraint, cells: _Cells
) -> list[WrittenForm]:
    """Turn the paths that have ended as `constraint` allows into written forms, best first."""
    allowed: _Paths = {}
    weights = []
    for (state, progress), paths in cells.items():
        if not transducer.is_boundary(state):
            continue
        is_allowed = constraint.accepts(progress)
        # A whole string that is one well-formed amount is as sure as one with a phrase fewer.
        bonus = -PHRASE_WEIGHT if state == transducer.alone else 0.0
        for text, (total, steps) in paths.items():
            weights.append(total + bonus)
            if is_allowed:
                _add(allowed, text, total + bonus, steps)
    most = max(weights, default=0.0)
    whole = most + math.log(sum(math.exp(each - most) for each in weights) or 1)
    found = []
    for total, steps in _likeliest(allowed, len(allowed)).values():
        forms = _forms(steps)
        found.append(WrittenForm(join_forms(words, forms), forms, total - whole))
    return found


def _steps(
    transducer: Transducer, state: int, word: str, arcs: Sequence[Arc], pause: float
) -> Iterator[tuple[_Step, Symbols, float, int]]:
    """Yield each way to take `word` from a state: (step, symbols to check, log weight, target)."""
    starts = transducer.is_boundary(state)
    if starts:
        weight = PHRASE_WEIGHT
        if word in transducer.bare:
            yield (None, True), (transducer.bare[word],), weight, START
        elif not any(transducer.is_boundary(arc.target) for arc in arcs):
            yield (None, True), (word,), _UNREAD_WEIGHT, START
    else:
        odds = (pause / _EVEN_PAUSE_SECONDS) ** _PAUSE_POWER
        weight = -math.log1p(odds * math.exp(-PHRASE_WEIGHT))
    if weight > -math.inf:
        for arc in arcs:
            yield (arc.written, starts), arc.written, weight + arc.weight, arc.target


def _add(paths: _Paths, text: str, weight: float, steps: tuple[_Step, ...]) -> None:
    """Add a path to `paths`. Those of one text sum their weights, and keep the better's steps."""
    if text in paths:
        rival_weight, rival_steps = paths[text]
        steps = steps if weight > rival_weight else rival_steps
        weight = max(weight, rival_weight) + math.log1p(math.exp(-abs(weight - rival_weight)))
    paths[text] = weight, steps


def _forms(steps: Sequence[_Step]) -> WordForms:
    """Turn a path into each word's form, giving all that a phrase writes to its first word."""
    phrases: list[Symbols | None] = []
    first = 0
    for place, (written, starts) in enumerate(steps):
        if starts:
            first = place
            phrases.append(written)
        else:
            phrases.append(())
            phrases[first] = (phrases[first] or ()) + (written or ())
    return tuple(None if each is None else join_symbols(each) for each in phrases)
