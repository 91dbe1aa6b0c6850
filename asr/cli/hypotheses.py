"""A batch's hypotheses as `asr decode` reports them: cut at pauses, and rejected where unsure."""

import functools
import logging
from collections.abc import Iterator, Sequence
from typing import Any

from asr.cli.advice import Adviser, name_limits
from asr.cli.formats.hypotheses import Hypothesis
from asr.cli.inputs import Failures
from asr.corpus.utterance import Utterance
from asr.recognizer.base import Recognizer
from asr.recognizer.batch import decode_corpus, holds_no_answer, split_at_pauses
from asr.support.errors import DataError
from asr.support.parallel.workers import Workers
from asr.support.progress import track
from asr.support.wording import counted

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
    """Decode utterances, cut at pauses if `split`, and yield their hypotheses in input order.

    `request` holds the options of `decode_corpus`.
    """
    pieces: list[_Piece] = [(each, None) for each in utterances]
    if split:
        decode_corpus(model, [], **request)  # refuses a wrong request before hours of audio are cut
        pieces = list(_cut_all(utterances, pause, failures, workers))
    outcomes = decode_corpus(model, [each for each, _ in pieces], workers=workers, **request)
    has_type = request["expect"] is not None
    is_free = not (request["length"] or request["grammar"] or has_type)
    adviser = Adviser(model, is_free, has_type, request["min_confidence"], len(pieces))
    left_out = 0
    sifted = (None if split and holds_no_answer(each) else each for each in outcomes)
    for (piece, recording), result in failures.sift(pieces, sifted):
        if result is None:
            left_out += 1
            continue
        adviser.note(piece.id, result)
        start = 0.0 if recording is None else piece.audio.start
        yield Hypothesis(piece.id, result, recording, start, piece.audio)
    if left_out:
        log.info(
            "left out %s that %s does not fit", counted(left_out, "piece"), name_limits(has_type)
        )
    adviser.summarize()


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
