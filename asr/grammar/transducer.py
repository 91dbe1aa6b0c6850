"""The weighted transducer from spoken words to written symbols, compiled from number rules.

A string is any sequence of phrases. One that is a single amount also has a path of its own:

    start --a phrase--> between --a phrase--> between ...
          --an amount, without its weights--> alone
          --an answer of some type, such as a date--> typed
"""

import functools
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, takewhile
from typing import Literal, cast

from asr.corpus.vocabulary import Vocabulary
from asr.grammar.phrase_sets import END, NOTHING, Arc, PhraseSets
from asr.grammar.rules import DIGIT_CLASS, Rule, class_of, parse_rules, tokens_of
from asr.grammar.symbols import Symbols, own_symbol, split_symbols
from asr.support import limits

START = 0

_Arcs = Mapping[str, Sequence[Arc]]  # those that leave one state, by word


@dataclass(frozen=True, eq=False)
class Transducer:
    """A weighted finite-state transducer from spoken words to written symbols.

    `arcs[state][word]` are a word's arcs from a state. A phrase ends in `between`, `alone`
    or `typed`.

    `bare` gives the symbol of each word that has no written form and that no phrase needs. Such a
    word may stand between phrases, and leads back to START.
    """

    arcs: Sequence[Mapping[str, Sequence[Arc]]]
    between: int
    alone: int
    bare: Mapping[str, str]
    typed: int = START

    def is_boundary(self, state: int) -> bool:
        """Return whether a state is outside any phrase, so that a string may end there."""
        return state in (START, self.between, self.alone, self.typed)

    def all_arcs(self) -> Iterator[Arc]:
        """Iterate over the arcs of every state."""
        for by_word in self.arcs:
            for arcs in by_word.values():
                yield from arcs


def compile_transducer(
    vocabulary: Vocabulary,
    never_bare: Collection[str] = (),
    amounts: Literal["anywhere", "alone", "nowhere"] = "anywhere",
) -> Transducer:
    """Build the transducer of a vocabulary's written forms and rules.

    Words on request are passed over, with any rule that needs a word which it lacks.
    `amounts` says where the lines marked (amount) may stand. `never_bare` are words that
    phrases from elsewhere will need.
    Raises ValueError, naming the line or the class, if the rules are unsound or too large.
    """
    classes = parse_rules(vocabulary.rules or {})
    words = vocabulary.usual_words
    numerals = {word: digit for word, digit in vocabulary.numerals.items() if word in words}
    compiler = RuleCompiler(numerals, frozenset(words))
    sets = compiler.sets
    phrases = NOTHING
    marked = NOTHING
    for name, lines in classes.items():
        phrases = compiler.add_class(name, [each for each in lines if not each.is_amount])
        marked = compiler.phrases_of(name, [each for each in lines if each.is_amount])
    forms = {**vocabulary.numerals, **vocabulary.written}
    singles = [Arc(word, split_symbols(forms[word]), 0.0, END) for word in words if word in forms]
    among_others = marked if amounts == "anywhere" else NOTHING
    phrases = sets.union([sets.state(singles), phrases, among_others])
    alone = NOTHING if amounts == "nowhere" else sets.unweighted(marked)
    alone = sets.that_write(alone)
    has_own_start = alone != NOTHING or bool(vocabulary.types)
    arcs, between, last = _loop(sets, sets.that_write(phrases), alone, has_own_start)
    _check_size(arcs)
    on_arcs = set(chain.from_iterable(arcs))
    needed = on_arcs & {*tokens_of(classes), *forms}  # an optional word keeps its ?, so is not
    needed.update(never_bare)
    bare = {word: own_symbol(word) for word in words if word not in needed}
    return Transducer(arcs, between, last, bare)


def whole_answers(sets: PhraseSets, answers: int) -> Transducer:
    """Build the transducer whose strings are each one phrase of `answers`."""
    typed = 1
    arcs: list[_Arcs] = [{}, {}]
    arcs[START] = _add_states(arcs, sets, answers, typed)
    _check_size(arcs)
    return Transducer(arcs, START, START, {}, typed)


def with_answers(strings: Transducer, sets: PhraseSets, answers: int, weight: float) -> Transducer:
    """Add `answers` to the transducer of plain `strings`.

    Where one comes before or after another phrase, that has the log `weight`.
    """
    between = strings.between
    typed = len(strings.arcs)
    arcs = [*strings.arcs, {}]
    first_arcs = _add_states(arcs, sets, answers, typed)
    seldom = _weighted(first_arcs, weight)
    arcs[between] = _joined(strings.arcs[between], seldom)
    arcs[START] = _joined(strings.arcs[START], first_arcs)
    arcs[typed] = _joined(_weighted(strings.arcs[between], weight), seldom)
    _check_size(arcs)
    return replace(strings, arcs=arcs, typed=typed)


def _add_states(arcs: list[_Arcs], sets: PhraseSets, phrases: int, end: int) -> _Arcs:
    """Append the inner states of `phrases`, which lead to `end`. Returns the first one's arcs."""
    numbers = {END: end}

    def leaving(state: int) -> _Arcs:
        by_word: dict[str, list[Arc]] = {}
        for arc in sets.arcs[state]:
            if arc.target not in numbers:
                onward = leaving(arc.target)
                numbers[arc.target] = len(arcs)
                arcs.append(onward)
            by_word.setdefault(arc.word, []).append(arc.leading_to(numbers[arc.target]))
        return by_word

    return leaving(phrases)


def _weighted(arcs: _Arcs, weight: float) -> _Arcs:
    weighted = {}
    for word, own in arcs.items():
        weighted[word] = [arc._replace(weight=arc.weight + weight) for arc in own]
    return weighted


def _joined(first: _Arcs, second: _Arcs) -> _Arcs:
    return {word: [*first.get(word, ()), *second.get(word, ())] for word in {**first, **second}}


def _check_size(arcs: Sequence[_Arcs]) -> None:
    if sum(sum(map(len, by_word.values())) for by_word in arcs) > limits.RULE_ARCS:
        raise ValueError(f"they need over {limits.RULE_ARCS} arcs; simplify them")


def _loop(
    sets: PhraseSets, phrases: int, alone: int, has_own_start: bool
) -> tuple[list[dict[str, list[Arc]]], int, int]:
    """Join the ends of `phrases` to their start. Returns the arcs, `between` and `alone`."""
    between = 1 if has_own_start else START
    last = between + 1
    # A state is a list of (a state of `sets`, where its phrases end).
    parts = [[(phrases, between), (alone, last)]]
    if between != START:
        parts.append([(phrases, between)])
    parts.append([])  # nothing follows an amount that is alone
    numbers = {(END, between): between, (END, last): last}
    arcs: list[dict[str, list[Arc]]] = []
    for own in parts:  # which grows as it is read
        arcs.append({})
        for state, end in own:
            for arc in sets.arcs[state]:
                target = numbers.setdefault((arc.target, end), len(parts))
                if target == len(parts):  # it is new
                    parts.append([(arc.target, end)])
                arcs[-1].setdefault(arc.word, []).append(arc.leading_to(target))
    return arcs, between, last


class RuleCompiler:
    """A compiler of rules to sets of phrases. `classes` holds the set of each finished class."""

    def __init__(self, numerals: Mapping[str, str], words: Collection[str]) -> None:
        self.sets = PhraseSets()
        self._words = words
        digits = [Arc(word, (digit,), 0.0, END) for word, digit in numerals.items()]
        self.classes = {DIGIT_CLASS: self.sets.state(digits)}
        self._by_written = functools.cache(self.sets.by_written)
        self._rest = functools.cache(self._compile_rest)

    def add_class(self, name: str, lines: Sequence[Rule]) -> int:
        """Compile a class, for later lines to use, and return its set of phrases."""
        self.classes[name] = self.phrases_of(name, lines)
        self._rest.cache_clear()  # a line may mean something else now, if the name was in use
        return self.classes[name]

    def phrases_of(self, name: str, lines: Sequence[Rule]) -> int:
        """Compile lines of the class `name` to the set of the phrases that match any of them."""
        try:
            compiled = [self._rest(line, 0, line.written) for line in lines]
            return self.sets.union([NOTHING, *compiled])
        except ValueError as error:
            raise ValueError(f"'{name}' {error}") from None

    def _compile_rest(self, line: Rule, place: int, written: tuple[str | int, ...]) -> int:
        """Compile the phrases of `line.said[place:]`, which have still to write `written`."""
        sets = self.sets
        token = line.said[place]
        settled = cast(Symbols, tuple(takewhile(lambda part: isinstance(part, str), written)))
        written = written[len(settled) :]
        choices = [NOTHING]
        for part, rest in self._choices(token.removesuffix("?"), place, written):
            if place + 1 < len(line.said):
                choices.append(sets.followed_by(part, self._rest(line, place + 1, rest)))
            else:
                choices.append(sets.ending_with(part, cast(Symbols, rest), line.weight))
        if token.endswith("?"):
            choices.append(self._rest(line, place + 1, written))
        return sets.starting_with(settled, sets.union(choices))

    def _choices(
        self, token: str, place: int, written: tuple[str | int, ...]
    ) -> Iterator[tuple[int, tuple[str | int, ...]]]:
        """Yield the sets of phrases that say a token, each with what is then left to write."""
        name = class_of(token)
        if name is None:
            if token in self._words:
                yield self.sets.word(token), written
        elif place not in written:
            yield self.sets.unwritten(self.classes[name]), written
        elif place not in written[1:]:
            yield self.classes[name], written[1:]
        else:  # as in "drei und zwanzig" or "double five": the states must remember what was said
            for text, part in self._by_written(self.classes[name]).items():
                filled = (text if each == place else (each,) for each in written)
                yield part, tuple(chain.from_iterable(filled))
