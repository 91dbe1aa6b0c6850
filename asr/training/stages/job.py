"""A training job: a corpus and a config, with the cache and the workers that every stage shares."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from asr.corpus.utterance import Utterance
from asr.recognizer.config import RecognizerConfig
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.model_file import open_stage, save_recognizer
from asr.support.parallel.workers import Workers
from asr.support.storage.cache import StageCache
from asr.training.config import TrainingConfig

# The packages whose code decides what a stage learns, for its cache key.
TRAINING_CODE = ("hmm", "search", "grammar", "recognizer", "training")

# The recogniser after each stage, by the stage's name: MLE, and then MSE.
Stages = dict[str, HmmRecognizer]


@dataclass(frozen=True, eq=False)
class TrainingJob:
    """What is to be trained, and with what. `validation` is never trained on, and may be empty.

    A stage's cache key covers the data, the code and the settings up to that stage, and no others.
    """

    training: Sequence[Utterance]
    validation: Sequence[Utterance]
    config: TrainingConfig
    cache: StageCache
    workers: Workers

    def cached_model(
        self,
        stage: str,
        key: str,
        train: Callable[[], HmmRecognizer],
        config: RecognizerConfig | None = None,
    ) -> HmmRecognizer:
        """Load the recogniser cached under `key`, first calling `train` if it is missing.

        It gets `config`, or by default the job's.
        """
        folder = self.cache.get(stage, key, lambda new: save_recognizer(train(), new / "model.asr"))
        return open_stage(HmmRecognizer, folder / "model.asr", config or self.config)


def content_key(model: HmmRecognizer) -> list[object]:
    """Identify all that a model has learned, for the cache key of a stage that starts from it."""
    arrays = [*model.to_arrays().values(), model.front_end.projection]
    numbers = hashlib.sha256(b"".join(each.tobytes() for each in arrays if each is not None))
    vocabulary = [model.vocabulary.words, list(model.vocabulary.numerals.items())]
    return [numbers.hexdigest(), vocabulary, model.history]
