"""The stages of training phone models on many languages: scenes, MLE and calibration."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from asr.corpus.selection import group_by
from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.features.front_end import FrontEnd
from asr.features.lda import discriminant_directions
from asr.grammar.lexicon.languages import find_language
from asr.grammar.lexicon.lexicon import make_lexicon
from asr.pretraining.config import ScenesConfig
from asr.pretraining.phones.estimation import cluster_fillers, estimate_phones
from asr.pretraining.phones.rounding import rounded, with_rounded_gaussians
from asr.pretraining.scenes.sources import SceneSources
from asr.pretraining.scenes.stage import SceneStage
from asr.recognizer.building import from_phones, with_lexicon
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.decoding.confidence import usual_calibration
from asr.recognizer.parameters import HmmParameters
from asr.support.errors import ConfigError, DataError
from asr.support.storage.cache import code_digest, digest
from asr.support.wording import name_some
from asr.training.stages.calibration import with_calibration
from asr.training.stages.job import TRAINING_CODE, TrainingJob

_log = logging.getLogger(__name__)


def train_phones(job: TrainingJob, scenes: ScenesConfig) -> HmmRecognizer:
    """Train a recogniser that holds phone models, and its `lexicon`'s words built from them.

    An utterance's language is its tag `language`, or else the lexicon's. The confidence is fitted
    on the lexicon's words in the validation part, and carries over to words in other languages.
    """
    config = job.config
    section = config.lexicon
    assert section
    lexicon = make_lexicon(section)
    voices = _voices(job.training, section.language)
    training = [each for each in job.training if each in voices]
    if not training:
        raise DataError("eSpeak NG has none of the corpus's languages; see 'asr info'")

    no_words = Vocabulary((), {})
    front_end = FrontEnd(config.features)
    aligned = replace(job, training=training, validation=[])
    sources = SceneSources(aligned, no_words, scenes, "scenes", [voices[each] for each in training])
    stage = SceneStage(job, sources, front_end, scenes.hours)

    def estimate() -> HmmRecognizer:
        phones, within, between = estimate_phones(stage.stored)
        lda = config.features.lda
        projection = rounded(discriminant_directions(within, between, lda)) if lda else None
        projected = front_end.with_projection(projection)
        acoustic = cluster_fillers(stage.stored, projected, within, config.hmm.background_mixtures)
        usual = usual_calibration(has_filler=True)
        parameters = HmmParameters(acoustic, np.zeros((1, 1)), usual, phones=phones)
        blank = HmmRecognizer(config, no_words, projected, [], parameters)
        built = with_rounded_gaussians(from_phones(blank, section, lexicon))
        return built.changed(phones=phones)  # which a built model drops

    code = code_digest(*TRAINING_CODE, "pretraining/phones")
    settings = [config.features, config.model, config.decode.search_settings()]
    key = digest(stage.key, code, settings, lexicon.key)
    whole_config = with_lexicon(config, lexicon)
    model = job.cached_model("mle", key, estimate, whole_config)
    if not config.decode.calibrate:
        return model
    stages = {"MLE": model}
    return with_calibration(job, stages, job.validation, lambda: stages, key)["MLE"]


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
