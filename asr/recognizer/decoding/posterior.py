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


class _Share(NamedTuple):
    """The weight that a string gives to one answer, or to None: all those outside the grammar."""

    words: tuple[int, ...]
    answer: str | None
    mass: float


class AnswerPosterior:
    """The posterior distribution over written answers.

    `best` is the likeliest answer, with the likeliest string of words that writes it.
    """

    def __init__(self, candidates: Candidates, weights: PosteriorWeights) -> None:
        top = max(each.score for each in candidates.found)
        self._unseen = math.exp(weights.scale * (candidates.unseen - top))
        self._shares: list[_Share] = []
        allowed: list[tuple[ScoredAnswer, float]] = []
        for words, score, forms in candidates.found:
            mass = math.exp(max(_LEAST_LOG_MASS, weights.scale * (score - top)))
            outside = 1.0
            for form in forms:
                share = math.exp(form.log_share)
                outside -= share
                self._shares.append(_Share(words, form.answer, mass * share))
                allowed.append((ScoredAnswer(words, form, score), mass * share))
            if outside > 0:
                self._shares.append(_Share(words, None, mass * outside * weights.outside))

        self._by_answer: dict[str | None, float] = defaultdict(float)
        for each in self._shares:
            self._by_answer[each.answer] += each.mass
        self._total = self._unseen + sum(self._by_answer.values())

        def rank(entry: tuple[ScoredAnswer, float]) -> tuple[float, float]:
            answer, own_mass = entry
            return self._by_answer[answer.form.answer], own_mass

        self.best, _ = max(allowed, key=rank)

    def of_answer(self, answer: str) -> float:
        """Return the posterior probability of a written answer."""
        return self._by_answer.get(answer, 0.0) / self._total

    def of_outside(self) -> float:
        """Return the probability that what was said is outside the length or grammar."""
        return self._by_answer[None] / self._total

    def of_written_form(self, said: ScoredAnswer) -> float:
        """Return the probability of an answer's written form, given its words."""
        own = [(answer, mass) for words, answer, mass in self._shares if words == said.words]
        return dict(own)[said.form.answer] / sum(mass for _, mass in own)

    def error_shares(self, said: ScoredAnswer) -> list[float]:
        """Compute each word's probability of being wrong, given that the answer is wrong."""
        count = len(said.words)
        doubts = [self._unseen / max(count, 1)] * count
        total = self._unseen + 1e-300
        for words, answer, mass in self._shares:
            if answer != said.form.answer:
                for place in _disputed(said.words, words):
                    doubts[place] += mass
                total += mass
        return [doubt / total for doubt in doubts]


def _disputed(words: Sequence[int], rival: Sequence[int]) -> range:
    """Return the indices of `words` between the prefix and suffix that it shares with `rival`."""
    first = 0
    last = 0
    most = min(len(words), len(rival))
    while first < most and words[first] == rival[first]:
        first += 1
    while first + last < most and words[-1 - last] == rival[-1 - last]:
        last += 1
    return range(first, len(words) - last)
