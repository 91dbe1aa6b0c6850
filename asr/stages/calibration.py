"""Fitting confidence to how often a model is right on data that it was not trained on."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from asr.corpus.utterance import Utterance
from asr.hmm.topology import OTHER
from asr.recognizer.confidence import Calibration, Cues, fit_logistic, string_cue
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.decoder import Decoder
from asr.recognizer.request import Request
from asr.scoring.errors import align_words
from asr.storage.cache import digest
from asr.support.arrays import Array
from asr.training.training_set import Example, TrainingSet

_HELD_OUT_ONE_IN = 4


def hold_out(
    examples: Sequence[Example], utterances: Sequence[Utterance], seed: int
) -> tuple[list[Example], list[Example]]:
    """Examples to train on, and those of a quarter of the speakers (or else of the utterances).

    A recording's perturbed copies go with it, and every word keeps an example for training.
    """
    speakers = {each.id: each.speaker for each in utterances}
    by_speaker = len(set(speakers.values()) - {None}) >= _HELD_OUT_ONE_IN

    def unit(example: Example) -> str:
        return (speakers.get(example.id) if by_speaker else None) or example.id

    units = sorted({unit(example) for example in examples}, key=lambda name: digest(seed, name))
    held_units = set(units[_HELD_OUT_ONE_IN - 1 :: _HELD_OUT_ONE_IN])
    trained = {word for each in examples if unit(each) not in held_units for word in each.words}
    kept: list[Example] = []
    held: list[Example] = []
    for each in examples:
        if unit(each) not in held_units or not trained.issuperset(each.words):
            kept.append(each)
        elif OTHER not in each.words:
            held.append(each)
    return kept, held


def calibrate(model: HmmRecognizer, held_out: TrainingSet) -> Calibration:
    """Decode `held_out` with free length, and regress what was right on the cues."""
    data = replace(held_out, front_end=model.front_end)
    judged = data.sum(_judge, model.decoder)
    default = Calibration()
    cues = np.concatenate([each.cues.words for each in judged])
    right = np.concatenate([each.words_right for each in judged])
    calibration = replace(default, word=fit_logistic(cues, right, default.word))
    if spoken := [each for each in judged if len(each.words_right)]:
        cues = np.array([(1, string_cue(calibration.words(e.cues))) for e in spoken])
        right = np.array([each.right for each in spoken])
        calibration = replace(calibration, string=fit_logistic(cues, right, default.string))
    empty = [each.right for each in judged if not len(each.words_right)]
    return replace(calibration, empty=(sum(empty) + 1) / (len(empty) + 2))


class _Judged(NamedTuple):
    cues: Cues
    words_right: Array
    right: bool


def _judge(data: TrainingSet, decoder: Decoder) -> list[_Judged]:
    judged = []
    for example in data.examples:
        found = decoder.search(data.features(example), Request())
        said, heard = list(map(str, example.string)), list(map(str, found.path.words))
        right = [truth == word for truth, word in align_words(said, heard) if word is not None]
        judged.append(_Judged(decoder.cues(found), np.array(right, float), said == heard))
    return judged
