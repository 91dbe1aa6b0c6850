"""The stages of MSE training, one for each epoch, which start from any recogniser of HMMs."""

import functools
import logging
from dataclasses import replace

from asr.hmm.topology import OTHER
from asr.recognizer.connected import HmmRecognizer
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError
from asr.support.progress import named
from asr.support.storage.cache import digest
from asr.training.config import TrainingConfig
from asr.training.data.training_set import TrainingSet
from asr.training.mse.descent import run_epoch
from asr.training.stages.job import TrainingJob

_log = logging.getLogger(__name__)


def check_competitor_graph(
    config: TrainingConfig, words: int, longest: int, contexts: bool
) -> None:
    """Refuse a config whose search graph for MSE's competing strings would be too large.

    `words` is the vocabulary's size, and `longest` the most words in a transcript.
    """
    by_pairs = contexts or config.decode.language_model == "bigram"
    arcs = longest * words * ((words + 3) if by_pairs else 1)
    if config.mse.epochs and config.mse.known_length and arcs > limits.GRAMMAR_ARCS:
        raise ConfigError(
            f"mse.known_length: strings of {longest} words from a vocabulary of {words} make "
            "too large a graph; set it to false"
        )


def train_mse(
    job: TrainingJob,
    model: HmmRecognizer,
    data: TrainingSet,
    key: str,
    freedom: Array | float = 1.0,
) -> HmmRecognizer:
    """Train `model` by MSE for the config's epochs, caching each one.

    `key` is the cache key of the starting model, the data, and the means' `freedom` to move.
    """
    config = job.config
    settings = [config.seed, config.mse, config.mle.variance_floor]
    key = digest(key, settings, config.decode.search_settings(), model.parameters.language.tolist())
    examples = [each for each in data.examples if each.fits(model.topology)]
    if not config.mse.other_speech:  # whose homophones only a front end with context can tell apart
        examples = [each for each in examples if OTHER not in each.words]
    if not examples:
        raise DataError(
            "MSE needs utterances made of the words of model.vocabulary alone; add some, or "
            "set mse.other_speech=true or mse.epochs=0"
        )
    data = replace(data, examples=examples, front_end=model.front_end)

    @functools.cache  # found only if an epoch is not in the cache, and then only once
    def variance_floor() -> Array:
        _, variance = data.moments()
        return config.mle.variance_floor * variance

    def after(model: HmmRecognizer, epoch: int) -> HmmRecognizer:
        trained, loss, errors = run_epoch(
            model, data, config.mse, variance_floor(), epoch, config.seed, freedom
        )
        figures = f"loss {loss:.4f}, training string error {errors:.2%}"
        _log.debug(named(f"MSE epoch {epoch + 1}: {figures}"))
        record = {"stage": "MSE", "step": epoch + 1, "loss": loss, "string_error": errors}
        return trained.changed(record)

    for epoch in range(config.mse.epochs):
        train = functools.partial(after, model, epoch)
        model = job.cached_model("mse", digest(key, epoch), train, model.config)
    return model
