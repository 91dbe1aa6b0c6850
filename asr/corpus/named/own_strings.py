"""Planning `own-strings`: strings that are spliced from a user's isolated words, in folds."""

import logging
import math
import statistics
from collections.abc import Sequence
from urllib.parse import quote

from asr.audio.simulation.rendering import seeded
from asr.audio.simulation.splicing import Splices
from asr.corpus.config import CorpusConfig
from asr.corpus.named.generated import LENGTH, STRINGS, Label, Plan, draw_splices
from asr.corpus.selection import group_by
from asr.corpus.utterance import Utterance
from asr.support.errors import DataError
from asr.support.wording import name_some

log = logging.getLogger(__name__)

_TAKE_FOLDS = 3  # the study trained on two thirds of each speaker's strings
_SPEAKER_FOLDS = 4
_USES = 5  # of each recording, so that it is heard beside several others
_HIGHEST_RATE = 16000
_LABELLING = "give a manifest, or say how the files are named: 'corpus.pattern={speaker}/{words}'"


def plan_own_strings(recordings: Sequence[Utterance], config: CorpusConfig) -> list[Plan]:
    """Plan each speaker's strings. A string's recordings all belong to the fold that tests it."""
    _check_labels(recordings, config)
    folds = _assign_folds(recordings, config)
    length = config.length or LENGTH
    plans = list[Plan]()
    for speaker, spoken in group_by(recordings, lambda each: each.speaker).items():
        wanted = config.strings or min(STRINGS, _USES * len(spoken) / length)
        strings = []
        labels = []
        for fold, pool in sorted(group_by(spoken, lambda each: folds[each.id]).items()):
            # Never so few that a recording would go unused.
            count = math.ceil(len(pool) * max(wanted / len(spoken), 1 / length))
            rng = seeded(config.seed, "own-strings", speaker, fold)
            for number, (chosen, gaps) in enumerate(draw_splices(pool, count, length, rng)):
                strings.append((tuple(each.audio for each in chosen), gaps))
                words = tuple(word for each in chosen for word in each.words or ())
                tags = {"speech": "spliced", "fold": str(fold), "group": str(fold)}
                takes = [quote(each.id, errors="surrogateescape") for each in chosen]
                tags["takes"] = " ".join(takes)
                id = f"{speaker or 'unnamed'}-{fold}-{number:03}"
                labels.append(Label(id, words, speaker, tags))
        _, recorded_rate = spoken[0].audio.read()
        rate = min(recorded_rate, _HIGHEST_RATE)
        plans.append((Splices(tuple(strings), rate, trims=True), labels))
    return plans


def _check_labels(recordings: Sequence[Utterance], config: CorpusConfig) -> None:
    """Check that each recording has its word, and warn if the speakers are not named."""
    for each in recordings:
        if each.words is None:
            raise DataError(f"{each.audio}: no transcript; {_LABELLING}")
        if not each.words:
            raise DataError(f"{each.audio}: its transcript is empty; {_LABELLING}")
    if not all(each.speaker for each in recordings):
        words = name_some(dict.fromkeys(" ".join(each.words or ()) for each in recordings), 3)
        log.warning(
            f"{config.path}: the words are {words}, and speakers are not named, so a string may "
            f"mix voices; if that is wrong, {_LABELLING}"
        )


def _assign_folds(recordings: Sequence[Utterance], config: CorpusConfig) -> dict[str, int]:
    """Give each ID a fold: by take if speakers repeat their words, and otherwise by speaker."""
    by_word = group_by(recordings, lambda each: each.words)
    repeats = group_by(recordings, lambda each: (each.speaker, each.words)).values()
    takes = statistics.median_low(map(len, repeats))
    if takes > 1:
        # Each word's recordings are dealt out speaker by speaker, so every fold has its share.
        folds = {}
        for first, own in enumerate(by_word.values()):
            by_speaker = sorted(own, key=lambda each: each.speaker or "")
            for place, each in enumerate(by_speaker, first):
                folds[each.id] = place % min(takes, _TAKE_FOLDS)
    else:
        speakers = sorted({each.speaker or "" for each in recordings})
        places = {name: place % _SPEAKER_FOLDS for place, name in enumerate(speakers)}
        folds = {each.id: places[each.speaker or ""] for each in recordings}
    if len(by_word) < 2:
        word = " ".join(recordings[0].words or ())
        raise DataError(
            f"{config.path}: all the recordings are of one word, '{word}'; give two or more, or if "
            f"that is no word, {_LABELLING}"
        )
    for words, own in by_word.items():
        if len({folds[each.id] for each in own}) < 2:
            raise DataError(
                f"{config.path}: too few recordings of '{' '.join(words or ())}' ({len(own)}) both "
                "to train and to test on; record each word by several speakers, or several times"
            )
    return folds
