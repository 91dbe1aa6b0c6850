"""The search for the ways to cut a run of groups into answers and other numbers.

A way to cut a run has a weight: the product of the odds of each cut and of each segment. A forward
and a backward sum over all the ways give each segment a posterior, so that two readings which
overlap share their confidence.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from asr.recognizer.spotting.fit import Fit, Fitter
from asr.recognizer.spotting.groups import Gap, Run
from asr.support import limits

Bounds = tuple[int, int]

# The odds of a segment. Any words at all may be some other number.
_OTHER_NUMBER = 0.03
_STRAY_WORD = 0.3
_AS_AN_ANSWER = {Fit.ONE_OFF: 0.1, Fit.MISHEARD: 0.3, Fit.PART: 0.1, Fit.WHOLE: 1.0}
_CHECKED = 10.0  # another number has one chance in ten of passing a check digit
_LONG = 10.0  # few other numbers have more than the usual digits
_USUAL_DIGITS = 12

# The odds of a cut. They have a ceiling, since callers often wait between one number's groups.
_PLAIN_CUT = 3.0
_BRIEF_CUT = 0.3
_WORD_OF_TALK_SECONDS = 0.6

_LEAST_POSTERIOR = 0.05


class Segment(NamedTuple):
    """A run's groups from `first` up to `end`, their `fit`, and the posterior of those bounds."""

    first: int
    end: int
    fit: Fit
    posterior: float = 1.0

    @property
    def bounds(self) -> Bounds:
        """Its first group, and the one after its last."""
        return self.first, self.end


def likely_segments(
    run: Run, fitter: Fitter, pause: float, verdicts: Mapping[Bounds, float]
) -> list[Segment]:
    """Find a run's likely segments, which may overlap. A silence of `pause` ends a whole answer.

    `verdicts` say how well the segments that have been decoded are an answer, from 0 to 1.
    """
    count = len(run.groups)
    if not count:
        return []
    inner = [_cut_odds(gap, pause, fitter.is_checked) for gap in run.gaps[1:-1]]
    cuts = [1.0, *inner, 1.0]
    weights = {}
    for segment in _possible_segments(run, cuts, fitter, pause):
        as_answer = _odds_as_answer(segment, fitter, verdicts.get(segment.bounds))
        is_stray = segment.end == segment.first + 1 and run.is_stray(segment.first)
        as_other = _STRAY_WORD if is_stray else _OTHER_NUMBER
        weights[segment] = math.log((as_answer + as_other) * cuts[segment.end])

    forward, backward = np.full((2, count + 1), -np.inf)
    forward[0] = 0
    backward[count] = 0
    for (first, end, *_), weight in weights.items():  # in the order of their first groups
        forward[end] = np.logaddexp(forward[end], forward[first] + weight)
    for (first, end, *_), weight in reversed(weights.items()):
        backward[first] = np.logaddexp(backward[first], weight + backward[end])

    likely = []
    for segment, weight in weights.items():
        through = forward[segment.first] + weight + backward[segment.end]
        posterior = min(1.0, math.exp(through - forward[count]))
        if posterior >= _LEAST_POSTERIOR:
            likely.append(segment._replace(posterior=posterior))
    return likely


def _odds_as_answer(segment: Segment, fitter: Fitter, verdict: float | None) -> float:
    odds = _AS_AN_ANSWER.get(segment.fit, 0.0)
    if verdict is not None and not fitter.is_typed:  # a type's parts are answers too
        odds = verdict
    if min(fitter.lengths, default=0) > _USUAL_DIGITS:
        odds *= _LONG
    if fitter.is_checked and (verdict or segment.fit is Fit.WHOLE):
        odds *= _CHECKED
    return odds


def _cut_odds(gap: Gap, pause: float, is_checked: bool) -> float:
    """Return the odds that one number ends at a gap, and another begins after it."""
    if gap.talk_seconds > _WORD_OF_TALK_SECONDS:
        return _PLAIN_CUT
    if gap.silence >= pause:
        return min(_PLAIN_CUT, (gap.silence / pause) ** 2)
    # With no check, each group of a card would pass for an answer of four digits.
    return _BRIEF_CUT if is_checked else 0.0


def _possible_segments(
    run: Run, cuts: Sequence[float], fitter: Fitter, pause: float
) -> Iterator[Segment]:
    """Yield the segments between any two places where a cut may be, if they are not too long."""
    places = [place for place, odds in enumerate(cuts) if odds]
    for number, first in enumerate(places[:-1]):
        has_ended = False
        for later in range(number + 1, len(places)):
            end = places[later]
            fit = Fit.NONE if has_ended else fitter.fit(run.words(first, end))
            yield Segment(first, end, fit)
            has_ended |= fit is Fit.WHOLE and run.gaps[end].silence >= pause
            if run.gaps[end].end - run.gaps[first].end > limits.LIVE_STRING_SECONDS:
                break
