"""The stages of training phone models on many languages: scenes, MLE and calibration."""

import logging
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from asr.corpus.selection import group_by
from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.features.front_end import FrontEnd
from asr.features.lda import discriminant_directions
from asr.grammar.lexicon.languages import find_language
from asr.grammar.lexicon.lexicon import make_lexicon
from asr.hmm.config import HmmConfig
from asr.pretraining.phones.calibration import calibrate_phones, words_alone
from asr.pretraining.phones.estimation import cluster_fillers, estimate_phones
from asr.pretraining.scenes.stage import SceneStage
from asr.recognizer.building.words import from_phones, with_lexicon
from asr.recognizer.confidence import usual_calibration
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.parameters import HmmParameters
from asr.support.errors import ConfigError, DataError
from asr.support.parallel.workers import Workers
from asr.support.storage.cache import StageCache, code_digest, digest
from asr.support.wording import name_some
from asr.system.config import SystemConfig
from asr.training.stages.cached_model import TRAINING_CODE, cached_model

_log = logging.getLogger(__name__)


def train_phones(
    training: Sequence[Utterance],
    validation: Sequence[Utterance],
    config: SystemConfig,
    cache: StageCache,
    workers: Workers,
) -> HmmRecognizer:
    """Train a recogniser that holds phone models, and its `lexicon`'s words built from them.

    An utterance's language is its tag `language`, or else the lexicon's.
    """
    assert config.lexicon and config.scenes and isinstance(config.model, HmmConfig)
    section = config.lexicon
    shape = config.model
    no_words = Vocabulary((), {})
    lexicon = make_lexicon(section)
    voices = _voices([*training, *validation], section.language)
    training, validation = ([e for e in part if e in voices] for part in (training, validation))
    if not training:
        raise DataError("eSpeak NG has none of the corpus's languages; see 'asr info'")
    front_end = FrontEnd(config.features)
    front_end.check_lda()
    corpus = training, validation, no_words
    in_order = [voices[each] for each in (*training, *validation)]
    scenes = SceneStage(*corpus, front_end, config.scenes, config.seed, cache, workers, in_order)

    def estimate() -> HmmRecognizer:
        phones, within, between = estimate_phones(scenes.stored)
        lda = config.features.lda
        projection = discriminant_directions(within, between, lda) if lda else None
        projected = front_end.with_projection(projection)
        acoustic = cluster_fillers(scenes.stored, projected, within, shape.background_mixtures)
        usual = usual_calibration(acoustic.topology)
        parameters = HmmParameters(acoustic, np.zeros((1, 1)), usual, phones=phones)
        blank = HmmRecognizer(config, no_words, projected, [], parameters)
        return from_phones(blank, section, lexicon).changed(phones=phones)  # which that drops

    key = digest(scenes.key, code_digest(*TRAINING_CODE), config.features, shape, lexicon.key)
    whole = with_lexicon(config, lexicon)
    model = cached_model(cache, "mle", key, whole, estimate)
    if not config.decode.calibrate:
        return model
    if not validation:
        _log.warning("the corpus has no validation part, so confidence is not calibrated")
        return model

    def calibrated() -> HmmRecognizer:
        words = words_alone(scenes.aligned_corpus(), validation, len(training))
        calibration = calibrate_phones(model, words, voices, workers)
        return model.changed(calibration=calibration, calibrated=True)

    key = digest(key, config.decode.without_test_keys())
    return cached_model(cache, "calibration", key, whole, calibrated)


def _voices(utterances: Sequence[Utterance], usual: str) -> dict[Utterance, str]:
    """Map each utterance to its language's eSpeak NG voice, warning of languages that have none."""
    voices: dict[Utterance, str] = {}
    languages = group_by(utterances, lambda each: each.tags.get("language", usual))
    for code, own in languages.items():
        with suppress(ConfigError):
            voices |= dict.fromkeys(own, find_language(code).voices[0])
    if mute := [code for code, own in languages.items() if own[0] not in voices]:
        _log.warning(f"left out, since eSpeak NG lacks the language: {name_some(mute)}")
    return voices
