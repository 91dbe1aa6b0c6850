"""The decoder: from state scores to the likeliest written answer, its rivals and its path.

It searches twice at most. The first search is free of the caller's length and grammar. It gives
the rivals that lie outside them, and usually the answer too. Only if its best string is not allowed
does a second search go through the graph of what is.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from asr.grammar.constraints.constraint import FREE, Constraint, expected_in
from asr.hmm.acoustic_model import Transitions
from asr.hmm.topology import OTHER
from asr.recognizer.decoding.graphs import SearchGraphs
from asr.recognizer.decoding.posterior import (
    AnswerPosterior,
    Candidate,
    Candidates,
    PosteriorWeights,
    ScoredAnswer,
)
from asr.recognizer.decoding.scorer import StateScorer, StateScores
from asr.recognizer.decoding.searches import Searches
from asr.recognizer.request import NoAnswer, Request
from asr.search.nbest import ScoredString
from asr.search.viterbi import StatePath
from asr.search.word_graph import WordGraph
from asr.support import limits

_DEEP = 50  # strings: any that is further down would not be believed
_PLAINLY = 0.99  # the posterior from which speech counts as outside the length or grammar


class Decoding(NamedTuple):
    """The outcome of a search: the N best `answers`, and the state `path` of the first.

    It keeps the `candidates` that they were chosen among, their `posterior`, and the state
    `scores`. `holds_no_answer` is whether the speech plainly held nothing that was allowed, and
    `is_open` whether the answer might be longer. The rules may leave out `optional_words`.
    """

    path: StatePath
    answers: list[ScoredAnswer]
    candidates: Candidates
    posterior: AnswerPosterior
    scores: StateScores
    holds_no_answer: bool = False
    is_open: bool = True
    optional_words: frozenset[int] = frozenset()
    has_rivals: bool = True  # if not, it says nothing of confidence


@dataclass(frozen=True, eq=False)
class Decoder:
    """The search of a `scorer`'s state scores through a model's `graphs`. It builds neither."""

    scorer: StateScorer
    graphs: SearchGraphs
    posterior_weights: PosteriorWeights

    def decode(self, scores: StateScores, request: Request) -> Decoding:
        """Find the most probable answer that `request` allows."""
        searches = self._searches(scores, request.talk_penalty)
        candidates = self._candidates(searches, request)
        if not any(each.forms for each in candidates.found):
            raise NoAnswer(_why_none(candidates, request, scores.frames))
        posterior = AnswerPosterior(candidates, self.posterior_weights)
        answers = [posterior.best]
        if request.nbest > 1:
            answers = self._best_answers(searches, request, posterior.best)
        path = searches.path_of(posterior.best.words)
        # A type says nothing of how many words there are.
        is_open = request.is_free or expected_in(request.conditions) is not None
        may_decline = not (request.is_free or request.must_answer)
        holds_no_answer = may_decline and _holds_no_answer(candidates, posterior)
        return Decoding(
            path,
            answers,
            candidates,
            posterior,
            scores,
            holds_no_answer,
            is_open,
            self.graphs.optional_words,
            request.with_rivals,
        )

    def align(self, scores: StateScores, words: tuple[int, ...]) -> Decoding:
        """Find the best state path of known words. The answers are their written forms."""
        searches = self._searches(scores)
        path = searches.path_of(words)
        rivals = searches.rivals(Request())
        others = [each for each in rivals.strings if each.words != words]
        found = self._written(searches, [ScoredString(words, path.score), *others], FREE)
        candidates = Candidates(found, rivals.unseen)
        answers = [ScoredAnswer(words, form, path.score) for form in found[0].forms]
        posterior = AnswerPosterior(candidates, self.posterior_weights)
        return Decoding(path, answers, candidates, posterior, scores)

    def choose_words(self, scores: StateScores, choices: WordGraph) -> tuple[int, ...]:
        """Find the string of the word graph `choices` that best fits the frames."""
        return self._searches(scores).best_choice(choices)

    def _searches(self, scores: StateScores, talk_penalty: float = 0.0) -> Searches:
        transitions = self.scorer.transitions
        if talk_penalty:
            penalties = talk_penalty * (self.graphs.topology.state_words == OTHER)
            transitions = Transitions(transitions.stay - penalties, transitions.leave - penalties)
        return Searches(scores, transitions, self.graphs)

    def _candidates(self, searches: Searches, request: Request) -> Candidates:
        """Find the strings that the answer is chosen among. The best of any search is first."""
        constraint = self.graphs.of_request(request).constraint
        free = searches.rivals(request.unconstrained(self.graphs.grammar))
        if constraint.expected:
            return self._typed_candidates(searches, request, free.strings)
        found = self._written(searches, free.strings, constraint)
        if request.is_free or self._is_settled(found, free.unseen):
            return Candidates(found, free.unseen)
        allowed = searches.rivals(request)
        known = {each.words for each in found}
        new = [each for each in allowed.strings if each.words not in known]
        return Candidates(found + self._written(searches, new, constraint), allowed.unseen)

    def _typed_candidates(
        self, searches: Searches, request: Request, freely_heard: Sequence[ScoredString]
    ) -> Candidates:
        """Find the candidates for an answer of some type, which the free search may not know.

        The search cannot check the calendar or a grammar, so it goes deeper if none passes.
        """
        constraint = self.graphs.of_request(request).constraint
        strings, unseen = searches.rivals(request)
        found = self._written(searches, [*strings, *freely_heard], constraint)
        if strings and not any(each.forms for each in found):
            strings = searches.best_strings(request, limits.NBEST if request.must_answer else _DEEP)
            unseen = min(unseen, strings[-1].score)
            found = self._written(searches, [*strings, *freely_heard], constraint)
        return Candidates(sorted(found, key=lambda each: -each.score), unseen)

    def _is_settled(self, found: Sequence[Candidate], unseen: float) -> bool:
        """Return whether the best string is allowed, in a form that no unseen string can beat."""
        if not (found and found[0].forms):
            return False
        best = found[0]
        return best.score + best.forms[0].log_share / self.posterior_weights.scale >= unseen

    def _written(
        self, searches: Searches, strings: Iterable[ScoredString], constraint: Constraint
    ) -> list[Candidate]:
        """Give each distinct string the ways to write it that `constraint` allows."""
        grammar = self.graphs.grammar
        found: dict[tuple[int, ...], Candidate] = {}
        for words, score in strings:
            pauses = []
            # In a string, "sixty eight" may be one number or two.
            if grammar.vocabulary.rules and not constraint.expected:
                starts, ends = searches.path_of(words).spans.T
                pauses = ((starts[1:] - ends[:-1]) * self.scorer.hop_seconds).tolist()
            spoken = [grammar.vocabulary.words[word] for word in words]
            forms = grammar.read(spoken, pauses, constraint)
            found.setdefault(words, Candidate(words, score, forms))
        return list(found.values())

    def _best_answers(
        self, searches: Searches, request: Request, first: ScoredAnswer
    ) -> list[ScoredAnswer]:
        """Build the N-best list: `first`, then by score. Under rules, no two are written alike."""
        constraint = self.graphs.of_request(request).constraint
        has_rules = self.graphs.grammar.vocabulary.rules
        count = request.nbest
        while True:
            strings = searches.best_strings(request, count)
            answers = self._ranked(self._written(searches, strings, constraint))
            distinct: dict[object, ScoredAnswer] = {}
            for each in [first, *answers]:
                distinct.setdefault(each.form.answer if has_rules else each.words, each)
            best = list(distinct.values())[: request.nbest]
            if len(strings) < count or count >= limits.NBEST:
                return best
            if len(best) == request.nbest and best[-1].score >= strings[-1].score:
                return best
            count = min(2 * count, limits.NBEST)

    def _ranked(self, found: Iterable[Candidate]) -> list[ScoredAnswer]:
        """List every way to write every string, best first. A less usual way scores lower."""
        answers = []
        for words, score, forms in found:
            for form in forms:
                loss = self.graphs.language_weight * (forms[0].log_share - form.log_share)
                answers.append(ScoredAnswer(words, form, score - loss))
        return sorted(answers, key=lambda each: -each.score)


def _why_none(candidates: Candidates, request: Request, frames: int) -> str:
    """Say why no string that was found is an allowed answer."""
    expected = expected_in(request.conditions)
    if expected and any(each.words for each in candidates.found):
        return f"no likely answer of the type '{expected.name}' fits the length or grammar"
    return f"too short, at {frames} frames, for anything that the length or grammar allows"


def _holds_no_answer(candidates: Candidates, posterior: AnswerPosterior) -> bool:
    """Decide whether speech plainly holds no allowed answer.

    Either the best answer is mostly made up, or what was said is almost surely something else. The
    posterior alone would not do: it gives up little for one short word that is put into noise.
    """
    freely_heard = candidates.found[0].words
    is_made_up = len(posterior.best.words) > 2 * len(freely_heard)
    return is_made_up or posterior.of_outside() > _PLAINLY
