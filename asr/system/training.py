"""Training a whole system: choosing its trainer, and preparing what that needs.

Every stage is cached, so an interrupted run goes on where it stopped.
"""

from collections.abc import Mapping, Sequence

from asr.corpus.copies.removal import without_copies
from asr.corpus.split import set_validation_aside
from asr.corpus.utterance import Utterance
from asr.recognizer.base import Recognizer
from asr.recognizer.connected import HmmRecognizer
from asr.support.parallel.workers import Workers, single_threaded_blas
from asr.support.storage.cache import StageCache
from asr.system.config import SystemConfig
from asr.system.models import open_model, open_phones
from asr.training.data.examples import transcribed_corpus
from asr.training.stages.hmm import train_hmms
from asr.training.stages.job import Stages, TrainingJob
from asr.training.stages.refinement import refine


def train_model(
    utterances: Sequence[Utterance],
    config: SystemConfig,
    start: Recognizer | None,
    *,
    cache: StageCache,
    workers: Workers,
) -> Recognizer:
    """Train a recogniser through all its stages, or refine `start` by MSE if it is given."""
    utterances = without_copies(utterances, cache, workers)
    if start is None:
        stages = train_stages(utterances, config, cache=cache, workers=workers)
        return list(stages.values())[-1]
    assert isinstance(start, HmmRecognizer)
    with single_threaded_blas():
        return refine(_job(utterances, config, cache, workers), start)


def train_stages(
    utterances: Sequence[Utterance], config: SystemConfig, *, cache: StageCache, workers: Workers
) -> Mapping[str, Recognizer]:
    """Train a system, and return the recogniser after each stage: for HMMs, MLE and then MSE."""
    job = _job(utterances, config, cache, workers)
    with single_threaded_blas():
        if config.model.kind != "hmm":
            from asr.training.stages.classifier import ClassifierTraining  # with its own kernels

            return {"trained": ClassifierTraining(job).recognizer()}
        if config.pretraining or config.scenes or config.lexicon:
            return _train_as_shipped(job, config)
        return train_hmms(job)


def _job(
    utterances: Sequence[Utterance], config: SystemConfig, cache: StageCache, workers: Workers
) -> TrainingJob:
    training, validation = set_validation_aside(transcribed_corpus(utterances))
    return TrainingJob(training, validation, config, cache, workers)


def _train_as_shipped(job: TrainingJob, config: SystemConfig) -> Stages:
    """Train a system that has a network, scenes or phones of its own, as the shipped models do."""
    # Imported here, since they bring much of SciPy.
    from asr.pretraining.phones.stage import train_phones
    from asr.pretraining.word_models import train_word_models

    network = config.pretraining
    lexicon = config.lexicon
    if lexicon and lexicon.train_phones:
        assert config.scenes
        return {"MLE": train_phones(job, config.scenes)}
    teacher = open_model(network.teacher).front_end if network and network.teacher else None
    phones = open_phones(lexicon.phones) if lexicon else None
    return train_word_models(job, network, teacher, config.scenes, phones)
