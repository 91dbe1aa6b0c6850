"""Caching trained HMM recognisers, for every stage that makes one."""

import hashlib
from collections.abc import Callable

from asr.recognizer.connected import HmmRecognizer
from asr.support.storage.cache import StageCache
from asr.system.config import SystemConfig, system_of
from asr.system.models import open_stage, save_recognizer

# For cache keys.
TRAINING_CODE = ("hmm", "search", "grammar", "training", "recognizer", "system", "stages")


def cached_model(
    cache: StageCache,
    stage: str,
    key: str,
    config: SystemConfig,
    train: Callable[[], HmmRecognizer],
) -> HmmRecognizer:
    """Load the recogniser cached under `key`, first calling `train` to make it if it is missing."""
    folder = cache.get(stage, key, lambda new: save_recognizer(train(), new / "model.asr"))
    return open_stage(HmmRecognizer, folder / "model.asr", config)


def content_key(model: HmmRecognizer) -> list[object]:
    """Identify all that a model has learned, for the cache key of a stage that starts from it."""
    arrays = [*model.to_arrays().values(), model.front_end.projection]
    numbers = hashlib.sha256(b"".join(each.tobytes() for each in arrays if each is not None))
    vocabulary = [model.vocabulary.words, list(model.vocabulary.numerals.items())]
    return [numbers.hexdigest(), vocabulary, model.history, system_of(model).mle]
