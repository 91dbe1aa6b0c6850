"""Finding the spans of a recording that hold its numbers. It errs toward removing.

Each channel is heard twice over the same scores: as usual, and by an eager search that takes any
doubtful sound for a number word. The usual words say where the numbers are. Near those, the eager
words go too.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from asr.audio.pauses import (
    BLOCK_SECONDS,
    LEVEL_RATE,
    PAUSE_SECONDS,
    block_powers,
    sounding_blocks,
)
from asr.corpus.utterance import Utterance
from asr.recognizer.base import Recognizer
from asr.recognizer.batch import piece_of
from asr.recognizer.request import Request
from asr.recognizer.result import Result, Word, digits_of
from asr.recognizer.spotting.answers import first_pass
from asr.recognizer.spotting.fit import Fit, Fitter, symbols_of
from asr.recognizer.spotting.groups import BREAK_SECONDS, Run, Span, find_groups, find_runs
from asr.recognizer.spotting.recordings import PIECE_PAUSE_SECONDS, join_pieces
from asr.recognizer.spotting.segmentation import likely_segments
from asr.support.arrays import Array
from asr.support.parallel.workers import Workers
from asr.support.progress import track

_FEWEST_DIGITS = 4
_NEAR_SECONDS = 8.0
_DOUBTFUL_SECONDS = 3.5  # how far from a number the eager search is believed
_EAGER_NATS = 8.0  # for each frame of talk
_MARGIN_SECONDS = 0.5


@dataclass(frozen=True)
class Removal:
    """One span of a `Redaction`.

    Attributes
    ----------
    start, end : float
        In seconds from the start of the recording.
    digits : str or None
        What was heard there, if that was asked for.

    Examples
    --------
    >>> (done,) = asr.load().redact("call.wav", "clean", digits=True)
    >>> done.spans[0].digits
    '4155550123'
    """

    start: float
    end: float
    digits: str | None = None


def find_removals(
    recognizer: Recognizer, recording: Utterance, request: Request, workers: Workers
) -> list[Removal]:
    """Find what to remove from all the channels of a recording, having searched each by itself."""
    fitter = Fitter(recognizer.grammar, request)
    spans: list[Span] = []
    words: list[Word] = []
    for channel, power in _distinct_channels(recording):
        usual, eager = _hear(recognizer, channel, power, request, workers)
        numbers = list(_numbers(usual, eager, fitter))
        spans += _near(numbers, _group_spans(usual), _NEAR_SECONDS)
        spans += _near(numbers, _group_spans(eager, amid_talk=False), _DOUBTFUL_SECONDS)
        words += usual.words

    duration = recording.audio.duration()
    starts = np.array([word.start for word in words])
    removals = []
    for start, end in _merged(spans):
        inside = np.flatnonzero((start <= starts) & (starts < end))
        digits = digits_of([words[place] for place in inside])
        removals.append(Removal(round(max(0.0, start), 3), round(min(duration, end), 3), digits))
    return removals


def _distinct_channels(recording: Utterance) -> Iterator[tuple[Utterance, Array]]:
    """Yield each channel that is no copy of another, with the power of its blocks."""
    seen: list[Array] = []
    for number in range(recording.audio.channel_count()):
        audio = replace(recording.audio, channel=number)
        power = block_powers(audio.read_parts(LEVEL_RATE), LEVEL_RATE)
        if not any(np.array_equal(power, other) for other in seen):
            seen.append(power)
            yield Utterance(recording.id, audio), power


def _hear(
    recognizer: Recognizer, channel: Utterance, power: Array, request: Request, workers: Workers
) -> tuple[Result, Result]:
    """Make the usual first pass over a channel, and the eager one."""
    grammar = recognizer.grammar
    eager = replace(request.unconstrained(grammar), talk_penalty=_EAGER_NATS)
    pieces = [
        piece_of(channel, start * BLOCK_SECONDS, end * BLOCK_SECONDS)
        for start, end in sounding_blocks(power, PIECE_PAUSE_SECONDS)
    ]

    def hear(piece: Utterance) -> tuple[Result, Result]:
        decode = recognizer.prepare(piece, request)
        return first_pass(decode, request, grammar), first_pass(decode, eager, grammar)

    heard = list(track(workers.map(hear, pieces), "searching", len(pieces)))
    usual_results = [usual for usual, _ in heard]
    eager_results = [eager for _, eager in heard]
    return join_pieces(channel, pieces, usual_results), join_pieces(channel, pieces, eager_results)


def _numbers(usual: Result, eager: Result, fitter: Fitter) -> Iterator[Span]:
    """Yield the times of each number that must go. It need not pass a check."""
    chosen: list[Sequence[Word]]
    if fitter.is_typed:
        chosen = [run.words() for run in find_runs(usual) if _holds_answer(run, fitter)]
    else:
        shortest = max(1, min(fitter.lengths, default=_FEWEST_DIGITS))
        fewest = shortest - shortest // 8  # a long number may have lost a digit or two
        chains = _chains(usual.words)
        chosen = [words for words in chains if _is_long_enough(words, eager.words, fewest)]
    return ((words[0].start, words[-1].end) for words in chosen)


def _chains(words: Sequence[Word]) -> list[Sequence[Word]]:
    """Part words wherever the next is not near, whatever is said between them."""
    breaks = [n for n in range(1, len(words)) if words[n].start - words[n - 1].end > _NEAR_SECONDS]
    return [words[first:end] for first, end in pairwise([0, *breaks, len(words)]) if end]


def _is_long_enough(words: Sequence[Word], eager: Sequence[Word], fewest: int) -> bool:
    """Return whether some words write enough digits, of which one may be doubtful."""
    count = len(symbols_of(words))
    if count == fewest - 1:
        first = bisect_left(eager, words[0].start - BREAK_SECONDS, key=lambda word: word.end)
        end = bisect_left(eager, words[-1].end + BREAK_SECONDS, key=lambda word: word.start)
        count = len(symbols_of(eager[first:end]))
    return count >= fewest


def _holds_answer(run: Run, fitter: Fitter) -> bool:
    segments = likely_segments(run, fitter, PAUSE_SECONDS, verdicts={})
    return any(each.fit >= Fit.PART for each in segments)


def _group_spans(heard: Result, amid_talk: bool = True) -> Iterator[Span]:
    """Yield each group's span, with margins. Those that touch talk count only if `amid_talk`."""
    groups, gaps = find_groups(heard)
    for before, after in pairwise(gaps if groups else ()):
        if amid_talk or min(before.since_talk, after.until_talk) >= BREAK_SECONDS:
            start = before.end - _margin(before.since_talk)
            end = after.start + _margin(after.until_talk)
            yield start, end


def _near(numbers: Sequence[Span], spans: Iterable[Span], seconds: float) -> Iterator[Span]:
    """Yield those of the `spans` that are within so many `seconds` of one of the `numbers`."""
    starts, ends = np.reshape(numbers, (-1, 2)).T
    for start, end in spans:
        if np.any((starts - seconds < end) & (start < ends + seconds)):
            yield start, end


def _margin(to_talk: float) -> float:
    """Return the seconds to remove beside a group, from which talk is so many seconds away.

    Talk that touches it may be one of its digits. Talk that stands apart is spared.
    """
    return _MARGIN_SECONDS if to_talk < BREAK_SECONDS else min(_MARGIN_SECONDS, to_talk)


def _merged(spans: Sequence[Span]) -> list[Span]:
    """Join the spans that overlap, or that have no room for a word between them."""
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start - merged[-1][1] < BREAK_SECONDS:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return merged
