"""Sets of phrases as acyclic transducers, with the operations that rules are built from.

A set is the number of its first state. Equal states are stored once, so a class costs its arcs
once for each thing that can follow it, however many phrases it holds.
"""

from collections.abc import Callable, Iterable
from itertools import chain
from typing import NamedTuple

from asr.grammar.symbols import Symbols
from asr.support import limits

END = 0  # the state after a phrase's last word, and the empty set
NOTHING = 1


class Arc(NamedTuple):
    """A transducer arc: the word said, the symbols written, a log weight and the next state."""

    word: str
    written: Symbols
    weight: float
    target: int

    def leading_to(self, target: int) -> "Arc":
        """Return this arc with another target."""
        return Arc(self.word, self.written, self.weight, target)


class PhraseSets:
    """A store of shared transducer states, each of which stands for a set of phrases.

    Its operations raise ValueError once a limit on their size is passed.
    """

    def __init__(self) -> None:
        self.arcs: list[tuple[Arc, ...]] = [(), ()]
        self._numbers: dict[frozenset[Arc], int] = {frozenset(): NOTHING}
        self._longest = [0, 0]  # in words or in symbols, from each state to the end
        self._unions: dict[frozenset[int], int] = {}
        self._work = 0

    def state(self, arcs: Iterable[Arc]) -> int:
        """Find or add the state with these arcs, merging like arcs so that phrases share starts."""
        targets: dict[tuple[str, Symbols, float, bool], list[int]] = {}
        for word, written, weight, target in arcs:
            self._work += 1
            if target != NOTHING:
                targets.setdefault((word, written, weight, target == END), []).append(target)
        merged = tuple(
            Arc(word, written, weight, self.union(own))
            for (word, written, weight, _), own in targets.items()
        )
        number = self._numbers.setdefault(frozenset(merged), len(self.arcs))
        if number == len(self.arcs):  # it is new
            self.arcs.append(merged)
            lengths = ((len(arc.written) or 1) + self._longest[arc.target] for arc in merged)
            self._longest.append(max(lengths))
        if self._longest[number] > limits.PHRASE_LENGTH:
            raise ValueError(f"has a phrase of over {limits.PHRASE_LENGTH} words or symbols")
        if self._work > limits.RULE_STEPS:
            raise ValueError(
                "is too large; a class that is written twice or out of order must be a small one"
            )
        return number

    def union(self, sets: list[int]) -> int:
        """Return the set of the phrases that are in any of `sets`."""
        key = frozenset(sets)
        if len(key) == 1:
            return sets[0]
        if key not in self._unions:
            arcs = chain.from_iterable(self.arcs[each] for each in sets)
            self._unions[key] = self.state(arcs)
        return self._unions[key]

    def word(self, word: str, written: Symbols = ()) -> int:
        """Return the set whose only phrase is this one word, which writes `written`."""
        return self.state([Arc(word, written, 0.0, END)])

    def followed_by(self, first: int, second: int) -> int:
        """Concatenate two sets: each phrase of `first`, followed by each of `second`."""

        def continued(arc: Arc) -> Arc:
            return arc.leading_to(second) if arc.target == END else arc

        return self._rewritten(first, continued)

    def starting_with(self, written: Symbols, phrases: int) -> int:
        """Return `phrases` with `written` put before what each one writes."""
        if not written:
            return phrases
        arcs = [arc._replace(written=written + arc.written) for arc in self.arcs[phrases]]
        return self.state(arcs)

    def ending_with(self, phrases: int, written: Symbols, weight: float) -> int:
        """Return `phrases` with `written` put after what each writes, and a log `weight` added."""

        def extend(arc: Arc) -> Arc:
            if arc.target != END:
                return arc
            return Arc(arc.word, arc.written + written, arc.weight + weight, END)

        return self._rewritten(phrases, extend) if written or weight else phrases

    def unwritten(self, phrases: int) -> int:
        """Return `phrases` with their output removed, so that they write nothing."""
        return self._rewritten(phrases, lambda arc: arc._replace(written=()))

    def unweighted(self, phrases: int) -> int:
        """Return `phrases` with all their log weights set to 0."""
        return self._rewritten(phrases, lambda arc: arc._replace(weight=0.0))

    def that_write(self, phrases: int) -> int:
        """Return the subset of `phrases` that write at least one symbol."""
        done = {END: NOTHING}

        def keep(state: int) -> int:
            if state not in done:
                arcs = self.arcs[state]
                kept = [arc if arc.written else arc.leading_to(keep(arc.target)) for arc in arcs]
                done[state] = self.state(kept)
            return done[state]

        return keep(phrases)

    def by_written(self, phrases: int) -> dict[Symbols, int]:
        """Group `phrases` by the symbols that they write. Each group's own output is removed."""
        done: dict[int, dict[Symbols, int]] = {END: {(): END}}

        def split(state: int) -> dict[Symbols, int]:
            if state not in done:
                arcs: dict[Symbols, list[Arc]] = {}
                for word, written, weight, target in self.arcs[state]:
                    for rest, onward in split(target).items():
                        arcs.setdefault(written + rest, []).append(Arc(word, (), weight, onward))
                done[state] = {text: self.state(own) for text, own in arcs.items()}
            return done[state]

        return split(phrases)

    def _rewritten(self, phrases: int, change: Callable[[Arc], Arc]) -> int:
        done = {END: END}

        def rewrite(state: int) -> int:
            if state not in done:
                arcs = [change(arc.leading_to(rewrite(arc.target))) for arc in self.arcs[state]]
                done[state] = self.state(arcs)
            return done[state]

        return rewrite(phrases)
