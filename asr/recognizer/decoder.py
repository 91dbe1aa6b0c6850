"""Feature vectors to strings, under one acoustic model."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from asr.features.extractor import Features
from asr.grammar.constraints.constraint import FREE, Constraint
from asr.grammar.grammar import Grammar
from asr.grammar.readings import WrittenForm
from asr.hmm.acoustic_model import AcousticModel, Transitions
from asr.hmm.mixtures import offsets_of
from asr.hmm.statistics import gaussian_occupancy, path_occupancy
from asr.hmm.topology import OTHER, PAUSE
from asr.hmm.transforms import (
    TransformStatistics,
    apply_transform,
    fmllr_statistics,
    identity_prior,
)
from asr.recognizer.confidence import Cues, word_cues
from asr.recognizer.config import DecodeConfig
from asr.recognizer.posteriors import (
    PosteriorScorer,
    deletion_cue,
    posterior_cues,
    unknown_word_cue,
)
from asr.recognizer.request import Request
from asr.search.graph import Graph, LanguageWeights, compile_graph, transcript_graph
from asr.search.listed import best_listed
from asr.search.nbest import best_strings
from asr.search.talk import let_talk_pause
from asr.search.viterbi import StatePath, best_path, check_memory
from asr.search.word_graph import WordGraph
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import DataError

_GRAPHS_KEPT, _CELLS_KEPT = 256, 2_000_000


class ScoredAnswer(NamedTuple):
    """A string of word numbers, one way to write it, and the log score of the two."""

    words: tuple[int, ...]
    reading: WrittenForm
    score: float


class Decoding(NamedTuple):
    """The best path and the N best answers. `scores` are from `Decoder.scores`.

    An alignment has no `request`.
    """

    path: StatePath
    answers: list[ScoredAnswer]
    scores: Features
    request: Request | None = None
    free: StatePath | None = None  # the best path of all, if a length or a grammar was asked for


class _Compiled(NamedTuple):
    """A request, ready for the search."""

    graph: Graph
    words: WordGraph
    constraint: Constraint


class Decoder:
    """Keeps the graph of each request. `log_probabilities` is the language model's table, and
    `known_words` are those that the extractor has posteriors for."""

    def __init__(
        self,
        acoustic: AcousticModel,
        grammar: Grammar,
        log_probabilities: Array,
        config: DecodeConfig,
        known_words: Sequence[str] = (),
        hop_seconds: float = 0.01,
    ) -> None:
        self.acoustic, self.grammar, self.config = acoustic, grammar, config
        self.vocabulary = vocabulary = grammar.vocabulary
        self.hop_seconds = hop_seconds
        weights = config.language_weight * log_probabilities
        weights[:, :-1] -= config.insertion_penalty
        has_posteriors = set(known_words).issuperset(vocabulary.words)
        self.weights = LanguageWeights(weights, config.talk_weights(has_posteriors))
        stay, leave = acoustic.transitions
        owners = acoustic.topology.state_words
        bias = config.pause_frame_bonus * (owners == PAUSE) - config.other_frame_penalty * (
            owners == OTHER
        )
        self.transitions = Transitions(stay + bias, leave + bias)
        self.scorer = None
        if known_words and config.vote_weight:
            self.scorer = PosteriorScorer(known_words, acoustic.topology, config.vote_weight)
        self._graphs: dict[object, _Compiled] = {}

    def compiled(self, request: Request) -> _Compiled:
        key = (request.length, request.conditions, request.words)
        if (found := self._graphs.get(key)) is None:
            sizes = [len(each.graph.cell_states) for each in [*self._graphs.values()]]
            if len(sizes) >= _GRAPHS_KEPT or sum(sizes) > _CELLS_KEPT:
                self._graphs.clear()
            constraint = self.grammar.constraint(request.length, request.conditions)
            words = self.grammar.word_graph(constraint, request.words, self.config.language_weight)
            graph = compile_graph(words, self.acoustic.topology, self.weights)
            found = self._graphs[key] = _Compiled(graph, words, constraint)
        return found

    def allows_silence(self, request: Request) -> bool:
        """Whether a string of no words is valid."""
        return 0 in self.compiled(request).words.finals

    def search(
        self, features: Features, request: Request, transform: Array | None = None
    ) -> Decoding:
        """Decode `features`, through a speaker's `transform` if there is one."""
        if transform is not None:
            features = features._replace(values=apply_transform(transform, features.values))
        return self.decide(self.scores(features), request)

    def decide(self, scores: Features, request: Request) -> Decoding:
        """Decode what `scores` gave."""
        graph, words, constraint = self.compiled(request)
        likelihoods, free = scores.values, None
        if not request.is_free:
            free = self._search(self.compiled(Request(words=request.words)).graph, likelihoods)
        if request.nbest == 1 and words.allowed is None:
            path = free
            if not self._is_allowed(free, request):
                # N-best searches keep two tables of this size.
                most = request.most_bytes and 2 * request.most_bytes
                check_memory(len(likelihoods), 8 * len(graph.final), most)
                path = self._search(graph, likelihoods)
            if path:
                return Decoding(
                    path, [next(self._answers(path, constraint))], scores, request, free
                )
        elif answers := self._best_answers(likelihoods, request):
            path = self._path(likelihoods, answers[0].words)._replace(score=answers[0].score)
            return Decoding(path, answers, scores, request, free)
        frames = len(likelihoods)
        raise DataError(
            f"too short, at {frames} frames, for anything that the length or grammar allows"
        )

    def _best_answers(
        self, likelihoods: Array, request: Request, floor: float = -np.inf
    ) -> list[ScoredAnswer]:
        """The N best. Under number rules, no two are written alike.

        Those that score under `floor` may be left out.
        """
        graph, words, constraint = self.compiled(request)
        count, listed, most = request.nbest, words.allowed, request.most_bytes
        while True:
            search = graph, likelihoods, self.transitions, count
            strings = best_listed(*search, listed, floor) if listed else best_strings(*search, most)
            answers: list[ScoredAnswer] = []
            for labels, score in strings:
                said = tuple(words.words[n] for n in labels) if words.words else labels
                timed = self._path(likelihoods, said) if self.vocabulary.rules else said
                answers += self._answers(timed, constraint, score)
            distinct: dict[object, ScoredAnswer] = {}
            for each in sorted(answers, key=lambda each: -each.score):
                distinct.setdefault(
                    each.reading.answer if self.vocabulary.rules else each.words, each
                )
            best = list(distinct.values())[: request.nbest]
            if len(strings) < count or count >= limits.NBEST:
                return best
            if len(best) == request.nbest and best[-1].score >= strings[-1].score:
                return best
            count = min(2 * count, limits.NBEST)

    def _answers(
        self, said: StatePath | tuple[int, ...], constraint: Constraint, score: float | None = None
    ) -> Iterator[ScoredAnswer]:
        """Each way to write some words. The best has their `score`, by default the path's."""
        if not isinstance(said, StatePath):
            words, pauses = said, []
        else:
            words, score = tuple(said.words.tolist()), said.score if score is None else score
            pauses = ((said.spans[1:, 0] - said.spans[:-1, 1]) * self.hop_seconds).tolist()
        names = [self.vocabulary.words[word] for word in words]
        readings = self.grammar.read(names, pauses, constraint)
        for each in readings:
            behind = self.config.language_weight * (each.log_share - readings[0].log_share)
            yield ScoredAnswer(words, each, (score or 0.0) + behind)

    def _is_allowed(self, free: StatePath | None, request: Request) -> bool:
        """Whether the best string of all is allowed at the same weight, and so is best there.

        That is usual, and spares the graph with a copy of the words for each position.
        """
        if free is None:
            return False
        said, anything = free.words.tolist(), self.compiled(Request(words=request.words)).words
        return math.isclose(self.compiled(request).words.weight_of(said), anything.weight_of(said))

    def _search(self, graph: Graph, likelihoods: Array) -> StatePath | None:
        contexts = self.acoustic.topology.context_states
        return best_path(graph, likelihoods, self.transitions, contexts)

    def align(self, features: Features, words: tuple[int, ...]) -> Decoding:
        """The best path through known words, with each way to write them."""
        scores = self.scores(features)
        path = self._path(scores.values, words)
        return Decoding(path, list(self._answers(path, FREE)), scores)

    def choose_words(self, features: Features, choices: WordGraph) -> tuple[int, ...]:
        """Find which of the strings of `choices` was said."""
        graph = compile_graph(choices, self.acoustic.topology, self.weights)
        if (path := self._search(graph, self.scores(features).values)) is None:
            raise DataError(f"too short, at {len(features.values)} frames, for its transcript")
        return tuple(path.words.tolist())

    def cues(self, found: Decoding) -> Cues:
        """What the words' confidence is judged from."""
        stay, leave = self.transitions
        path, (likelihoods, _, posteriors) = found.path, found.scores
        words = word_cues(likelihoods, stay, leave, *self._chains, path.words, path.spans)
        if posteriors is None:
            return Cues(words)
        spoken = posteriors, path.words, path.spans
        words = np.hstack([words, posterior_cues(*spoken)])
        return Cues(words, deletion_cue(*spoken), unknown_word=unknown_word_cue(posteriors))

    def lead(self, found: Decoding, enough: float) -> float | None:
        """How far the best string is ahead of any with other words and digits.

        It is None if there is no other, and may be if the lead is over `enough`.
        """
        best, request = found.answers[0], found.request
        if request is None:
            return None
        graph, words, constraint = self.compiled(request)
        own = {each.reading.answer for each in found.answers if each.words == best.words}
        count, likelihoods = 2, found.scores.values
        try:
            while count <= limits.NBEST:
                search = graph, likelihoods, self.transitions, count
                if words.allowed:
                    strings = best_listed(*search, words.allowed, best.score - enough)
                else:
                    strings = best_strings(*search, request.most_bytes)
                for labels, score in strings:
                    said = tuple(words.words[n] for n in labels) if words.words else labels
                    if said != best.words and not (
                        self.vocabulary.rules
                        and next(self._answers(said, constraint)).reading.answer in own
                    ):
                        return best.score - score
                if len(strings) < count:
                    break
                count *= 2
        except DataError:  # too large a search; the lead over all strings is no greater
            if found.free is None or tuple(found.free.words) != best.words:
                return 0.0
            free = Request(words=request.words, most_bytes=request.most_bytes)
            return self.lead(found._replace(request=free, free=None), enough)
        return None

    def adapt_to_speaker(
        self, heard: Sequence[tuple[Features, Request]]
    ) -> tuple[Array | None, dict[int, Decoding]]:
        """The fMLLR transform, (dimensions, dimensions + 1), for one speaker's frames.

        The decoder's own answers stand in for transcripts, until they no longer change. If they
        do settle they are returned too, by their place in `heard`, to save decoding them again.
        """
        transform = None
        answers: list[list[int]] = []
        for _ in range(self.config.adaptation_passes):
            found = {}
            for place, (features, request) in enumerate(heard):
                with suppress(DataError):  # reported when the utterance is decoded
                    found[place] = self.search(features, replace(request, nbest=1), transform)
            previous, answers = answers, [each.path.words.tolist() for each in found.values()]
            if not found or answers == previous:
                return transform, found
            frames = np.concatenate([heard[place][0].values for place in found])
            states = path_occupancy(np.concatenate([each.path.states for each in found.values()]))
            seen = frames if transform is None else apply_transform(transform, frames)
            mixtures = self.acoustic.mixtures
            shares = gaussian_occupancy(mixtures, seen, states)
            transform = (fmllr_statistics(mixtures, frames, shares) + self._prior).solve()
        return transform, {}

    def scores(self, features: Features) -> Features:
        """The frames with each state's log score as their values, (frames, states).

        Any posteriors that are part of those are by label, as `PosteriorScorer` gives them.
        """
        check_memory(len(features.values), 4 * self.acoustic.topology.state_count)
        config, mixtures = self.config, self.acoustic.mixtures
        if self.scorer is None or features.posteriors is None:
            likelihoods, posteriors = mixtures.log_likelihoods(features.values), None
        else:
            likelihoods = mixtures.log_likelihoods(features.values, self.scorer.gaussian_states)
            posteriors = self.scorer.add_scores(features.posteriors, likelihoods)
        if self.acoustic.topology.has_other and (self.scorer or self.weights.talk.is_two_modes):
            let_talk_pause(likelihoods, config.other_frame_penalty + config.pause_frame_bonus)
        return Features(likelihoods, features.levels, posteriors)

    def _path(self, likelihoods: Array, words: tuple[int, ...]) -> StatePath:
        graph = transcript_graph(self.acoustic.topology, words, self.weights.talk)
        if (path := self._search(graph, likelihoods)) is None:
            raise DataError(f"too short, at {len(likelihoods)} frames, for {len(words)} words")
        return path._replace(score=path.score + self.weights.score(words))

    @cached_property
    def _chains(self) -> tuple[Array, Array]:
        topology = self.acoustic.topology
        chains = [topology.chain(word) for word in range(len(topology.words))]
        chains += list(np.flatnonzero(topology.state_words < 0)[:, None])
        return np.concatenate(chains), offsets_of(np.array([len(chain) for chain in chains]))

    @cached_property
    def _prior(self) -> TransformStatistics:
        return identity_prior(self.acoustic.mixtures).scaled(self.config.adaptation_prior)
