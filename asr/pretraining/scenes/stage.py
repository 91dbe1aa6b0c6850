"""The stage that makes scenes and stores their features, in place of the feature stage."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from asr.corpus.utterance import Utterance
from asr.features.front_end import FrontEnd
from asr.hmm.acoustic_model import AcousticModel
from asr.pretraining.config import ScenesConfig
from asr.pretraining.scenes.labelled_start import LabelledMleTrainer
from asr.pretraining.scenes.sources import SceneSources
from asr.pretraining.scenes.stored import StoredScenes, write_scenes
from asr.support.parallel.workers import local_threads
from asr.support.storage.cache import digest
from asr.training.data.training_set import TrainingSet
from asr.training.stages.features import front_end_key
from asr.training.stages.job import TrainingJob
from asr.training.stages.words import PlannedWords

# Of each kind of made-up sound.
_SOUNDS_AN_HOUR = 200
_MOST_SOUNDS = 400


class SceneStage:
    """The cached stage that composes `hours` of training scenes from `sources`.

    `key` is their cache key, known before they are made.
    """

    def __init__(
        self, job: TrainingJob, sources: SceneSources, front_end: FrontEnd, hours: float
    ) -> None:
        front_end.check_lda()
        self._job = job
        self._sources = sources
        self._front_end = front_end
        self._hours = hours
        self.key = digest(sources.key, front_end_key(front_end), hours, job.config.seed)

    @cached_property
    def stored(self) -> StoredScenes:
        """The scenes' features and labels, made on first use or read from the cache."""
        return StoredScenes(self._job.cache.get("scenes", self.key, self._write))

    def _write(self, folder: Path) -> None:
        seed = self._job.config.seed
        variety = min(_MOST_SOUNDS, 1 + int(_SOUNDS_AN_HOUR * self._hours))
        augmenter = self._sources.augmenter(variety, seed)
        writer = self._sources.writer
        # The sounds are too many to send to a cluster with each task.
        threads = local_threads(self._job.workers)
        write_scenes(
            folder, writer, augmenter, self._front_end, self._hours, (seed, "training"), threads
        )


class Scenes:
    """The training `Material` of scenes that are made from a corpus."""

    def __init__(
        self, job: TrainingJob, words: PlannedWords, front_end: FrontEnd, config: ScenesConfig
    ) -> None:
        sources = SceneSources(job, words.vocabulary, config, "scenes")
        stage = SceneStage(job, sources, front_end, config.hours)
        self._config = job.config
        self._labels = stage.stored.labels
        self.words = words
        self.key = stage.key
        self.data = TrainingSet(stage.stored.store, stage.stored.examples(), front_end, job.workers)

    def mle_trainer(self, data: TrainingSet) -> LabelledMleTrainer:
        """Make an MLE trainer that starts from the scenes' frame labels."""
        return LabelledMleTrainer(data, self._config.hmm, self._config.mle, self._labels)

    def check_labels(self, data: TrainingSet, acoustic: AcousticModel) -> None:
        """Do nothing, since no scene's label is a user's to correct."""

    def hold_out(self) -> tuple[TrainingSet, Sequence[Utterance]]:
        """Set nothing aside, since each scene mixes the speakers."""
        return self.data, ()
