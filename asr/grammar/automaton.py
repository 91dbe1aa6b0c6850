"""Finite automata, built by following arcs from a start state, as products and compositions are."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import TypeVar

from asr.search.word_graph import check_size

State = TypeVar("State", bound=Hashable)
Label = TypeVar("Label")
States = frozenset[int]


def explore(
    start: State,
    leaving: Callable[[State], Iterable[tuple[Label, State]]],
    is_final: Callable[[State], bool],
    most_arcs: int | None = None,
) -> tuple[list[tuple[int, Label, int]], States]:
    """Build an automaton by breadth-first search from `start`, dropping states that are dead ends.

    `leaving` gives a state's arcs, as (label, next state). States are numbered, and `start` is 0.
    Returns the arcs that lie on a path to a final state, as (source, label, target), and the final
    states.
    """
    numbers = {start: 0}
    states = [start]
    arcs: list[tuple[int, Label, int]] = []
    sources: list[list[int]] = [[]]
    for source, state in enumerate(states):  # which grows as it is read
        for label, onward in leaving(state):
            target = numbers.setdefault(onward, len(states))
            if target == len(states):  # it is new
                states.append(onward)
                sources.append([])
            arcs.append((source, label, target))
            sources[target].append(source)
        check_size(len(arcs), most_arcs)
    finals = [number for number, state in enumerate(states) if is_final(state)]
    alive = set(finals)
    frontier = list(finals)
    while frontier:
        new = set(sources[frontier.pop()]) - alive
        alive |= new
        frontier += new
    kept = {old: new for new, old in enumerate(sorted(alive))}
    useful = [(kept[source], label, kept[to]) for source, label, to in arcs if to in kept]
    return useful, frozenset(kept[final] for final in finals)


@dataclass(frozen=True, eq=False)
class Acceptor:
    """A non-deterministic finite automaton that accepts a set of written answers.

    `arcs[state][symbol]` are the next states, and 0 is the start.
    """

    arcs: Sequence[Mapping[str, Sequence[int]]]
    finals: States
    _steps: dict[tuple[States, str], States] = field(default_factory=dict)

    @classmethod
    def explore(
        cls,
        start: State,
        leaving: Callable[[State], Iterable[tuple[str, State]]],
        is_final: Callable[[State], bool],
    ) -> "Acceptor":
        """Build an acceptor by following arcs from `start`, as the function `explore` does."""
        arcs, finals = explore(start, leaving, is_final)
        last = max((target for _, _, target in arcs), default=0)
        by_state: list[dict[str, list[int]]] = [{} for _ in range(last + 1)]
        for source, symbol, target in arcs:
            by_state[source].setdefault(symbol, []).append(target)
        return cls(by_state, finals)

    @property
    def arc_count(self) -> int:
        """The number of arcs."""
        return sum(sum(map(len, by_symbol.values())) for by_symbol in self.arcs)

    @property
    def symbols(self) -> set[str]:
        """The symbols that are on any arc."""
        return set(chain.from_iterable(self.arcs))

    def after(self, states: States, symbols: Iterable[str]) -> States:
        """Return the states that `symbols` lead to from any of `states`."""
        for symbol in symbols:
            reached = self._steps.get((states, symbol))
            if reached is None:
                targets = [self.arcs[state].get(symbol, ()) for state in states]
                reached = frozenset(chain.from_iterable(targets))
                if len(states) == 1:  # there may be very many larger sets
                    self._steps[states, symbol] = reached
            states = reached
        return states

    def after_any(self, states: States) -> States:
        """Return the states that any one symbol leads to from any of `states`."""
        reached: set[int] = set()
        for state in states:
            reached.update(*self.arcs[state].values())
        return frozenset(reached)

    def accepts(self, symbols: Iterable[str]) -> bool:
        """Return whether `symbols` lead from the start to a final state."""
        return not self.after(frozenset({0}), symbols).isdisjoint(self.finals)

    def __and__(self, other: "Acceptor") -> "Acceptor":
        """Build the intersection, which accepts the answers that both accept."""

        def leaving(pair: tuple[int, int]) -> Iterator[tuple[str, tuple[int, int]]]:
            ours, theirs = pair
            for symbol, our_targets in self.arcs[ours].items():
                for their_target in other.arcs[theirs].get(symbol, ()):
                    for our_target in our_targets:
                        yield symbol, (our_target, their_target)

        def is_final(pair: tuple[int, int]) -> bool:
            ours, theirs = pair
            return ours in self.finals and theirs in other.finals

        return Acceptor.explore((0, 0), leaving, is_final)
