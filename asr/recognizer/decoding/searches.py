"""The searches that the decoder runs on one recording's scores."""

from typing import NamedTuple

import numpy as np

from asr.hmm.acoustic_model import Transitions
from asr.recognizer.decoding.graphs import SearchGraphs
from asr.recognizer.decoding.scorer import StateScores
from asr.recognizer.request import Request
from asr.search.listed import best_listed
from asr.search.nbest import ScoredString, best_path_and_rivals, best_strings, shared_ends
from asr.search.viterbi import StatePath, best_path, path_score
from asr.search.word_graph import WordGraph
from asr.support.arrays import Array
from asr.support.errors import DataError

# The posterior sums over at most this many strings, within so many nats of the best.
_STRINGS = 8
_LISTED_STRINGS = 2  # each further string of a list takes long to find
_MARGIN = 500.0
_ROUNDING = 1e-4


class Rivals(NamedTuple):
    """The best `strings` of a search, best first, and a bound on the score of any `unseen` one."""

    strings: list[ScoredString]
    unseen: float


class Searches:
    """The Viterbi and N-best searches of one recording. Each string is aligned at most once."""

    def __init__(self, scores: StateScores, transitions: Transitions, graphs: SearchGraphs) -> None:
        self._values = scores.values
        self._transitions = transitions
        self._graphs = graphs
        self._contexts = graphs.topology.context_states
        self._paths: dict[tuple[int, ...], StatePath] = {}

    def path_of(self, words: tuple[int, ...]) -> StatePath:
        """Find the best state path of a string of words (forced alignment)."""
        if words not in self._paths:
            graph = self._graphs.of_string(words)
            path = best_path(graph, self._values, self._transitions, self._contexts)
            if path is None:
                raise DataError(f"too short, at {len(self._values)} frames, for {len(words)} words")
            score = path.score + self._graphs.weights.score(words)
            self._paths[words] = path._replace(score=score)
        return self._paths[words]

    def states_of(self, rival: ScoredString, reference: tuple[int, ...]) -> Array:
        """Find each frame's state on a rival's best path, which is mostly that of `reference`.

        Only the disputed words, and one on each side, are aligned anew. If that does not give the
        rival's known score, then all of it is.
        """
        topology = self._graphs.topology
        if topology.has_other or topology.context_states:  # a part is then no string by itself
            return self.path_of(rival.words).states
        known = self.path_of(reference)
        before, after = (max(0, count - 1) for count in shared_ends(reference, rival.words))
        start = known.spans[before - 1, 1] if before else 0
        end = known.spans[-after, 0] if after else len(self._values)
        graph = self._graphs.of_string(rival.words[before : len(rival.words) - after])
        part = best_path(graph, self._values[start:end], self._transitions)
        if part:
            states = known.states.copy()
            states[start:end] = part.states
            score = path_score(states, self._values, self._transitions)
            if score + self._graphs.weights.score(rival.words) > rival.score - _ROUNDING:
                return states
        return self.path_of(rival.words).states

    def best_choice(self, choices: WordGraph) -> tuple[int, ...]:
        """Find the string of the word graph `choices` that best fits the frames."""
        path = best_path(self._graphs.of_choices(choices), self._values, self._transitions)
        if path is None:
            raise DataError(f"too short, at {len(self._values)} frames, for its transcript")
        return tuple(path.words.tolist())

    def best_strings(self, request: Request, count: int) -> list[ScoredString]:
        """Find the `count` best strings that `request` allows, however far behind they are."""
        graph, words, _ = self._graphs.of_request(request)
        if words.allowed:
            strings = best_listed(graph, self._values, self._transitions, count, words.allowed)
        else:
            most_bytes = request.most_bytes
            strings = best_strings(graph, self._values, self._transitions, count, most_bytes)
        return _in_words(strings, words)

    def rivals(self, request: Request) -> Rivals:
        """Find the best string that `request` allows, and those that come near it."""
        graph, words, _ = self._graphs.of_request(request)
        if words.allowed:
            return self._listed_rivals(request)
        count = _STRINGS if request.with_rivals else 1
        path, strings = best_path_and_rivals(
            graph,
            self._values,
            self._transitions,
            self._contexts,
            count,
            _MARGIN,
            request.most_bytes,
            self._beam(request),
        )
        if path is None:
            return Rivals([], -np.inf)
        best = tuple(path.words.tolist())
        self._paths.setdefault(best, path)
        if not strings:  # others were not wanted, or there was no room for them
            return Rivals([ScoredString(best, path.score)], path.score)
        return _with_bound(_in_words(strings, words), count)

    def _beam(self, request: Request) -> float | None:
        """Return how far a path may fall behind the best, or None for an exact search.

        A rival may be behind by a stretch of talk that the best path has still to pay for. An
        answer that is forced may be any way behind, and a model with no filler forces every one.
        """
        if request.must_answer or not self._graphs.topology.has_other:
            return None
        filler = self._graphs.weights.filler
        return _MARGIN - filler.entry - 2 * filler.switch

    def _listed_rivals(self, request: Request) -> Rivals:
        graph, words, _ = self._graphs.of_request(request)
        assert words.allowed
        best = self.best_strings(request, 1)
        if not best:
            return Rivals([], -np.inf)
        floor = best[0].score - _MARGIN
        strings = best_listed(
            graph, self._values, self._transitions, _LISTED_STRINGS, words.allowed, floor
        )
        return _with_bound(_in_words(strings, words), _LISTED_STRINGS)


def _with_bound(strings: list[ScoredString], count: int) -> Rivals:
    """Bound the score of the strings that a search for `count` of them did not give."""
    if len(strings) == count:
        return Rivals(strings, strings[-1].score)
    return Rivals(strings, strings[0].score - _MARGIN if strings else -np.inf)


def _in_words(strings: list[ScoredString], graph: WordGraph) -> list[ScoredString]:
    """Convert strings of graph labels to word numbers. Only an answer list's graph needs it."""
    words = graph.words
    if words is None:
        return strings
    return [ScoredString(tuple(words[n] for n in labels), score) for labels, score in strings]
