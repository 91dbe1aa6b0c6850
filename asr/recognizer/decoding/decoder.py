"""The HMM decoder: from state scores to the likeliest written answer, its rivals and its path."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from asr.features.extractor import Features
from asr.grammar.constraints.constraint import FREE, Constraint
from asr.grammar.grammar import Grammar
from asr.hmm.acoustic_model import AcousticModel
from asr.recognizer.config import DecodeConfig
from asr.recognizer.decoding.graphs import CompiledRequest, GraphCache
from asr.recognizer.decoding.posterior import (
    AnswerPosterior,
    Candidate,
    Candidates,
    PosteriorWeights,
    ScoredAnswer,
)
from asr.recognizer.decoding.scorer import StateScorer
from asr.recognizer.request import NoAnswer, Request
from asr.search.graph import LanguageWeights, compile_graph, transcript_graph
from asr.search.listed import best_listed
from asr.search.nbest import ScoredString, best_path_and_rivals, best_strings
from asr.search.viterbi import StatePath, best_path
from asr.search.word_graph import WordGraph
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import DataError

# The posterior sums over at most _STRINGS strings, within _BEAM nats of the best.
_STRINGS = 8
_BEAM = 500.0
_PLAINLY = 0.99


class Decoding(NamedTuple):
    """The outcome of a search: the N best `answers`, and the state `path` of the first.

    It keeps the `candidates` that they were chosen among, their `posterior`, and the state
    `scores`. `holds_no_answer` is whether the speech plainly held nothing that was allowed.
    """

    path: StatePath
    answers: list[ScoredAnswer]
    candidates: Candidates
    posterior: AnswerPosterior
    scores: Features
    holds_no_answer: bool = False


class Decoder:
    """The Viterbi and N-best search under one acoustic model and grammar.

    `log_probabilities` is the language model's table, and `known_words` are those that the front
    end has network posteriors for.
    """

    def __init__(
        self,
        acoustic: AcousticModel,
        grammar: Grammar,
        log_probabilities: Array,
        config: DecodeConfig,
        posterior_weights: PosteriorWeights,
        known_words: Sequence[str] = (),
        hop_seconds: float = 0.01,
    ) -> None:
        self.acoustic = acoustic
        self.grammar = grammar
        self.config = config
        self.posterior_weights = posterior_weights
        self.hop_seconds = hop_seconds
        self.scores = StateScorer(acoustic, config, known_words)
        weights = config.language_weight * log_probabilities
        weights[:, :-1] -= config.insertion_penalty
        self.weights = LanguageWeights(weights, self.scores.filler)
        self.compiled = GraphCache(grammar, acoustic.topology, self.weights, config.language_weight)

    def decide(self, scores: Features, request: Request) -> Decoding:
        """Find the most probable answer that `request` allows, from the frames' `scores`."""
        likelihoods = scores.values
        compiled = self.compiled(request)
        paths: dict[tuple[int, ...], StatePath] = {}
        # The free search gives the rivals outside the grammar, and usually the answer too.
        free = request.unconstrained(self.grammar)
        strings, unseen = self._rivals(likelihoods, free, request, paths)
        found = self._candidates(strings, likelihoods, compiled.constraint, paths)
        if not request.is_free and not self._is_settled(found, unseen):
            strings, unseen = self._rivals(likelihoods, request, request, paths)
            known = {each.words for each in found}
            new = (each for each in strings if each.words not in known)
            found += self._candidates(new, likelihoods, compiled.constraint, paths)
        if not any(each.forms for each in found):
            raise NoAnswer(
                f"too short, at {len(likelihoods)} frames, for anything that the length or grammar "
                "allows"
            )
        candidates = Candidates(found, unseen)
        posterior = AnswerPosterior(candidates, self.posterior_weights)
        answers = [posterior.best]
        if request.nbest > 1:
            answers = self._best_answers(likelihoods, request, posterior.best, paths)
        path = self._path(likelihoods, posterior.best.words, paths)
        may_decline = not (request.is_free or request.must_answer)
        holds_no_answer = may_decline and _holds_no_answer(found[0].words, posterior)
        return Decoding(path, answers, candidates, posterior, scores, holds_no_answer)

    def align(self, scores: Features, words: tuple[int, ...]) -> Decoding:
        """Find the best state path of known words. The answers are their written forms."""
        paths: dict[tuple[int, ...], StatePath] = {}
        path = self._path(scores.values, words, paths)
        strings, unseen = self._rivals(scores.values, Request(), Request(), paths)
        strings = [ScoredString(words, path.score), *(s for s in strings if s.words != words)]
        candidates = Candidates(self._candidates(strings, scores.values, FREE, paths), unseen)
        answers = [ScoredAnswer(words, form, path.score) for form in candidates.found[0].forms]
        posterior = AnswerPosterior(candidates, self.posterior_weights)
        return Decoding(path, answers, candidates, posterior, scores)

    def choose_words(self, scores: Features, choices: WordGraph) -> tuple[int, ...]:
        """Find the string of the word graph `choices` that best fits the frames, by Viterbi."""
        graph = compile_graph(choices, self.acoustic.topology, self.weights)
        if (path := best_path(graph, scores.values, self.scores.transitions)) is None:
            raise DataError(f"too short, at {len(scores.values)} frames, for its transcript")
        return tuple(path.words.tolist())

    def _rivals(
        self,
        likelihoods: Array,
        searched: Request,
        request: Request,
        paths: dict[tuple[int, ...], StatePath],
    ) -> tuple[list[ScoredString], float]:
        """Find the best strings that `searched` allows, and an upper bound on any other's score."""
        graph, words, _ = compiled = self.compiled(searched)
        search = graph, likelihoods, self.scores.transitions
        if words.allowed:  # each further string of a list takes long to find
            count = 2
            strings = best_listed(*search, 1, words.allowed)
            if strings:
                strings = best_listed(*search, count, words.allowed, strings[0].score - _BEAM)
        else:
            count = _STRINGS if request.with_rivals else 1
            contexts = self.acoustic.topology.context_states
            path, strings = best_path_and_rivals(
                *search, contexts, count, _BEAM, request.most_bytes
            )
            if path:
                paths.setdefault(said := tuple(path.words.tolist()), path)
                if not strings:  # others were not wanted, or there was no room for them
                    return [ScoredString(said, path.score)], path.score
        if not strings:
            return [], -np.inf
        unseen = strings[-1].score if len(strings) == count else strings[0].score - _BEAM
        return _in_words(strings, compiled), unseen

    def _is_settled(self, found: Sequence[Candidate], unseen: float) -> bool:
        """Return whether the best string is allowed, in a form that no unseen string can beat."""
        if not (found and found[0].forms):
            return False
        return found[0].score + found[0].forms[0].log_share / self.posterior_weights.scale >= unseen

    def _candidates(
        self,
        strings: Iterable[ScoredString],
        likelihoods: Array,
        constraint: Constraint,
        paths: dict[tuple[int, ...], StatePath],
    ) -> list[Candidate]:
        vocabulary = self.grammar.vocabulary
        found = dict[tuple[int, ...], Candidate]()
        for words, score in strings:
            pauses = []
            if vocabulary.rules:  # "sixty eight" may be one number or two
                spans = self._path(likelihoods, words, paths).spans
                pauses = ((spans[1:, 0] - spans[:-1, 1]) * self.hop_seconds).tolist()
            forms = self.grammar.read([vocabulary.words[n] for n in words], pauses, constraint)
            found.setdefault(words, Candidate(words, score, forms))
        return list(found.values())

    def _best_answers(
        self,
        likelihoods: Array,
        request: Request,
        first: ScoredAnswer,
        paths: dict[tuple[int, ...], StatePath],
    ) -> list[ScoredAnswer]:
        """Build the N-best list: `first`, then by score. Under rules, no two are written alike."""
        graph, words, constraint = compiled = self.compiled(request)
        count = request.nbest
        listed = words.allowed
        most = request.most_bytes
        has_rules = self.grammar.vocabulary.rules
        weight = self.config.language_weight
        while True:
            search = graph, likelihoods, self.scores.transitions, count
            strings = best_listed(*search, listed) if listed else best_strings(*search, most)
            found = self._candidates(_in_words(strings, compiled), likelihoods, constraint, paths)
            answers = [
                ScoredAnswer(said, form, score + weight * (form.log_share - forms[0].log_share))
                for said, score, forms in found
                for form in forms
            ]
            distinct: dict[object, ScoredAnswer] = {}
            for each in (first, *sorted(answers, key=lambda each: -each.score)):
                distinct.setdefault(each.form.answer if has_rules else each.words, each)
            best = list(distinct.values())[: request.nbest]
            if len(strings) < count or count >= limits.NBEST:
                return best
            if len(best) == request.nbest and best[-1].score >= strings[-1].score:
                return best
            count = min(2 * count, limits.NBEST)

    def _path(
        self, likelihoods: Array, words: tuple[int, ...], paths: dict[tuple[int, ...], StatePath]
    ) -> StatePath:
        """Find the best state path of `words`. `paths` caches those that are known."""
        if words not in paths:
            topology = self.acoustic.topology
            graph = transcript_graph(topology, words, self.weights.filler)
            path = best_path(graph, likelihoods, self.scores.transitions, topology.context_states)
            if path is None:
                raise DataError(f"too short, at {len(likelihoods)} frames, for {len(words)} words")
            paths[words] = path._replace(score=path.score + self.weights.score(words))
        return paths[words]


def _holds_no_answer(heard: Sequence[int], posterior: AnswerPosterior) -> bool:
    """Decide whether speech plainly holds no allowed answer. `heard` is the free search's string.

    Either the best answer is mostly made up, or what was said is almost surely something else. The
    posterior alone would not do: it gives up little for one short word that is put into noise.
    """
    is_made_up = len(posterior.best.words) > 2 * len(heard)
    return is_made_up or posterior.of_outside() > _PLAINLY


def _in_words(strings: list[ScoredString], compiled: CompiledRequest) -> list[ScoredString]:
    """Convert strings of graph labels to word numbers. Only an answer list's graph needs it."""
    if (words := compiled.words.words) is None:
        return strings
    return [ScoredString(tuple(words[n] for n in labels), score) for labels, score in strings]
