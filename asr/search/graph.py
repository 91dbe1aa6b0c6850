"""The search graph: a graph of words compiled with the HMMs, on which every search runs.

Take the one word "two", of three HMM states 4, 5 and 6, with an optional pause (state 0) on each
side. Nodes are the points between models, and take no time:

               pause               two                pause
           .--[ 0 ]--.                             .--[ 0 ]--.
    start (0)        (2)---[ 4 ][ 5 ][ 6 ]---(1)             (3) final
           '---------'                             '---------'
               skip                                   skip

Three of the five arcs are chains, which hold states, and two are skips. A cell is one state's place
in one chain. It has a score of its own, since a state can be in several chains, as 0 is here:

    cell          0 | 1  2  3 | 4
    cell_states   0 | 4  5  6 | 0
    first_cell    0 | 1       | 4 | 5

On each frame the search does the same three things. Each chain's first cell is offered the score
of its source node. Every cell takes the better of staying and of its offer from the left, and adds
its state's likelihood: that is one flat loop over all the cells. Then each node takes the best of
the last cells that lead to it, and passes that on along its skips.
"""

import functools
from collections import Counter
from dataclasses import dataclass
from enum import IntEnum
from itertools import accumulate, repeat
from typing import Any, NamedTuple, cast

import numpy as np

from asr.hmm.topology import OTHER, PAUSE, Topology
from asr.search.filler import FillerWeights
from asr.search.word_graph import WordGraph, check_size, exact_string
from asr.support import limits
from asr.support.arrays import Array

IMPOSSIBLE = -1e30  # stands in for log 0, and can be subtracted from itself


class Graph(NamedTuple):
    """A compiled search graph, as flat arrays of nodes, arcs and cells.

    Nodes take no time. An arc is a chain of HMM states, or a skip, which has none. Chains come
    first in the arc arrays, and their states are laid end to end in "cells". In a graph for
    decoding, arcs that carry no word always lead to a node with a higher number.
    """

    source: Array  # (arcs,) nodes
    target: Array  # (arcs,) nodes
    word: Array  # (arcs,) the word that the arc stands for, or -1
    weight: Array  # (arcs,) log weights
    incoming: Array  # (arcs,) in the order of their targets
    first_incoming: Array  # (nodes + 1,) bounds in `incoming`
    first_cell: Array  # (chains + 1,)
    frame_weight: Array  # (chains,) log weights of each frame that is spent in them
    cell_states: Array  # (cells,) HMM states
    runs: Array  # (runs + 1,) bounds of the stretches of cells whose states are consecutive
    states: Array  # the distinct states: all that need scoring
    final: Array  # (nodes,) log weight of ending here
    start: int


class LanguageWeights(NamedTuple):
    """The log weights of a bigram or unigram language model, and those of the filler.

    The table is `words[before, word]`, with PAUSE (the last row and column) for the ends. A table
    of one row is a unigram.
    """

    words: Array
    filler: FillerWeights = FillerWeights()

    def score(self, string: tuple[int, ...]) -> float:
        """Return the log weight of a whole string, its end included."""
        befores = (PAUSE, *string) if len(self.words) > 1 else repeat(0)
        return sum(map(self.words.item, befores, (*string, PAUSE)))


class _Node(IntEnum):
    """Kinds of node, in the order in which a path meets them between two words."""

    START = -1
    BODY_END = 0
    JUNCTION = 1
    PAUSE_START = 2
    OTHER_START = 3
    OTHER_END = 4
    SHORT_FILLER_END = 5
    PAUSE_END = 6
    WORD_START = 7
    BODY_START = 8
    END = 9


# A node's name: its kind, its grammar state, and any words that it is between.
_Key = tuple[int, ...]
_KIND = 0
_GRAMMAR_STATE = 1
_SKIP = range(0)
_NO_WORD = -1


class _Arc(NamedTuple):
    """An arc between two named nodes: a chain of `states`, or a skip if there are none."""

    source: _Key
    target: _Key
    states: range
    word: int = _NO_WORD
    weight: float = 0.0


def compile_graph(
    grammar: WordGraph, topology: Topology, weights: LanguageWeights | None = None
) -> Graph:
    """Compile a word graph and the HMMs into a search graph, with optional pauses round words.

    With `weights`, a pause may also hold other speech, if the topology has a state for it.
    """
    if grammar.words is not None:  # each label borrows its word's states and weights
        topology = cast(Topology, _Relabelled(topology, grammar.words))
        if weights:
            columns = [*grammar.words, PAUSE]
            table = weights.words[:, columns]
            weights = weights._replace(words=table[columns] if len(table) > 1 else table)
    return _Compiler(grammar, topology, weights).compile()


@functools.lru_cache(maxsize=1 << 15)
def transcript_graph(
    topology: Topology, words: tuple[int, ...], filler: FillerWeights | None = None
) -> Graph:
    """Compile the search graph of one transcript, cached since training needs it on every pass.

    Other speech is either in `words`, as OTHER, or allowed in any pause at the weights `filler`.
    """
    if filler is not None and topology.has_other:
        weights = LanguageWeights(np.zeros((1, len(topology.words) + 1)), filler)
        return compile_graph(exact_string(words), topology, weights)
    if topology.context_states or topology.variants or OTHER in words:
        return compile_graph(exact_string(words), topology)
    # MSE aligns thousands of new strings, and all those of one length have the same arcs.
    shape = _string_shape(len(words))
    labels = np.array([*words, -1])[shape.word]
    chains = labels[: len(shape.first_cell) - 1].tolist()
    states = [topology.body(word) if word >= 0 else topology.background for word in chains]
    return shape._replace(word=labels, **_lay_out(states))


@functools.cache
def _string_shape(length: int) -> Graph:
    """Compile the graph of the string 0, 1, 2 ..., as a template for any string of this length."""
    return compile_graph(exact_string(range(length)), Topology(("",) * length, (1,) * length))


def _lay_out(chains: list[range]) -> dict[str, Any]:
    """Lay `chains` of states end to end as cells, and return those fields of a `Graph`."""
    cells = np.array([state for chain in chains for state in chain])
    bounds = [0, *accumulate(map(len, chains))]
    breaks = [bounds[n] for n in range(1, len(chains)) if chains[n].start != chains[n - 1].stop]
    return {
        "first_cell": np.array(bounds, np.uint32),
        "cell_states": cells,
        "runs": np.array([0, *breaks, len(cells)]),
        "states": np.bincount(cells).nonzero()[0],
    }


@dataclass(frozen=True)
class _Relabelled:
    """A view of a topology for the compiler, in which label n stands for the word `words[n]`."""

    topology: Topology
    words: tuple[int, ...]

    def __getattr__(self, name: str) -> Any:
        return getattr(self.topology, name)

    def head(self, label: int, before: int) -> range:
        return self.topology.head(self.words[label], (*self.words, PAUSE)[before])

    def body(self, label: int) -> range:
        return self.topology.body(self.words[label])

    def bodies(self, label: int) -> list[range]:
        return self.topology.bodies(self.words[label])

    def tail(self, label: int, after: int) -> range:
        return self.topology.tail(self.words[label], (*self.words, PAUSE)[after])


class _Compiler:
    """A `Graph` builder. It names nodes by (kind, grammar state, words), and numbers them last."""

    def __init__(
        self, grammar: WordGraph, topology: Topology, weights: LanguageWeights | None
    ) -> None:
        self.grammar = grammar
        self.topology = topology
        self.weights = weights
        self.bigram = weights is not None and len(weights.words) > 1
        self.filler = weights.filler if weights and topology.has_other else None
        self.short_frame = self.filler and self.filler.short_frame
        self.leaving = grammar.leaving
        # Arcs with the same word and target share one copy of the word's states.
        self.uses = Counter((word, target) for _, word, target, _ in grammar.arcs)
        self.arcs: list[_Arc] = []
        self.finals: dict[_Key, float] = {}
        self.pauses: set[tuple[int, int]] = set()

    def compile(self) -> Graph:
        start = self._opening(self._pause(0, PAUSE))
        for word, state in self.uses:
            if self.topology.context_states and word != OTHER:
                self._body_and_tails(word, state)
            else:
                self._pause(state, word)
                if self._is_shared(word, state):
                    self._body((_Node.BODY_START, state, word), word, state)
            check_size(len(self.arcs), 2 * limits.COMPOSED_ARCS)
        return self._number(start)

    def _is_shared(self, word: int, target: int) -> bool:
        return word != OTHER and (self.bigram or self.uses[word, target] > 1)

    def _opening(self, pause: _Key) -> _Key:
        """Add the ways to begin a recording, beside its first `pause`. Returns the first node."""
        filler = self.filler
        contexts = self.topology.context_states
        if not (contexts or (filler and filler.is_two_modes)):
            return pause
        start = (_Node.START, 0)
        first_word = (_Node.PAUSE_END, 0, PAUSE)
        if self.short_frame is None:
            self.arcs.append(_Arc(start, pause, _SKIP))
        else:  # apart from that pause, so that a short filler always has a word beside it
            self._optional_pause(start, first_word)
            self._optional_pause(start, (_Node.OTHER_START, 0))
            self._short_filler((_Node.OTHER_START, 0), (_Node.WORD_START, 0, PAUSE))
        if contexts:  # the recording may begin with a word
            self.arcs.append(_Arc(start, first_word, _SKIP))
        if filler and filler.is_two_modes:  # to begin in the filler is no switch
            weight = filler.entry + filler.switch
            self.arcs.append(
                _Arc(start, (_Node.OTHER_END, 0, PAUSE), self.topology.other, weight=weight)
            )
        return start

    def _optional_pause(self, source: _Key, target: _Key) -> None:
        self.arcs.append(_Arc(source, target, self.topology.background))
        self.arcs.append(_Arc(source, target, _SKIP))

    def _short_filler(self, source: _Key, target: _Key) -> None:
        end = (_Node.SHORT_FILLER_END, *source[1:])
        assert self.filler
        self.arcs.append(_Arc(source, end, self.topology.other, weight=self.filler.short_entry))
        self._optional_pause(end, target)

    def _weight(self, before: int, word: int) -> float:
        return self.weights.words[before if self.bigram else 0, word] if self.weights else 0.0

    def _pause_start(self, state: int, before: int) -> _Key:
        return _Node.PAUSE_START, state, before if self.bigram else PAUSE

    def _pause(self, state: int, before: int) -> _Key:
        """Add the pause at a grammar state, and the ways on from it. Returns its first node."""
        start = self._pause_start(state, before)
        place = start[1:]
        if place in self.pauses:
            return start
        self.pauses.add((place[0], place[1]))
        end = (_Node.PAUSE_END, *place)
        background = self.topology.background
        contexts = self.topology.context_states
        self.arcs.append(_Arc(start, end, background))
        onward = self.leaving.get(state, [])
        # Between words with contexts, the pause's own heads and tails need a real pause.
        if not contexts or before == OTHER or (state and any(arc[0] == OTHER for arc in onward)):
            self.arcs.append(_Arc(start, end, _SKIP))
        if self.filler:
            self._filler(self.filler, start, end, before)
        if state in self.grammar.finals:
            self.finals[end] = self._weight(before, PAUSE)
        if self.short_frame is not None and place == (0, PAUSE):  # an opening short filler joins
            self.arcs.append(_Arc(end, (_Node.WORD_START, *place), _SKIP))
            end = (_Node.WORD_START, *place)
        for word, target, own in onward:
            weight = own + self._weight(before, word)
            if (contexts and word != OTHER) or self._is_shared(word, target):
                head = self.topology.head(word, PAUSE)
                self.arcs.append(_Arc(end, (_Node.BODY_START, target, word), head, weight=weight))
            else:
                self._body(end, word, target, weight)
        return start

    def _filler(self, filler: FillerWeights, start: _Key, end: _Key, before: int) -> None:
        """Add other speech to the pause between two nodes, and the ways to end in it."""
        place = start[1:]
        first = (_Node.OTHER_START, *place)
        last = (_Node.OTHER_END, *place)
        self.arcs.append(
            _Arc(first, last, self.topology.other, weight=filler.entry + 2 * filler.switch)
        )
        self._optional_pause(start, first)
        self._optional_pause(last, end)
        if filler.is_two_modes and place[0] in self.grammar.finals:  # ending in it is no switch
            self.finals[last] = self._weight(before, PAUSE) - filler.switch
            if self.short_frame is not None:
                self._short_filler(first, (_Node.END, *place))
                self.finals[_Node.END, *place] = self._weight(before, PAUSE)

    def _body(self, source: _Key, word: int, state: int, weight: float = 0.0) -> None:
        target = self._pause_start(state, word)
        for states in [self.topology.other] if word == OTHER else self.topology.bodies(word):
            self.arcs.append(_Arc(source, target, states, max(word, _NO_WORD), weight))

    def _body_and_tails(self, word: int, state: int) -> None:
        topology = self.topology
        end = (_Node.BODY_END, state, word)
        self.arcs.append(_Arc((_Node.BODY_START, state, word), end, topology.body(word), word))
        tail = topology.tail(word, PAUSE)
        self.arcs.append(_Arc(end, self._pause(state, word), tail))
        if state in self.grammar.finals:  # the recording may end with the word
            last = (_Node.JUNCTION, state, word, PAUSE, 0)
            self.arcs.append(_Arc(end, last, tail))
            self.finals[last] = self._weight(word, PAUSE)
        for after, target, own in self.leaving.get(state, ()):
            if after != OTHER:
                junction = (_Node.JUNCTION, state, word, after, target)
                body = (_Node.BODY_START, target, after)
                weight = own + self._weight(word, after)
                self.arcs.append(_Arc(end, junction, topology.tail(word, after)))
                self.arcs.append(_Arc(junction, body, topology.head(after, word), weight=weight))

    def _number(self, start: _Key) -> Graph:
        keys = {arc.source for arc in self.arcs} | {arc.target for arc in self.arcs}
        nodes = {key: number for number, key in enumerate(sorted(keys))}
        chains = [arc for arc in self.arcs if arc.states]
        skips = [arc for arc in self.arcs if not arc.states]
        # Ordering chains by grammar state and then by HMM state makes the runs long.
        chains.sort(key=lambda arc: (arc.source[_GRAMMAR_STATE], arc.states.start))
        skips.sort(key=lambda arc: arc.source)
        arcs = chains + skips

        final = np.full(len(nodes), IMPOSSIBLE)
        final[[nodes[key] for key in self.finals]] = list(self.finals.values())
        target = np.array([nodes[arc.target] for arc in arcs], np.uint32)
        incoming = target.argsort(kind="stable").astype(np.uint32)
        frame_weights = [
            self.short_frame if arc.target[_KIND] == _Node.SHORT_FILLER_END else 0.0
            for arc in chains
        ]
        return Graph(
            source=np.array([nodes[arc.source] for arc in arcs], np.uint32),
            target=target,
            incoming=incoming,
            first_incoming=target[incoming].searchsorted(range(len(nodes) + 1)).astype(np.uint32),
            word=np.array([arc.word for arc in arcs]),
            weight=np.array([arc.weight for arc in arcs], np.float64),
            frame_weight=np.array(frame_weights),
            final=final,
            start=nodes[start],
            **_lay_out([arc.states for arc in chains]),
        )
