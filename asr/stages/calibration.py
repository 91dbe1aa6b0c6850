"""Fitting confidence to how often a model is right on data that it was not trained on."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from asr.corpus.utterance import Utterance
from asr.grammar.transcripts import symbols_in
from asr.hmm.topology import OTHER
from asr.recognizer.confidence import Calibration, Cues, fit_logistic, string_row
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.request import Request
from asr.scoring.errors import align_words
from asr.storage.cache import digest
from asr.support.arrays import Array
from asr.support.errors import AsrError
from asr.training.training_set import Example, TrainingSet

_HELD_OUT_ONE_IN = 4
_LENGTH_ERRORS = (0, 0, 0, 1, 0, 0, 0, 0, 0, -1, 0)  # the examples take these in turn
_LONGEST = 20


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


def calibrate(model: HmmRecognizer, held_out: Sequence[TrainingSet]) -> Calibration:
    """Decode `held_out`, and regress what was right on the cues.

    The words' own weights are fitted with free length. The strings' also see each example decoded
    at a length, which for some is one off, as when a caller adds or drops a digit.
    """
    parts = (replace(part, front_end=model.front_end) for part in held_out if part.examples)
    judged, default = [each for part in parts for each in part.sum(_judge, model)], Calibration()
    if not (free := [each for each in judged if each.is_free]):
        return default
    cues = np.concatenate([each.cues.words for each in free])
    right = np.concatenate([each.words_right for each in free])
    calibration = replace(default, word=fit_logistic(cues, right, default.word))
    if spoken := [each for each in judged if len(each.words_right)]:
        cues = np.array([string_row(calibration.words(e.cues), e.cues) for e in spoken])
        right = np.array([each.right for each in spoken])
        calibration = replace(calibration, string=fit_logistic(cues, right, default.string))
    empty = [each.right for each in free if not len(each.words_right)]
    return replace(calibration, empty=(sum(empty) + 1) / (len(empty) + 2))


class _Judged(NamedTuple):
    cues: Cues
    words_right: Array
    right: bool
    is_free: bool


def _judge(data: TrainingSet, model: HmmRecognizer) -> list[_Judged]:
    vocabulary, judged = model.vocabulary, []

    def answer(words: Sequence[str]) -> Sequence[str]:
        if vocabulary.rules:
            return symbols_in(words, model.grammar)
        return [vocabulary.numerals.get(word, word) for word in words]

    for example in data.examples:
        scores = model.decoder.scores(data.features(example))
        said = [vocabulary.words[word] for word in example.string]
        length = len(answer(said)) + _LENGTH_ERRORS[example.item % len(_LENGTH_ERRORS)]
        for request in Request(), *[Request((length, length))] * (0 < length <= _LONGEST):
            with suppress(AsrError):  # too short for the length, or too large a graph
                found = model.decoder.decide(scores, request)
                heard = [vocabulary.words[word] for word in found.answers[0].words]
                pairs = [truth == word for truth, word in align_words(said, heard) if word]
                right = answer(said) == answer(heard)
                cues = model.cues(found)
                if not cues.unknown_word:  # which is weighed apart, and would blur the other cues
                    judged.append(_Judged(cues, np.array(pairs, float), right, request.is_free))
    return judged
