"""Spotting the answers in a recording of any length. Only a few seconds of it are held at once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from asr.audio.pauses import PAUSE_SECONDS
from asr.corpus.utterance import Utterance
from asr.recognizer.base import Recognizer
from asr.recognizer.batch import piece_of, speaker_transform, split_at_pauses
from asr.recognizer.request import Request
from asr.recognizer.result import Result, Word, delayed
from asr.recognizer.spotting.answers import Excerpt, answers_in, first_pass
from asr.recognizer.spotting.fit import Fitter
from asr.recognizer.spotting.groups import Span, find_runs
from asr.support.parallel.workers import SERIAL, Workers
from asr.support.progress import track

PIECE_PAUSE_SECONDS = 0.35  # so that a "yes" between two groups is heard by itself
_MARGIN_SECONDS = 0.3


def decode_pieces(
    recognizer: Recognizer, recording: Utterance, request: Request, pause: float | None
) -> Iterator[Result]:
    """Find a recording's strings: its answers, or with a free request all between its pauses.

    Times count from the start of the recording.
    """
    found: Iterator[tuple[Utterance, Result]]
    if request.is_free:
        pieces = split_at_pauses(recording, pause)
        found = ((piece, recognizer.decode(piece, request)) for piece in pieces)
    else:
        found = spot_answers(recognizer, recording, request, pause)
    for piece, result in found:
        yield delayed(result, piece.audio.start - recording.audio.start)


def spot_answers(
    recognizer: Recognizer,
    recording: Utterance,
    request: Request,
    pause: float | None = None,
    workers: Workers = SERIAL,
) -> Iterator[tuple[Utterance, Result]]:
    """Find each answer that `request` allows, and yield its piece of the recording and its result.

    A result's times count from the start of its piece.
    """
    pause = pause or PAUSE_SECONDS
    grammar = recognizer.grammar
    pieces = split_at_pauses(recording, min(pause, PIECE_PAUSE_SECONDS))
    transform = speaker_transform(recognizer, pieces, request.unconstrained(grammar))

    def hear(piece: Utterance) -> Result:
        return first_pass(recognizer.prepare(piece, request, transform), request, grammar)

    def decode(excerpt: Excerpt) -> Result:
        samples, rate = piece_of(recording, excerpt.start, excerpt.end).audio.read()
        result = recognizer.decode((excerpt.blanked(samples, rate), rate), request, transform)
        return delayed(result, excerpt.start)

    results = track(workers.map(hear, pieces), "searching", len(pieces))
    runs = list(find_runs(join_pieces(recording, pieces, list(results)), pause))
    fitter = Fitter(grammar, request)
    # Nobody can be asked again, and a check can tell which digit was lost.
    may_pad = fitter.is_checked or fitter.is_typed or request.must_answer
    answers = workers.map(lambda run: answers_in(run, fitter, pause, decode, may_pad), runs)
    for result in chain.from_iterable(track(answers, "decoding", len(runs))):
        start = max(0.0, result.words[0].start - _MARGIN_SECONDS)
        end = min(result.duration, result.words[-1].end + _MARGIN_SECONDS)
        yield piece_of(recording, start, end), delayed(replace(result, duration=end), -start)


def join_pieces(
    recording: Utterance, pieces: Sequence[Utterance], results: Sequence[Result]
) -> Result:
    """Join the words and the talk of a recording's pieces, on the recording's clock."""
    words: list[Word] = []
    talk: list[Span] = []
    for piece, result in zip(pieces, results, strict=True):
        on_clock = delayed(result, piece.audio.start - recording.audio.start)
        words += on_clock.words
        talk += on_clock.other_speech
    return Result(tuple(words), 0.0, 0.0, recording.audio.duration(), other_speech=tuple(talk))
