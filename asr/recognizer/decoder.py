"""Feature vectors to strings, under one acoustic model."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from asr.corpus.vocabulary import Vocabulary
from asr.features.extractor import Features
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
from asr.search.grammar import Grammar
from asr.search.graph import Graph, LanguageWeights, compile_graph, transcript_graph
from asr.search.listed import best_listed
from asr.search.nbest import ScoredString, best_strings
from asr.search.readings import NumberReader, WordDigits, join_digits
from asr.search.talk import let_talk_pause
from asr.search.viterbi import StatePath, best_path, check_memory
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import DataError

_GRAPHS_KEPT, _CELLS_KEPT = 256, 2_000_000
# A gap between "sixty" and "eight" probably parts two numbers, and a longer one surely does.
_LIKELY_BREAK_SECONDS, _SURE_BREAK_SECONDS = 0.45, 0.9


class Decoding(NamedTuple):
    """The best path and the N best strings. `scores` are from `Decoder.scores`.

    An alignment has no `request`.
    """

    path: StatePath
    strings: list[ScoredString]
    readings: Sequence[Sequence[WordDigits]]  # of each string; several if they tie
    scores: Features
    request: Request | None = None
    free: StatePath | None = None  # the best path of all, if a length or a grammar was asked for


class _Compiled(NamedTuple):
    """A request, ready for the search. `reader` is for a model with number rules."""

    graph: Graph
    grammar: Grammar
    reader: NumberReader | None


class Decoder:
    """Keeps the graph of each request. `log_probabilities` is the language model's table, and
    `known_words` are those that the extractor has posteriors for."""

    def __init__(
        self,
        acoustic: AcousticModel,
        vocabulary: Vocabulary,
        log_probabilities: Array,
        config: DecodeConfig,
        known_words: Sequence[str] = (),
        hop_seconds: float = 0.01,
    ) -> None:
        self.acoustic, self.vocabulary, self.config = acoustic, vocabulary, config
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
        key = (request.length, request.grammar, request.words)
        if (found := self._graphs.get(key)) is None:
            sizes = [len(each.graph.cell_states) for each in [*self._graphs.values()]]
            if len(sizes) >= _GRAPHS_KEPT or sum(sizes) > _CELLS_KEPT:
                self._graphs.clear()
            grammar = request.compile(self.vocabulary)
            graph = compile_graph(grammar, self.acoustic.topology, self.weights)
            reader = None
            if self.vocabulary.rules:
                digits = None if request.is_free else request.over_digits()
                reader = NumberReader(self.vocabulary.phrases, digits)
            found = self._graphs[key] = _Compiled(graph, grammar, reader)
        return found

    def allows_silence(self, request: Request) -> bool:
        """Whether a string of no words is valid."""
        return 0 in self.compiled(request).grammar.finals

    def search(
        self, features: Features, request: Request, transform: Array | None = None
    ) -> Decoding:
        """Decode `features`, through a speaker's `transform` if there is one."""
        if transform is not None:
            features = features._replace(values=apply_transform(transform, features.values))
        return self.decide(self.scores(features), request)

    def decide(self, scores: Features, request: Request) -> Decoding:
        """Decode what `scores` gave."""
        graph, grammar, _ = self.compiled(request)
        likelihoods, free = scores.values, None
        if not request.is_free:
            free = self._search(self.compiled(Request(words=request.words)).graph, likelihoods)
        if request.nbest == 1 and grammar.allowed is None:
            path = free
            if not self._has_length(free, request):
                # N-best searches keep two tables of this size.
                most = request.most_bytes and 2 * request.most_bytes
                check_memory(len(likelihoods), 8 * len(graph.final), most)
                path = self._search(graph, likelihoods)
            if path:
                words = tuple(path.words.tolist())
                strings, readings = [ScoredString(words, path.score)], [self._read(path, request)]
                return Decoding(path, strings, readings, scores, request, free)
        elif found := self._distinct_strings(likelihoods, request):
            strings, readings = [each for each, _ in found], [each for _, each in found]
            path = self._path(likelihoods, strings[0].words)
            return Decoding(path, strings, readings, scores, request, free)
        frames = len(likelihoods)
        raise DataError(
            f"too short, at {frames} frames, for anything that the length or grammar allows"
        )

    def _distinct_strings(
        self, likelihoods: Array, request: Request, floor: float = -np.inf
    ) -> list[tuple[ScoredString, list[WordDigits]]]:
        """The N best with their readings. Under number rules, no two give the same digits.

        Those that score under `floor` may be left out.
        """
        graph, grammar, reader = self.compiled(request)
        count, names = request.nbest, self.vocabulary.words
        while True:
            search = graph, likelihoods, self.transitions, count
            listed = grammar.allowed
            most = request.most_bytes
            strings = best_listed(*search, listed, floor) if listed else best_strings(*search, most)
            found: dict[object, tuple[ScoredString, list[WordDigits]]] = {}
            for labels, score in strings:
                words = tuple(grammar.words[n] for n in labels) if grammar.words else labels
                timed = self._path(likelihoods, words) if reader else words
                readings = self._read(timed, request)
                for place, each in enumerate(readings):
                    key = join_digits([names[word] for word in words], each) if reader else words
                    tied = readings[place:] + readings[:place]
                    found.setdefault(key, (ScoredString(words, score), tied))
            if len(found) >= request.nbest or len(strings) < count or count >= limits.NBEST:
                return list(found.values())[: request.nbest]
            count = min(2 * count, limits.NBEST)

    def _read(
        self, said: StatePath | Sequence[int], request: Request, gap: float = _LIKELY_BREAK_SECONDS
    ) -> list[WordDigits]:
        """Under number rules `said` is a path, since a `gap` in seconds between words counts."""
        words = said.words.tolist() if isinstance(said, StatePath) else said
        names = [self.vocabulary.words[word] for word in words]
        reader = self.compiled(request).reader if self.vocabulary.rules else None
        if reader and isinstance(said, StatePath):
            gaps = (said.spans[1:, 0] - said.spans[:-1, 1]) * self.hop_seconds
            return reader.read(names, (np.flatnonzero(gaps >= gap) + 1).tolist())
        return [tuple(map(self.vocabulary.numerals.get, names))]

    def digits_of(self, names: Sequence[str]) -> WordDigits:
        """What each of these words most likely adds to a number."""
        reader = self.compiled(Request()).reader
        return reader.read(names)[0] if reader else tuple(map(self.vocabulary.numerals.get, names))

    def _has_length(self, free: StatePath | None, request: Request) -> bool:
        """Whether the best string of all has the wanted length, and so is the best of those too.

        That is usual, and spares the graph with a copy of the words for each position.
        """
        if free is None or request.length is None or request.grammar:
            return False
        if self.vocabulary.rules:
            return bool(self._read(free, request))
        return request.length[0] <= len(free.words) <= request.length[1]

    def _search(self, graph: Graph, likelihoods: Array) -> StatePath | None:
        contexts = self.acoustic.topology.context_states
        return best_path(graph, likelihoods, self.transitions, contexts)

    def align(self, features: Features, words: tuple[int, ...]) -> Decoding:
        """The best path through known words."""
        scores = self.scores(features)
        path = self._path(scores.values, words)
        strings, readings = [ScoredString(words, path.score)], [self._read(path, Request())]
        return Decoding(path, strings, readings, scores)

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
        best, count = found.strings[0], len(found.readings[0]) + 1
        strings, request = found.strings, found.request
        if request and request.nbest < count:
            wider = replace(request, nbest=count)
            try:
                more = self._distinct_strings(found.scores.values, wider, best.score - enough)
            except DataError:  # too large a search; the lead over all strings is no greater
                free = Request(words=request.words, most_bytes=request.most_bytes)
                if found.free is None or tuple(found.free.words) != best.words:
                    return 0.0
                return self.lead(found._replace(request=free, strings=[best], free=None), enough)
            strings = [each for each, _ in more]
        return next((best.score - each.score for each in strings if each.words != best.words), None)

    def reading_count(self, found: Decoding) -> int:
        """How many numbers the best words may well mean.

        They are those that tie, that without the length or grammar, and that across short gaps.
        """
        if not self.vocabulary.rules:
            return 1
        readings = list(found.readings[0])
        if found.request:
            readings += self._read(found.path, Request())[:1]
            readings += self._read(found.path, found.request, _SURE_BREAK_SECONDS)[:1]
        return len({"".join(filter(None, each)) for each in readings})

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
