"""Training any system. Each stage is cached, so an interrupted run goes on where it stopped."""

from collections.abc import Sequence

from asr.corpus.split import set_validation_aside
from asr.corpus.utterance import Utterance
from asr.recognizer.base import Recognizer
from asr.recognizer.config import SystemConfig
from asr.stages.examples import transcribed_corpus
from asr.stages.hmm import HmmTraining
from asr.support.cache import StageCache
from asr.support.workers import Workers, single_threaded_blas


def train_stages(
    utterances: Sequence[Utterance], config: SystemConfig, *, cache: StageCache, workers: Workers
) -> dict[str, Recognizer]:
    """The recogniser after each kind of training, in order: MLE and MSE, for a system of HMMs."""
    training, validation = set_validation_aside(transcribed_corpus(utterances))
    with single_threaded_blas():
        if config.model.kind == "hmm":
            return dict(HmmTraining(training, config, cache, workers, validation).stages())
        from asr.stages.classifier import ClassifierTraining  # it brings its own kernels

        return {"trained": ClassifierTraining(training, config, cache, workers).recognizer()}
