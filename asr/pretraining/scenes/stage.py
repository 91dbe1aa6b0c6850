"""The stage that makes scenes and stores their features, in place of the feature stage."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.features.front_end import FrontEnd
from asr.hmm.config import HmmConfig
from asr.pretraining.config import ScenesConfig
from asr.pretraining.scenes.aligned_corpus import AlignedCorpus
from asr.pretraining.scenes.labelled_start import LabelledMleTrainer
from asr.pretraining.scenes.sources import SceneSources
from asr.pretraining.scenes.stored import StoredScenes, write_scenes
from asr.support.parallel.workers import Workers, local_threads
from asr.support.storage.cache import StageCache, digest
from asr.training.config import MleConfig
from asr.training.data.examples import require_transcripts
from asr.training.data.training_set import TrainingSet
from asr.training.stages.features import front_end_key

_SOUNDS_AN_HOUR = 200  # of each made-up kind
_MOST_SOUNDS = 400


class SceneStage:
    """The cached stage that composes training scenes from a corpus, for a system with `scenes`.

    `key` is their cache key, known before they are made. `voices` are as for `SceneSources`.
    """

    def __init__(
        self,
        training: Sequence[Utterance],
        validation: Sequence[Utterance],
        vocabulary: Vocabulary,
        front_end: FrontEnd,
        config: ScenesConfig,
        seed: int,
        cache: StageCache,
        workers: Workers,
        voices: Sequence[str] | None = None,
    ) -> None:
        self._front_end = front_end
        self._hours = config.hours
        self._seed = seed
        self._cache = cache
        self._workers = workers
        require_transcripts([*training, *validation], workers)
        corpus = training, validation, vocabulary
        self._sources = SceneSources(*corpus, config, "scenes", cache, workers, voices)
        self.key = digest(self._sources.key, front_end_key(front_end), config.hours, seed)

    def training_set(self) -> TrainingSet:
        """Return the scenes as a training set, making them if they are not cached."""
        return self._as_set(self.stored)

    def trainer(self, data: TrainingSet, shape: HmmConfig, config: MleConfig) -> LabelledMleTrainer:
        """Return an MLE trainer that starts from the scenes' frame labels."""
        return LabelledMleTrainer(data, shape, config, self.stored.labels)

    def aligned_corpus(self) -> AlignedCorpus:
        """Return the force-aligned corpus that the scenes are cut from."""
        return self._sources.corpus

    @cached_property
    def stored(self) -> StoredScenes:
        """The scenes' features and labels, made on first use or read from the cache."""

        def build(draft: Path) -> None:
            variety = min(_MOST_SOUNDS, 1 + int(_SOUNDS_AN_HOUR * self._hours))
            augmenter = self._sources.augmenter(variety, self._seed)
            # The sounds are too many to send to a cluster with each task.
            threads = local_threads(self._workers)
            makers = self._sources.writer, augmenter, self._front_end
            write_scenes(draft, *makers, self._hours, (self._seed, "training"), threads)

        return StoredScenes(self._cache.get("scenes", digest(self.key, "training"), build))

    def _as_set(self, scenes: StoredScenes) -> TrainingSet:
        return TrainingSet(scenes.store, scenes.examples(), self._front_end, self._workers)
