"""MSE training that starts from a finished model, in place of MLE."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from asr.corpus.split import set_validation_aside
from asr.corpus.utterance import Utterance
from asr.hmm.topology import OTHER
from asr.recognizer.base import Recognizer
from asr.recognizer.connected import HmmRecognizer
from asr.support.errors import ConfigError, DataError
from asr.support.parallel.workers import Workers, single_threaded_blas
from asr.support.storage.cache import StageCache, code_digest, digest
from asr.support.wording import name_some
from asr.system.config import SystemConfig, changed_system, load_system, system_of
from asr.training.calibration.fitting import calibrate
from asr.training.config import MseConfig
from asr.training.data.examples import transcribed_corpus, with_words_said
from asr.training.data.training_set import TrainingSet
from asr.training.stages.cached_model import TRAINING_CODE, content_key
from asr.training.stages.features import FeatureStage
from asr.training.stages.mse import check_competitor_graph, train_mse

_SETTLED = ("features", "pretraining", "lexicon", "model", "mle")  # fixed by the starting model

_log = logging.getLogger(__name__)


def refinement_config(
    start: Recognizer, system: str | Path | None, overrides: Mapping[str, Any] | None
) -> SystemConfig:
    """Build the config for refining `start` by MSE.

    The sections that made `start` are kept, and the others are taken from `system`, if given.
    """
    if start.config.model.kind != "hmm":
        raise ConfigError(f"a '{start.config.model.kind}' model cannot be refined; use HMMs")
    base = system_of(start)
    if system is not None:
        base = load_system(system).model_copy(update={key: getattr(base, key) for key in _SETTLED})
    elif not base.mse.epochs:  # it stopped after MLE, and is now to go on
        epochs = MseConfig().epochs
        base = base.model_copy(update={"mse": base.mse.model_copy(update={"epochs": epochs})})
    config = changed_system(base, overrides or {})
    for key in _SETTLED:
        if getattr(config, key) != getattr(base, key):
            raise ConfigError(f"{key}: the model to start from has settled this; leave it out")
    if config.decode.language_model != start.config.decode.language_model:
        raise ConfigError(
            "decode.language_model: the model to start from has settled this; set it to "
            + start.config.decode.language_model
        )
    return config


def refine(
    start: Recognizer,
    utterances: Sequence[Utterance],
    config: SystemConfig,
    *,
    cache: StageCache,
    workers: Workers,
) -> Recognizer:
    """Train `start` further by MSE under a `refinement_config`. A validation part calibrates it."""
    assert isinstance(start, HmmRecognizer)
    vocabulary = start.vocabulary
    topology = start.topology
    model = HmmRecognizer(config, vocabulary, start.front_end, start.history, start.parameters)
    front_end = start.front_end.with_projection(None)

    def examples_of(part: Sequence[Utterance]) -> tuple[TrainingSet, str]:
        stage = FeatureStage(part, front_end, config.augment, config.seed, cache, workers)
        return stage.training_set(vocabulary, topology), stage.key

    with single_threaded_blas():
        utterances = with_words_said(transcribed_corpus(utterances), model, workers)
    training, validation = set_validation_aside(utterances)
    transcripts = [vocabulary.spell(each.words or ()) for each in training]
    unknown = sorted({word for said in transcripts for word in said}.difference(vocabulary.words))
    if unknown and not topology.has_other:
        raise DataError(f"the model has no word for {name_some(unknown)}; correct the transcripts")
    contexts = topology.context_states > 0
    check_competitor_graph(config, len(vocabulary.words), max(map(len, transcripts)), contexts)
    with single_threaded_blas():
        if config.mse.epochs:
            data, features_key = examples_of(training)
            left_out = {each.id for each in data.examples if OTHER in each.words}
            if left_out and not config.mse.other_speech:
                _log.warning(f"left out, holding other speech: {name_some(sorted(left_out))}")
            code = code_digest(*TRAINING_CODE)
            key = digest(features_key, transcripts, code, content_key(model))
            model = train_mse(model.changed(calibrated=False), data, cache, key)
        if validation and config.decode.calibrate:
            (calibration,) = calibrate([model], validation, config.seed, workers)
            model = model.changed(calibration=calibration, calibrated=True)
        elif config.decode.calibrate and not model.parameters.calibrated:
            _log.warning("the corpus has no validation part, so confidence keeps its earlier fit")
    return model
