"""Formatting a batch's hypotheses, under IDs that the format's readers can tell apart."""

import logging
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from asr.cli.formats.hypotheses import FORMATS, Hypothesis, Style
from asr.corpus.layouts.reading import path_id
from asr.corpus.utterance import Utterance
from asr.corpus.words import clean_id, distinct_ids, trn_id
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
    repeated = [ids[name] for name in names if uses[ids[name].lower()] > 1]
    if repeated:
        log.warning(
            "sclite cannot tell these IDs apart, ignoring case as it does: %s; "
            "rename the inputs, or decode them apart",
            name_some(repeated),
        )
    for each in hypotheses:
        whole = each.recording or each.id
        id = ids[whole] + each.id.removeprefix(whole)  # a piece's ID ends with its times
        recording = ids[whole] if each.recording else None
        yield replace(each, id=id, recording=recording)


def on_recording_clock(
    hypotheses: Iterable[Hypothesis], utterances: Sequence[Utterance]
) -> Iterator[Hypothesis]:
    """Give each hypothesis its recording's name and channel, and its start within the recording.

    The hypotheses are of `utterances`, or of pieces of them.
    """
    names = _file_names({each.audio.path for each in utterances if not each.audio.listing.name})
    for each in hypotheses:
        audio = each.audio
        assert audio is not None
        name = audio.listing.name or names[audio.path]
        channel = audio.listing.side or str((audio.channel or 0) + 1)
        yield replace(each, recording=name, channel=channel, start=audio.start)


def in_sclite_order(hypotheses: Iterable[Hypothesis]) -> list[Hypothesis]:
    """Split hypotheses into one for each word, sorted by recording, channel and time for sclite.

    Words are sorted singly because segments may overlap.
    """
    singles = []
    for each in hypotheses:
        for word in each.result.words:
            alone = replace(each.result, words=(word,))
            singles.append(replace(each, result=alone))
    return sorted(singles, key=lambda each: (each.recording, each.channel, each.words[0].start))


def _file_names(paths: set[Path]) -> dict[Path, str]:
    """Name each file by its stem, or by as much more of its path as tells it from the others."""
    places = {path: Path(os.path.normpath(path.absolute())) for path in paths}
    namesakes: dict[str, set[Path]] = defaultdict(set)
    for place in places.values():
        namesakes[path_id(place.name)].add(place)
    names: dict[Path, str] = {}
    for files in namesakes.values():
        shared = os.path.commonpath([file.parent for file in files])
        written = {file: file.relative_to(shared).as_posix() for file in files}
        has_twins = len(set(map(path_id, written.values()))) < len(files)
        ids = distinct_ids(written.values(), clean_id if has_twins else path_id)
        names |= {file: ids[name] for file, name in written.items()}
    return {path: names[place] for path, place in places.items()}
