"""The first stage of training any system: check the corpus, and store its features."""

from collections.abc import Sequence
from pathlib import Path

from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.features.front_end import FrontEnd
from asr.features.settings import PATH_KEYS
from asr.hmm.topology import Topology
from asr.support.errors import DataError
from asr.support.parallel.workers import Workers
from asr.support.storage.cache import FEATURE_CODE, StageCache, code_digest, digest
from asr.training.config import AugmentConfig
from asr.training.data.augment import Augmenter, noise_files
from asr.training.data.examples import make_examples, require_valid
from asr.training.data.extraction import KeptParts, extract_items, plan_items
from asr.training.data.store import FeatureStore
from asr.training.data.training_set import TrainingSet


def front_end_key(front_end: FrontEnd) -> object:
    """Return the cache key of a front end's features before LDA, whatever its weights' path."""
    settings = front_end.config.model_copy(update=dict.fromkeys(["lda", *PATH_KEYS]))
    return [front_end.extractor.digest, settings]


class FeatureStage:
    """The cached stage that checks a corpus and extracts its features.

    `key` is their cache key, known before they are made. `items` lists what the store holds.
    `extra_key` is whatever a subclass of `FrontEnd` depends on beyond its config.
    """

    def __init__(
        self,
        utterances: Sequence[Utterance],
        front_end: FrontEnd,
        augment: AugmentConfig,
        seed: int,
        cache: StageCache,
        workers: Workers,
        extra_key: object = None,
    ) -> None:
        self.utterances = utterances
        self.front_end = front_end
        self.seed = seed
        self.cache = cache
        self.workers = workers
        self.items = plan_items(utterances, augment)
        self._augmenter = Augmenter(augment, front_end.config.sample_rate, noise_files(augment))
        try:
            recordings = [(each.id, each.speaker, each.audio.fingerprint()) for each in utterances]
        except DataError:
            require_valid(utterances, workers)  # says how many more there are
            raise
        self._settings_key = digest(
            code_digest(*FEATURE_CODE),
            front_end_key(front_end),
            augment.model_copy(update={"noise": None}),
            seed if augment.copies or augment.noise_only else None,
            [fingerprint for _, fingerprint in self._augmenter.files],
            extra_key,
        )
        self.key = digest(self._settings_key, recordings)

    def store(self, counted_words: Sequence[str]) -> FeatureStore:
        """Check the corpus, and return its feature store, before any LDA, extracting it if need be.

        Any of `counted_words` that is rare gets a warning.
        """
        key = digest(self.key, [each.words for each in self.utterances], counted_words)
        self.cache.get(
            "check", key, lambda _: require_valid(self.utterances, self.workers, counted_words)
        )
        return FeatureStore(self.cache.get("features", self.key, self._extract))

    def training_set(self, vocabulary: Vocabulary, topology: Topology) -> TrainingSet:
        """Return the training set for a model whose words are fixed, not warning of rare ones."""
        store = self.store(counted_words=())
        examples = make_examples(self.items, store.lengths, vocabulary, topology)
        return TrainingSet(store, examples, self.front_end, self.workers)

    def _extract(self, draft: Path) -> None:
        parts = None
        if self.front_end.extractor.is_slow:  # others are made about as fast as they are stored
            parts = KeptParts(self.cache, self._settings_key)
        extract_items(
            draft, self.items, self.front_end, self._augmenter, self.seed, self.workers, parts
        )
