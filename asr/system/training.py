"""Training any system. Each stage is cached, so an interrupted run goes on where it stopped."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from asr.corpus.copies import without_copies
from asr.corpus.split import set_validation_aside
from asr.corpus.utterance import Utterance
from asr.recognizer.base import Recognizer
from asr.support.parallel.workers import Workers, single_threaded_blas
from asr.support.storage.cache import StageCache
from asr.system.config import SystemConfig, load_system
from asr.training.data.examples import transcribed_corpus
from asr.training.stages.hmm import HmmTraining
from asr.training.stages.refinement import refine, refinement_config


def training_config(
    system: str | Path | None, overrides: Mapping[str, Any] | None, start: Recognizer | None
) -> SystemConfig:
    """Load the config for training: `system`, or by default the baseline or that of `start`."""
    if start:
        return refinement_config(start, system, overrides)
    return load_system("baseline" if system is None else system, overrides)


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
    if start:
        return refine(start, utterances, config, cache=cache, workers=workers)
    return list(train_stages(utterances, config, cache=cache, workers=workers).values())[-1]


def train_stages(
    utterances: Sequence[Utterance], config: SystemConfig, *, cache: StageCache, workers: Workers
) -> dict[str, Recognizer]:
    """Train a system, and return the recogniser after each stage: for HMMs, MLE and then MSE."""
    training, validation = set_validation_aside(transcribed_corpus(utterances))
    with single_threaded_blas():
        if config.lexicon and config.lexicon.train_phones:
            from asr.pretraining.phones.stage import train_phones  # which imports much of SciPy

            return {"MLE": train_phones(training, validation, config, cache, workers)}
        if config.model.kind == "hmm":
            return dict(HmmTraining(training, config, cache, workers, validation).stages())
        from asr.training.stages.classifier import ClassifierTraining  # it brings its own kernels

        return {"trained": ClassifierTraining(training, config, cache, workers).recognizer()}
