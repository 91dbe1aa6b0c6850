"""The features that `asr features` exports, from a front end's config or from a model."""

import functools
import logging
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from asr.cli.inputs import Failures, choose_recognizer
from asr.corpus.utterance import Utterance
from asr.features.config import FeatureConfig
from asr.features.front_end import FrontEnd
from asr.features.settings import load_feature_config
from asr.support.arrays import Array
from asr.support.config import parse_overrides
from asr.support.errors import ConfigError, DataError, naming
from asr.support.parallel.workers import Workers, batches, single_threaded_blas
from asr.support.progress import track
from asr.support.shipped import shipped_names

_LARGEST_GROUP = 16
_GROUPS_A_WORKER = 16

log = logging.getLogger(__name__)


class FeatureSource(NamedTuple):
    """A front end to export from: its config, and `extract`, which gives (frames, dimensions)."""

    config: FeatureConfig
    extract: Callable[[Utterance], Array]

    @property
    def hop_seconds(self) -> float:
        """The time from one frame to the next, in seconds."""
        return self.config.hop_samples / self.config.sample_rate


def choose_source(name: str | None, model: str | None, settings: Sequence[str]) -> FeatureSource:
    """Return the front end of `--model`, or else that of `--config` with the settings."""
    if model is not None:
        if name is not None or settings:
            raise ConfigError("a model fixes its front end; drop --model, or --config and settings")
        trained = choose_recognizer(model)
        return FeatureSource(trained.config.features, trained.features)
    name = name or "lpcc"
    config = load_feature_config(name, parse_overrides(settings))
    if config.lda and name in shipped_names("front end") and load_feature_config(name).lda:
        log.info("these are the values before LDA, which only a trained --model has")
    elif config.lda:
        raise ConfigError(
            f"{name}: its lda step is learned in training; train a model with this front "
            "end, and give --model in place of --config"
        )
    return FeatureSource(config, functools.partial(_extract, FrontEnd(config)))


def extract_all(
    source: FeatureSource, utterances: Sequence[Utterance], failures: Failures, workers: Workers
) -> Iterator[tuple[str, Array]]:
    """Yield each utterance's ID and features in order, reporting and skipping those that fail.

    Only a few are in memory at a time.
    """
    group_size = 1 + len(utterances) // (_GROUPS_A_WORKER * workers.count)
    groups = batches(utterances, min(group_size, _LARGEST_GROUP))
    with single_threaded_blas():
        done = workers.map(functools.partial(_attempt_all, source), groups)
        outcomes = chain.from_iterable(track(done, "features", len(groups)))
        for utterance, values in failures.sift(utterances, outcomes):
            yield utterance.id, values


def _extract(front_end: FrontEnd, utterance: Utterance) -> Array:
    samples, _ = utterance.audio.read(front_end.config.sample_rate)
    with naming(utterance.audio):
        return front_end.extract(samples).values


def _attempt_all(source: FeatureSource, utterances: Sequence[Utterance]) -> list[Array | DataError]:
    outcomes: list[Array | DataError] = []
    for utterance in utterances:
        try:
            outcomes.append(source.extract(utterance))
        except DataError as error:
            outcomes.append(error.with_traceback(None))
    return outcomes
