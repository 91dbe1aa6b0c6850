"""Decoding and aligning whole corpora. One bad recording does not stop the rest."""

import functools
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from asr.audio.pauses import BLOCK_SECONDS, LEVEL_RATE, PAUSE_SECONDS, block_powers, speech_blocks
from asr.audio.silence import Waveform
from asr.corpus.selection import group_by
from asr.corpus.utterance import Utterance
from asr.grammar.constraints.constraint import GrammarOption
from asr.grammar.constraints.length import Length
from asr.grammar.transcripts import length_of
from asr.recognizer.base import Recognizer
from asr.recognizer.request import Request, make_request
from asr.recognizer.result import Result, screened
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError
from asr.support.parallel.forks import as_forks
from asr.support.parallel.workers import SERIAL, Workers, batches, single_threaded_blas
from asr.support.progress import track

Task = TypeVar("Task")

_GROUP = 32
_MANY_FILES = 200


class _Job(NamedTuple):
    utterance: Utterance
    transform: Array | None = None
    result: Result | None = None  # if adaptation has found it already


def decode_corpus(
    recognizer: Recognizer,
    utterances: Sequence[Utterance],
    *,
    length: Length = None,
    grammar: GrammarOption = None,
    expect: str | Path | None = None,
    nbest: int = 1,
    min_confidence: float | None = None,
    with_confidence: bool = True,
    workers: Workers = SERIAL,
) -> Generator[Result | DataError, None, None]:
    """Decode a corpus, and yield each utterance's result or DataError, in order.

    `length="reference"` takes each length, and nothing else, from the transcript, and always
    asks for an answer however unlikely. A system that adapts pools each named speaker's utterances.
    A caller that reads no confidence may say so, and gets the same words sooner.
    """
    by_reference = length == "reference"
    if by_reference and expect is not None:
        raise ConfigError("the length 'reference' is for plain digits; drop it, or the type")
    request = make_request(None if by_reference else length, grammar, nbest, min_confidence, expect)
    if not with_confidence and request.must_answer and recognizer.grammar.writes_one_way:
        request = replace(request, with_rivals=False)
    recognizer.check(request)
    if by_reference and utterances and all(each.words is None for each in utterances):
        raise ConfigError("the length 'reference' needs transcripts, and this input has none")
    # Segments are left to threads, which decode the recording that they share only once.
    if len(utterances) >= _MANY_FILES and all(each.audio.is_whole_file for each in utterances):
        workers = as_forks(workers)
    ask = functools.partial(_request_for, recognizer, request, by_reference)

    def outcomes() -> Generator[Result | DataError, None, None]:
        if recognizer.adapts_to_speakers:
            jobs = _adapted_jobs(recognizer, utterances, ask, workers)
        else:
            jobs = [_Job(each) for each in utterances]
        decode = functools.partial(_decode, recognizer, ask, min_confidence)
        yield from _each(decode, jobs, "decoding", workers)

    return outcomes()


def align_corpus(
    recognizer: Recognizer, utterances: Sequence[Utterance], *, workers: Workers = SERIAL
) -> Iterator[Result | DataError]:
    """Align a corpus to its transcripts, and yield each result or DataError, in order."""
    return _each(functools.partial(_align, recognizer), utterances, "aligning", workers)


def _each(
    function: Callable[[Task], Result], tasks: Sequence[Task], description: str, workers: Workers
) -> Iterator[Result | DataError]:
    groups = batches(tasks, min(_GROUP, 1 + len(tasks) // (4 * workers.count)))
    done = workers.map(functools.partial(_attempt_all, function), groups)
    for group in track(done, description, len(groups)):
        yield from group


def _attempt_all(
    function: Callable[[Task], Result], tasks: Sequence[Task]
) -> list[Result | DataError]:
    outcomes: list[Result | DataError] = []
    with single_threaded_blas():
        for task in tasks:
            try:
                outcomes.append(function(task))
            except DataError as error:
                outcomes.append(error.with_traceback(None))
    return outcomes


def _transcript(utterance: Utterance) -> tuple[str, ...]:
    if utterance.words is None:
        raise DataError(f"{utterance.audio}: '{utterance.id}' has no transcript; add one")
    return utterance.words


def _request_for(
    recognizer: Recognizer, request: Request, by_reference: bool, utterance: Utterance
) -> Request:
    if not by_reference:
        return request
    heard = recognizer.grammar.words_heard(request.conditions)
    count = length_of(_transcript(utterance), recognizer.grammar.with_words(heard))
    own = replace(request, length=(count, count), must_answer=True)
    try:
        if count > limits.STRING_WORDS:
            raise ConfigError(f"the transcript is over the limit of {limits.STRING_WORDS} words")
        recognizer.check(own)
    except ConfigError as error:
        raise DataError(f"{utterance.audio}: {error}") from None
    return own


def _decode(
    recognizer: Recognizer,
    ask: Callable[[Utterance], Request],
    min_confidence: float | None,
    job: _Job,
) -> Result:
    result = job.result or recognizer.decode(job.utterance, ask(job.utterance), job.transform)
    return screened(result, min_confidence)


def _align(recognizer: Recognizer, utterance: Utterance) -> Result:
    return recognizer.align(utterance, _transcript(utterance))


def _adapted_jobs(
    recognizer: Recognizer,
    utterances: Sequence[Utterance],
    ask: Callable[[Utterance], Request],
    workers: Workers,
) -> list[_Job]:
    """Make decoding jobs, with an unsupervised transform for each speaker of several utterances."""
    by_speaker = group_by(range(len(utterances)), lambda place: utterances[place].speaker)
    by_speaker.pop(None, None)
    places = [own for own in by_speaker.values() if len(own) > 1]
    speakers = ([utterances[place] for place in own] for own in places)
    done = workers.map(functools.partial(_adapt_to, recognizer, ask), speakers)
    jobs = [_Job(each) for each in utterances]
    for own, adapted in zip(places, track(done, "adapting", len(places)), strict=True):
        for place, job in zip(own, adapted, strict=True):
            jobs[place] = job
    return jobs


def _adapt_to(
    recognizer: Recognizer, ask: Callable[[Utterance], Request], utterances: Sequence[Utterance]
) -> list[_Job]:
    with single_threaded_blas():
        transform, results = recognizer.fit_speaker(_read_all(recognizer, ask, utterances))
    return [_Job(each, transform, results.get(n)) for n, each in enumerate(utterances)]


def _read_all(
    recognizer: Recognizer, ask: Callable[[Utterance], Request], utterances: Sequence[Utterance]
) -> Iterator[tuple[int, Waveform, Request]]:
    """Yield each readable utterance's number, waveform and request, in a seeded random order.

    A corpus that is too long to use whole may be sorted by word.
    """
    for number in np.random.default_rng(0).permutation(len(utterances)).tolist():
        with suppress(DataError):  # reported when the utterance is decoded
            waveform, _ = recognizer.read_audio(utterances[number])
            yield number, waveform, ask(utterances[number])


def speaker_transform(
    recognizer: Recognizer, utterances: Sequence[Utterance], request: Request
) -> Array | None:
    """Fit a feature transform to one speaker's utterances, if the system adapts to speakers."""
    if not recognizer.adapts_to_speakers or len(utterances) < 2:
        return None
    first, *_ = _adapt_to(recognizer, lambda _: request, utterances)
    return first.transform


def split_at_pauses(utterance: Utterance, pause: float | None = None) -> list[Utterance]:
    """Split a recording into pieces at its pauses."""
    power = block_powers(utterance.audio.read_parts(LEVEL_RATE), LEVEL_RATE)
    found = speech_blocks(power, pause=pause or PAUSE_SECONDS)
    return [piece_of(utterance, *np.multiply(span, BLOCK_SECONDS).tolist()) for span in found]


def piece_of(utterance: Utterance, start: float, end: float) -> Utterance:
    """Make an utterance of some seconds of another, named by its times in centiseconds."""
    start += utterance.audio.start
    end += utterance.audio.start
    name = f"{utterance.id}-{round(100 * start):07d}-{round(100 * end):07d}"
    audio = replace(utterance.audio, start=start, end=end)
    return Utterance(name, audio, None, utterance.speaker or utterance.id)
