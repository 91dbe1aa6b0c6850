"""A batch's hypotheses as `asr decode` reports them: cut at pauses, and rejected where unsure."""

import logging
import math
from collections.abc import Iterator, Sequence
from typing import Any

from asr.cli.inputs import Failures
from asr.corpus.utterance import Utterance
from asr.exchange.hypotheses import Hypothesis
from asr.parallel.workers import Workers
from asr.recognizer.base import Recognizer
from asr.recognizer.batch import decode_corpus
from asr.recognizer.result import Result
from asr.segmentation.pauses import split_at_pauses
from asr.support.errors import DataError
from asr.support.progress import track

log = logging.getLogger(__name__)

# An utterance to decode, and the ID of the recording that it was cut from, if it was.
_Piece = tuple[Utterance, str | None]


def find_hypotheses(
    model: Recognizer,
    utterances: Sequence[Utterance],
    failures: Failures,
    *,
    split: bool,
    min_confidence: float,
    workers: Workers,
    **request: Any,
) -> Iterator[Hypothesis]:
    """The hypotheses, in input order. `request` holds the options of `decode_corpus`."""
    pieces: list[_Piece] = [(each, None) for each in utterances]
    if split:
        decode_corpus(model, [], **request)  # refuses a wrong request before hours of audio are cut
        pieces = list(_cut_all(utterances, failures, workers))
    outcomes = decode_corpus(model, [each for each, _ in pieces], workers=workers, **request)
    for (piece, recording), result in failures.sift(pieces, outcomes):
        advise(model, result)
        rejected = is_rejected(piece.id, result, min_confidence)
        start = 0.0 if recording is None else piece.audio.start
        yield Hypothesis(piece.id, result, rejected, recording, start, piece.audio)


def advise(model: Recognizer, result: Result) -> None:
    """Name the model that understands a number word which this one could only notice."""
    if result.lacks_word and "double" in model.front_end.extractor.words:
        log.warning(
            "a number word such as 'fifteen' or 'double' was heard, and this model knows only "
            "single digits; --model english-numbers understands it"
        )


def is_rejected(id: str, result: Result, min_confidence: float) -> bool:
    """Whether a result is too unsure, which is then noted."""
    if rejected := result.confidence < min_confidence:
        shown = math.floor(1000 * result.confidence) / 1000  # never rounded up to the threshold
        log.info("%s: rejected: its confidence, %g, is below %g", id, shown, min_confidence)
    return rejected


def _cut_all(
    utterances: Sequence[Utterance], failures: Failures, workers: Workers
) -> Iterator[_Piece]:
    cuts = track(workers.map(_cut, utterances), "finding pauses", len(utterances))
    for whole, pieces in failures.sift(utterances, cuts):
        if not pieces:
            log.info("%s: no speech stands out from the background", whole.id)
        yield from ((piece, whole.id) for piece in pieces)


def _cut(utterance: Utterance) -> list[Utterance] | DataError:
    try:
        return split_at_pauses(utterance)
    except DataError as error:
        return error
