"""A cache of the compiled search graph of each request."""

from typing import NamedTuple

from asr.grammar.constraints.constraint import Constraint
from asr.grammar.grammar import Grammar
from asr.hmm.topology import Topology
from asr.recognizer.request import Request
from asr.search.graph import Graph, LanguageWeights, compile_graph
from asr.search.word_graph import WordGraph

_GRAPHS_KEPT = 256
_CELLS_KEPT = 2_000_000


class CompiledRequest(NamedTuple):
    """A request's search graph of HMM states, with the word graph and constraint behind it."""

    graph: Graph
    words: WordGraph
    constraint: Constraint


class GraphCache:
    """A cache that compiles requests to search graphs, for one model.

    `rule_scale` multiplies the log weights of its number rules.
    """

    def __init__(
        self, grammar: Grammar, topology: Topology, weights: LanguageWeights, rule_scale: float
    ) -> None:
        self._grammar = grammar
        self._topology = topology
        self._weights = weights
        self._rule_scale = rule_scale
        self._kept: dict[object, CompiledRequest] = {}

    def __call__(self, request: Request) -> CompiledRequest:
        """Return a request's graph. Raises ConfigError if no answer could satisfy it."""
        key = (request.length, request.conditions, request.words)
        if (found := self._kept.get(key)) is None:
            heard = self._grammar.words_heard(request.conditions, request.words)
            constraint = request.constraint(self._grammar)
            words = self._grammar.word_graph(constraint, heard, self._rule_scale)
            graph = compile_graph(words, self._topology, self._weights)
            self._keep(key, found := CompiledRequest(graph, words, constraint))
        return found

    def _keep(self, key: object, compiled: CompiledRequest) -> None:
        """Cache a graph. The largest others go first, so costly ones evict no usual one."""
        kept = {key: compiled}
        cells = len(compiled.graph.cell_states)
        for own, each in sorted(self._kept.items(), key=lambda e: len(e[1].graph.cell_states)):
            cells += len(each.graph.cell_states)
            if len(kept) < _GRAPHS_KEPT and cells <= _CELLS_KEPT + len(compiled.graph.cell_states):
                kept[own] = each
        self._kept = kept  # in one step, since threads share it
