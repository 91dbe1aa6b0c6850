"""Formatting a batch's hypotheses, under IDs that the format's readers can tell apart."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from asr.corpus.utterance import Utterance
from asr.corpus.words import clean_id, distinct_ids, trn_id
from asr.exchange.hypotheses import FORMATS, Hypothesis, Style
from asr.exchange.timebase import in_sclite_order, on_recording_clock
from asr.support.wording import name_some

_NIST_IDS = {"ctm": clean_id, "trn": trn_id}

log = logging.getLogger(__name__)


def hypothesis_lines(
    hypotheses: Iterable[Hypothesis],
    utterances: Sequence[Utterance],
    format: str,
    style: Style,
    *,
    by_recording: bool,
) -> Iterator[str]:
    """Format each hypothesis of `utterances` in `format`, and yield its text.

    With `by_recording`, names and times are those of the recordings, not of the utterances.
    """
    if by_recording:
        hypotheses = on_recording_clock(hypotheses, utterances)
        if format == "ctm":
            hypotheses = in_sclite_order(hypotheses)
    elif format in _NIST_IDS:
        hypotheses = _renamed(hypotheses, [each.id for each in utterances], _NIST_IDS[format])
    return (FORMATS[format](each, style) for each in hypotheses)


def _renamed(
    hypotheses: Iterable[Hypothesis], names: Sequence[str], plain: Callable[[str], str]
) -> Iterator[Hypothesis]:
    ids = distinct_ids(names, plain)
    uses = Counter(ids[name].lower() for name in names)
    if repeated := [ids[name] for name in names if uses[ids[name].lower()] > 1]:
        log.warning(
            "sclite cannot tell these IDs apart, ignoring case as it does: %s; "
            "rename the inputs, or decode them apart",
            name_some(repeated),
        )
    for each in hypotheses:
        whole = each.recording or each.id
        id = ids[whole] + each.id.removeprefix(whole)  # a piece's ID ends with its times
        yield replace(each, id=id, recording=each.recording and ids[whole])
