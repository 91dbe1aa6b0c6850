"""A model's search graphs: one for each request, transcript or choice of wordings."""

from typing import NamedTuple

import numpy as np

from asr.grammar.constraints.constraint import Constraint
from asr.grammar.grammar import Grammar
from asr.hmm.topology import Topology
from asr.recognizer.config import DecodeConfig
from asr.recognizer.decoding.penalties import (
    NOTHING_LEARNED,
    Penalties,
    filler_weights,
    penalties_of,
)
from asr.recognizer.request import Request
from asr.search.graph import Graph, LanguageWeights, compile_graph, transcript_graph
from asr.search.word_graph import WordGraph
from asr.support.arrays import Array

_GRAPHS_KEPT = 256
_CELLS_KEPT = 2_000_000


class CompiledRequest(NamedTuple):
    """A request's search graph of HMM states, with the word graph and constraint behind it."""

    graph: Graph
    words: WordGraph
    constraint: Constraint

    @property
    def cells(self) -> int:
        """The size of the graph."""
        return len(self.graph.cell_states)


class SearchGraphs:
    """The compiler of one model's grammar, language model and HMM topology into search graphs.

    `language` is the language model's table of log probabilities. Graphs of requests are cached.
    """

    def __init__(
        self,
        grammar: Grammar,
        topology: Topology,
        language: Array,
        config: DecodeConfig,
        learned: Penalties = NOTHING_LEARNED,
    ) -> None:
        self.grammar = grammar
        self.topology = topology
        self.optional_words = frozenset(map(topology.index.__getitem__, grammar.optional_words))
        self.language_weight = config.language_weight
        penalties = penalties_of(config, learned)
        word_weights = config.language_weight * language
        word_weights[:, :-1] -= penalties.word  # the last column ends the string
        self.weights = LanguageWeights(word_weights, filler_weights(config, penalties))
        self._kept: dict[object, CompiledRequest] = {}

    def of_request(self, request: Request) -> CompiledRequest:
        """Return the graph of all that a request allows. Raises ConfigError if that is nothing."""
        compiled = self._kept.get(_key(request))
        if compiled is None:
            compiled = self.compile(request)
            self.keep(request, compiled)
        return compiled

    def states_of(self, request: Request) -> Array | None:
        """Return the HMM states that decoding under `request` can reach, or None for all."""
        vocabulary = self.grammar.vocabulary
        if not (vocabulary.on_request or vocabulary.types):
            return None
        free = self.of_request(request.unconstrained(self.grammar))
        return np.union1d(free.graph.states, self.of_request(request).graph.states)

    def compile(self, request: Request) -> CompiledRequest:
        """Build a request's graph, without the cache."""
        heard = self.grammar.words_heard(request.conditions, request.words)
        constraint = request.constraint(self.grammar)
        words = self.grammar.word_graph(constraint, heard, self.language_weight)
        return CompiledRequest(self.of_choices(words), words, constraint)

    def of_choices(self, choices: WordGraph) -> Graph:
        """Compile the graph of the strings that a word graph accepts."""
        return compile_graph(choices, self.topology, self.weights)

    def of_string(self, words: tuple[int, ...]) -> Graph:
        """Return the graph of one string, without the language model's weights."""
        return transcript_graph(self.topology, words, self.weights.filler)

    def has(self, request: Request) -> bool:
        """Return whether a request's graph is in the cache."""
        return _key(request) in self._kept

    def keep(self, request: Request, compiled: CompiledRequest) -> None:
        """Cache a graph. The largest others go first, so costly ones evict no usual one."""
        kept = {_key(request): compiled}
        cells = 0
        for other_key, other in sorted(self._kept.items(), key=lambda item: item[1].cells):
            cells += other.cells
            if len(kept) < _GRAPHS_KEPT and cells <= _CELLS_KEPT:
                kept[other_key] = other
        self._kept = kept  # in one step, since threads share it


def _key(request: Request) -> object:
    """Return the parts of a request that its graph depends on."""
    return request.length, request.conditions, request.words
