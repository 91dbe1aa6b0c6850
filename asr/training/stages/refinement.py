"""MSE training that starts from a finished model, in place of MLE."""

import logging
from dataclasses import replace

from asr.hmm.topology import OTHER
from asr.recognizer.connected import HmmRecognizer
from asr.support.errors import DataError
from asr.support.storage.cache import code_digest, digest
from asr.support.wording import name_some
from asr.training.calibration.fitting import calibrate
from asr.training.data.examples import with_words_said
from asr.training.stages.features import FeatureStage
from asr.training.stages.job import TRAINING_CODE, TrainingJob, content_key
from asr.training.stages.mse import check_competitor_graph, train_mse

_log = logging.getLogger(__name__)


def refine(job: TrainingJob, start: HmmRecognizer) -> HmmRecognizer:
    """Train `start` further by MSE. A validation part calibrates it."""
    config = job.config
    vocabulary = start.vocabulary
    model = HmmRecognizer(config, vocabulary, start.front_end, start.history, start.parameters)
    job = replace(
        job,
        training=with_words_said(job.training, model, job.workers),
        validation=with_words_said(job.validation, model, job.workers),
    )

    transcripts = [vocabulary.spell(each.words or ()) for each in job.training]
    said = {word for transcript in transcripts for word in transcript}
    unknown = sorted(said.difference(vocabulary.words))
    if unknown and not model.topology.has_other:
        raise DataError(f"the model has no word for {name_some(unknown)}; correct the transcripts")
    has_contexts = model.topology.context_states > 0
    check_competitor_graph(config, len(vocabulary.words), max(map(len, transcripts)), has_contexts)

    if config.mse.epochs:
        model = _after_mse(job, model)
    if job.validation and config.decode.calibrate:
        (calibration,) = calibrate([model], job.validation, config.seed, job.workers)
        model = model.changed(calibration=calibration, calibrated=True)
    elif config.decode.calibrate and not model.parameters.calibrated:
        _log.warning("the corpus has no validation part, so confidence keeps its earlier fit")
    return model


def _after_mse(job: TrainingJob, model: HmmRecognizer) -> HmmRecognizer:
    config = job.config
    unprojected = model.front_end.with_projection(None)
    stage = FeatureStage(
        job.training, unprojected, config.augment, config.seed, job.cache, job.workers
    )
    data = stage.training_set(model.vocabulary, model.topology)
    left_out = {each.id for each in data.examples if OTHER in each.words}
    if left_out and not config.mse.other_speech:
        _log.warning(f"left out, holding other speech: {name_some(sorted(left_out))}")
    transcripts = [each.words for each in job.training]
    key = digest(stage.key, transcripts, code_digest(*TRAINING_CODE), content_key(model))
    return train_mse(job, model.changed(calibrated=False), data, key)
