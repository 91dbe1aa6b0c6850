"""A batch's hypotheses as `asr decode` reports them: cut at pauses, and rejected where unsure."""

import functools
import logging
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from asr.cli.advice import Adviser, name_limits
from asr.cli.formats.hypotheses import Hypothesis
from asr.cli.inputs import Failures
from asr.corpus.utterance import Utterance
from asr.recognizer.base import Recognizer
from asr.recognizer.batch import decode_corpus, split_at_pauses
from asr.recognizer.request import make_request
from asr.recognizer.result import Result, screened
from asr.recognizer.spotting.recordings import spot_answers
from asr.support.errors import DataError
from asr.support.parallel.workers import Workers, outer_and_inner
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
    pause: float | None,
    workers: Workers,
    **request: Any,
) -> Iterator[Hypothesis]:
    """Decode utterances, and yield their hypotheses in input order.

    With `split`, each answer in an utterance is one, or each piece between pauses if any string is
    allowed. `request` holds the options of `decode_corpus`.
    """
    has_type = request["expect"] is not None
    is_free = not (request["length"] or request["grammar"] or has_type)
    found: Iterable[tuple[_Piece, Result]]
    if split and not is_free:
        found = list(_spotted(model, utterances, failures, pause, workers, request))
        count = len(found)
    else:
        pieces: list[_Piece] = [(each, None) for each in utterances]
        if split:
            decode_corpus(model, [], **request)  # refuses a wrong request before hours are cut
            pieces = list(_cut_all(utterances, pause, failures, workers))
        outcomes = decode_corpus(model, [each for each, _ in pieces], workers=workers, **request)
        found = failures.sift(pieces, outcomes)
        count = len(pieces)
    adviser = Adviser(model, is_free, has_type, request["min_confidence"], count)
    for (piece, recording), result in found:
        adviser.note(piece.id, result)
        start = 0.0 if recording is None else piece.audio.start
        yield Hypothesis(piece.id, result, recording, start, piece.audio)
    adviser.summarize()


def _spotted(
    model: Recognizer,
    utterances: Sequence[Utterance],
    failures: Failures,
    pause: float | None,
    workers: Workers,
    options: dict[str, Any],
) -> Iterator[tuple[_Piece, Result]]:
    request = make_request(**options)
    model.check(request)
    outer, inner = outer_and_inner(workers, len(utterances))

    def spot(utterance: Utterance) -> list[tuple[Utterance, Result]] | DataError:
        try:
            return list(spot_answers(model, utterance, request, pause, inner))
        except DataError as error:
            return error

    outcomes = track(outer.map(spot, utterances), "recordings", len(utterances))
    for whole, answers in failures.sift(utterances, outcomes):
        if not answers:
            log.info("%s: nothing in it fits %s", whole.id, name_limits(bool(options["expect"])))
        for piece, result in answers:
            yield (piece, whole.id), screened(result, options["min_confidence"])


def _cut_all(
    utterances: Sequence[Utterance], pause: float | None, failures: Failures, workers: Workers
) -> Iterator[_Piece]:
    cuts = workers.map(functools.partial(_cut, pause), utterances)
    tracked = track(cuts, "finding pauses", len(utterances))
    for whole, pieces in failures.sift(utterances, tracked):
        if not pieces:
            log.info("%s: no speech stands out from the background", whole.id)
        yield from ((piece, whole.id) for piece in pieces)


def _cut(pause: float | None, utterance: Utterance) -> list[Utterance] | DataError:
    try:
        return split_at_pauses(utterance, pause)
    except DataError as error:
        return error
