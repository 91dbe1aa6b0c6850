"""What every stage that trains HMMs shares."""

from collections.abc import Callable

from asr.recognizer.connected import HmmRecognizer
from asr.storage.cache import StageCache
from asr.system.config import SystemConfig
from asr.system.models import open_stage, save_recognizer

TRAINING_CODE = ("hmm", "search", "grammar", "training", "recognizer", "stages")  # for cache keys


def cached_model(
    cache: StageCache,
    stage: str,
    key: str,
    config: SystemConfig,
    train: Callable[[], HmmRecognizer],
) -> HmmRecognizer:
    """What `train` gives, or gave under this `key` before."""
    folder = cache.get(stage, key, lambda new: save_recognizer(train(), new / "model.asr"))
    return open_stage(HmmRecognizer, folder / "model.asr", config)
