"""The two passes round the segmentation: hearing every number word, and decoding each answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from asr.grammar.constraints.constraint import expected_in
from asr.grammar.grammar import Grammar
from asr.recognizer.request import NoAnswer, Request
from asr.recognizer.result import Result, Word, silent_result
from asr.recognizer.spotting.fit import Fit, Fitter, symbols_of
from asr.recognizer.spotting.groups import BREAK_SECONDS, Gap, Run, Span
from asr.recognizer.spotting.segmentation import Bounds, Segment, likely_segments
from asr.support.arrays import Array

_ROUNDS = 3
_OUTSIDE_PRIOR = 0.03  # as in the posterior, from which it is taken out again
_MARGIN_SECONDS = 0.3
_KEPT_SILENCE_SECONDS = 0.35
_CONTEXT_SECONDS = 2.0  # of the talk that runs into an answer, which may show that it is none


class Excerpt(NamedTuple):
    """The part of a recording from `start` to `end` seconds, without the talk `left_out`.

    Its long `silences` may be left out too, which spares a large grammar's search time and memory.
    """

    start: float
    end: float
    left_out: Sequence[Span] = ()
    silences: Sequence[Span] = ()

    def blanked(self, samples: Array, rate: float) -> Array:
        """Copy the excerpt's own `samples`, with digital silence for what is left out."""
        kept = samples.copy()
        for start, end in (*self.left_out, *self.silences):
            kept[round((start - self.start) * rate) : round((end - self.start) * rate)] = 0
        return kept

    def holds(self, times: Array) -> Array:
        """Mark those of some `times` that are in the excerpt, and not left out."""
        is_held = (self.start <= times) & (times < self.end)
        for start, end in self.left_out:
            is_held &= (times < start) | (end <= times)
        return is_held


def first_pass(decode: Callable[[Request], Result], request: Request, grammar: Grammar) -> Result:
    """Find the words of one stretch of speech quickly, whether or not they make an answer."""
    quick = replace(request, nbest=1, with_rivals=False, must_answer=False)
    asked = [quick.unconstrained(grammar)]
    if expected_in(request.conditions):  # it has words that the free search does not hear: "noon"
        asked.insert(0, quick)
    for each in asked:
        try:
            heard = decode(each)
        except NoAnswer:
            continue
        if not heard.holds_no_answer:
            return heard
    return silent_result(0.0)


def answers_in(
    run: Run,
    fitter: Fitter,
    pause: float,
    decode: Callable[[Excerpt], Result],
    may_pad: bool,
) -> list[Result]:
    """Find the answers of a run, in order.

    What `decode` finds in one segment may make another likely, which is then decoded in its turn.
    Unless it `may_pad`, an answer with more digits than were heard must be likelier than not.
    """
    verdicts: dict[Bounds, float] = {}
    results: dict[Bounds, Result] = {}
    segments = likely_segments(run, fitter, pause, verdicts)
    for _ in range(_ROUNDS):
        new = [each for each in segments if each.bounds not in verdicts and fitter.may_be(each.fit)]
        for segment in new:
            verdicts[segment.bounds] = 0.0
            result = _decoded(run, segment, fitter, decode)
            may_be_longer = may_pad or segment.fit is Fit.WHOLE  # as "twenty one" may be 201
            if result and (may_be_longer or not _is_padded(result, run.words(*segment.bounds))):
                results[segment.bounds] = result
                verdicts[segment.bounds] = _verdict(result)
        if not new:
            break
        segments = likely_segments(run, fitter, pause, verdicts)
    answered = [each for each in segments if each.bounds in results]
    return _surest_apart({each: _shared(results[each.bounds], each.posterior) for each in answered})


def _decoded(
    run: Run, segment: Segment, fitter: Fitter, decode: Callable[[Excerpt], Result]
) -> Result | None:
    """Decode a segment under the request. It gives None if that is no answer."""
    excerpt = _excerpt_of(run, segment, fitter)
    try:
        result = decode(excerpt)
    except NoAnswer:
        return None
    if result.holds_no_answer or not result.words:
        return None
    return replace(result, other_speech=tuple(sorted([*result.other_speech, *excerpt.left_out])))


def _is_padded(result: Result, heard: Sequence[Word]) -> bool:
    return len(symbols_of(result.words)) > len(symbols_of(heard)) and result.outside > 0.5


def _verdict(result: Result) -> float:
    """Rate how well an answer fits its audio, against the best of any words, from 0 to 1."""
    inside = 1 - result.outside
    return inside / (inside + result.outside / _OUTSIDE_PRIOR)


def _shared(result: Result, posterior: float) -> Result:
    """Lower a result's confidence by the `posterior` of its bounds."""
    words = tuple(replace(word, confidence=posterior * word.confidence) for word in result.words)
    return replace(result, words=words, confidence=posterior * result.confidence)


def _surest_apart(results: Mapping[Segment, Result]) -> list[Result]:
    """Keep the surest of any results whose segments overlap, and put them in order."""
    taken: set[int] = set()
    kept = []
    for segment in sorted(results, key=lambda each: -results[each].confidence):
        groups = range(*segment.bounds)
        if taken.isdisjoint(groups):
            taken.update(groups)
            kept.append(segment)
    return [results[segment] for segment in sorted(kept)]


def _excerpt_of(run: Run, segment: Segment, fitter: Fitter) -> Excerpt:
    """Choose the audio in which a segment is decoded.

    A "yes" that stands apart between two groups is left out, since inside a number the search would
    sooner hear a digit than talk. It stays if a digit is lacking, as it may be that digit.
    """
    before, *inner, after = run.gaps[segment.first : segment.end + 1]
    count = len(symbols_of(run.words(segment.first, segment.end)))
    left_out = []
    if segment.fit >= Fit.MISHEARD or count > min(fitter.lengths, default=count):
        left_out = [span for gap in inner for span in _talk_apart(gap)]
    silences = [
        (start + _KEPT_SILENCE_SECONDS, end - _KEPT_SILENCE_SECONDS)
        for gap in inner
        for start, end in gap.silences
        if end - start > 3 * _KEPT_SILENCE_SECONDS
    ]
    earlier = [(before.end - end, before.end - start) for start, end in reversed(before.talk)]
    later = [(start - after.start, end - after.start) for start, end in after.talk]
    # A gap is shared with the number on its other side, if there is one.
    lead = min(_reach(earlier), _room(before, segment.first > 0))
    tail = min(_reach(later), _room(after, segment.end < len(run.groups)))
    return Excerpt(before.end - lead, after.start + tail, left_out, silences)


def _talk_apart(gap: Gap) -> list[Span]:
    """List the talk of a gap that touches neither group, with some of the silence round it."""
    pad = BREAK_SECONDS / 2
    return [
        (start - pad, end + pad)
        for start, end in gap.talk
        if min(start - gap.start, gap.end - end) >= BREAK_SECONDS
    ]


def _reach(talk: Sequence[Span]) -> float:
    """Return how far an excerpt goes past its words, given the talk there, timed from them."""
    reach = _MARGIN_SECONDS
    for nearest, furthest in talk:
        if nearest < reach + _MARGIN_SECONDS:
            reach = furthest + _MARGIN_SECONDS
    return min(reach, _CONTEXT_SECONDS)


def _room(gap: Gap, is_shared: bool) -> float:
    seconds = gap.end - gap.start
    return seconds - min(seconds / 2, _MARGIN_SECONDS) if is_shared else seconds
