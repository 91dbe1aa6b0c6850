"""Making a corpus meet the rules of Kaldi's `validate_data_dir.sh`."""

import logging
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from asr.corpus.utterance import Utterance
from asr.corpus.words import clean_id
from asr.support.errors import DataError

Key = TypeVar("Key")

_RESERVED = re.compile(r"(?<!\w)(?:</?s>|#0)(?!\w)", re.ASCII)  # wherever `grep -w` finds them

log = logging.getLogger(__name__)


def conform_to_kaldi(utterances: Sequence[Utterance]) -> list[Utterance]:
    """Rename utterances and speakers so that each has a speaker, and IDs sort as speakers do.

    IDs and names change only as far as they must. An unknown speaker is named after the utterance.
    """
    _check_transcripts(utterances)
    ids = _made_distinct({each.id: _token(each.id) for each in utterances})
    # Unknown speakers are keyed apart, since an utterance's ID may also be some speaker's name.
    people = [(each.speaker, "") if each.speaker else ("", each.id) for each in utterances]
    plain = {(name, id): _token(name or id) for name, id in sorted(people, reverse=True)}
    # With no mark that sorts before the hyphen, "ann-9" comes before "ann_marie-1".
    safe = {person: re.sub("[-!-,]", "_", name) for person, name in plain.items()}
    for names, prefixed in ((plain, False), (plain, True), (safe, True)):
        speakers = _made_distinct(names)
        conformed = [
            replace(each, id=ids[each.id], speaker=speakers[person])
            for each, person in zip(utterances, people, strict=True)
        ]
        if prefixed:
            conformed = [replace(each, id=f"{each.speaker}-{each.id}") for each in conformed]
        if _sorts_by_speaker(conformed):
            break
    pairs = zip(utterances, conformed, strict=True)
    for old, new in pairs:
        if old.id != new.id:
            log.info("IDs are changed to suit Kaldi, as from '%s' to '%s'", old.id, new.id)
            break
    return conformed


def _check_transcripts(utterances: Sequence[Utterance]) -> None:
    missing = [each for each in utterances if each.words is None]
    if 0 < len(missing) < len(utterances):
        raise DataError(
            f"{missing[0].audio}: '{missing[0].id}' has no transcript, and Kaldi wants all or "
            "none; add one, or drop the recording"
        )
    for each in utterances:
        text = " ".join(each.words or ())
        if reserved := _RESERVED.search(text):
            raise DataError(f"'{each.id}': Kaldi reserves '{reserved[0]}'; take it out of the text")


def _token(name: str) -> str:
    marks = (mark if mark.isprintable() and mark not in "#<>" else "_" for mark in clean_id(name))
    return "".join(marks) or "_"


def _made_distinct(names: Mapping[Key, str]) -> dict[Key, str]:
    distinct: dict[Key, str] = {}
    taken = set(names.values())
    used: set[str] = set()
    for key, wanted in names.items():
        name = wanted
        copy = 1
        while name in used or (copy > 1 and name in taken):
            copy += 1
            name = f"{wanted}_{copy}"
        used.add(name)
        distinct[key] = name
    return distinct


def _sorts_by_speaker(utterances: Sequence[Utterance]) -> bool:
    """Return whether the IDs are distinct, and sorting by them also sorts the speakers.

    Python orders text as the C locale orders its UTF-8 bytes.
    """
    speakers = [each.speaker or "" for each in sorted(utterances, key=lambda each: each.id)]
    return speakers == sorted(speakers) and len({each.id for each in utterances}) == len(speakers)
