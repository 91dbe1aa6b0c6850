"""The posterior probability of each written answer, given the strings that the search found.

A string of words, at its best alignment, has the weight exp(scale * score). Frames are not
independent, so the scale is far below 1. The string divides its weight among the ways to write it,
and an answer sums what it gets from all strings. The empty string is one of them, and so are those
that explain other speech as words. What the grammar forbids is a rival too, at a lower prior.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from asr.grammar.written_forms import WrittenForm
from asr.search.nbest import shared_ends

_LEAST_LOG_MASS = -600  # so that no weight is rounded to zero


class Candidate(NamedTuple):
    """A string of word numbers, its best path's log score, and the allowed ways to write it."""

    words: tuple[int, ...]
    score: float
    forms: Sequence[WrittenForm]


class Candidates(NamedTuple):
    """The strings that the search `found`, and the best score that any other could have."""

    found: Sequence[Candidate]
    unseen: float


class PosteriorWeights(NamedTuple):
    """The acoustic `scale`, and the prior of an answer `outside` the grammar against one in it."""

    scale: float
    outside: float


class ScoredAnswer(NamedTuple):
    """A string of word numbers, one way to write it, and the log score of the two."""

    words: tuple[int, ...]
    form: WrittenForm
    score: float


class AnswerPosterior:
    """The posterior distribution over written answers.

    `best` is the likeliest answer, with the likeliest string of words that writes it.
    """

    def __init__(self, candidates: Candidates, weights: PosteriorWeights) -> None:
        top = max(each.score for each in candidates.found)
        self._unseen = math.exp(weights.scale * (candidates.unseen - top))
        # The weight that each string gives to each answer, or to None: those outside the grammar.
        self._shares: dict[tuple[int, ...], dict[str | None, float]] = {}
        self._by_answer: dict[str | None, float] = defaultdict(float)
        for words, score, forms in candidates.found:
            mass = math.exp(max(_LEAST_LOG_MASS, weights.scale * (score - top)))
            shares = self._shares[words] = {}
            outside = 1.0
            for form in forms:
                share = math.exp(form.log_share)
                outside -= share
                shares[form.answer] = shares.get(form.answer, 0.0) + mass * share
            if outside > 0:
                shares[None] = mass * outside * weights.outside
            for answer, own in shares.items():
                self._by_answer[answer] += own
        self._total = self._unseen + sum(self._by_answer.values())

        best_rank = (-1.0, -1.0)
        for words, score, forms in candidates.found:
            for form in forms:
                rank = self._by_answer[form.answer], self._shares[words][form.answer]
                if rank > best_rank:
                    best_rank = rank
                    self.best = ScoredAnswer(words, form, score)

    def of_answer(self, answer: str) -> float:
        """Return the posterior probability of a written answer."""
        return self._by_answer.get(answer, 0.0) / self._total

    def of_outside(self) -> float:
        """Return the probability that what was said is outside the length or grammar."""
        return self._by_answer[None] / self._total

    def of_written_form(self, said: ScoredAnswer) -> float:
        """Return the probability of an answer's written form, given its words."""
        shares = self._shares[said.words]
        return shares[said.form.answer] / sum(shares.values())

    def error_shares(self, said: ScoredAnswer) -> list[float]:
        """Compute each word's probability of being wrong, given that the answer is wrong."""
        count = len(said.words)
        doubts = [self._unseen / max(count, 1)] * count
        total = self._unseen + 1e-300
        for words, shares in self._shares.items():
            for answer, mass in shares.items():
                if answer != said.form.answer:
                    before, after = shared_ends(said.words, words)
                    for place in range(before, count - after):
                        doubts[place] += mass
                    total += mass
        return [doubt / total for doubt in doubts]
