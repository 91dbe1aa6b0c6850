"""The cached stages that prepare a corpus and noise recordings for making scenes."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np

from asr.audio.source import AudioSource
from asr.corpus.layouts.detection import read_inputs
from asr.corpus.vocabulary import Vocabulary
from asr.features.network.log_mel import FRAME, RATE
from asr.grammar.lexicon.tables import table
from asr.pretraining.config import SourcesConfig
from asr.pretraining.scenes.aligned_corpus import AlignedCorpus, write_alignments, write_recordings
from asr.pretraining.scenes.augment import SceneAugmenter
from asr.pretraining.scenes.pronunciation import pronounce
from asr.pretraining.scenes.writer import SceneWriter
from asr.support.arrays import Array
from asr.support.errors import ConfigError
from asr.support.storage.cache import FEATURE_CODE, code_digest, digest
from asr.training.data.examples import require_transcripts
from asr.training.stages.job import TrainingJob

_NOISE_PIECE = 40 * RATE
_SCENE_CODE = ("hmm", "search", "grammar", "training/mle", "pretraining/scenes")


class SceneSources:
    """The aligned corpus, writers and augmenter that make scenes, each prepared when first needed.

    `key` is their cache key, known before they are made. `section` names the config section in
    messages. Given each utterance's eSpeak NG voice in `voices`, they are aligned in the phones
    that languages share.
    """

    def __init__(
        self,
        job: TrainingJob,
        vocabulary: Vocabulary,
        config: SourcesConfig,
        section: str,
        voices: Sequence[str] | None = None,
    ) -> None:
        training = job.training
        require_transcripts([*training, *job.validation], job.workers)
        noise_paths = [path.expanduser() for path in config.noise]
        missing = [path for path in config.noise if not path.expanduser().exists()]
        if missing:
            raise ConfigError(
                f"{section}.noise: {missing[0]}: no such file or folder; give your own recordings "
                f"of noise and music, or set {section}.noise=[] to use made-up noise alone"
            )
        pronounce([], config.language, section)  # a wrong one is refused before the work
        self._utterances = [*training, *job.validation]
        self._trained = len(training)
        self._vocabulary = vocabulary
        self._config = config
        self._voices = voices
        self._cache = job.cache
        self._workers = job.workers
        self._transcripts = [vocabulary.spell(each.words or ()) for each in self._utterances]
        self._noises = [each.audio for each in read_inputs(noise_paths)]
        self._sounds = [each.audio for each in training if each.words == ()]

        code = code_digest(*FEATURE_CODE, *_SCENE_CODE)
        self._audio_key = digest(code, [each.audio.fingerprint() for each in self._utterances])
        forms = vocabulary.numerals, vocabulary.written, vocabulary.rules, vocabulary.types
        words = vocabulary.words, forms, config.language, config.hesitations
        shared = [voices, table("phones")] if voices else None
        self._labels_key = digest(self._audio_key, self._transcripts, words, shared)
        tags = "corpus", "speech", "language"
        speakers = [(each.speaker, *map(each.tags.get, tags)) for each in training]
        noises = [each.fingerprint() for each in self._noises]
        self.key = digest(self._labels_key, speakers, noises)

    @cached_property
    def corpus(self) -> AlignedCorpus:
        """The force-aligned training and validation utterances, from the cache if possible."""

        def read(folder: Path) -> None:
            write_recordings(folder, self._utterances, self._workers)

        recordings = self._cache.get("recordings", self._audio_key, read)

        def align(folder: Path) -> None:
            write_alignments(
                folder,
                recordings,
                self._transcripts,
                self._vocabulary,
                self._config,
                self._workers,
                self._voices,
            )

        labels = self._cache.get("alignments", self._labels_key, align)
        return AlignedCorpus(recordings, labels)

    @cached_property
    def writer(self) -> SceneWriter:
        """The scene writer that draws on the training utterances."""
        return SceneWriter(self.corpus, self._utterances, range(self._trained))

    @cached_property
    def validation_writer(self) -> SceneWriter | None:
        """The scene writer that draws on the validation utterances, or None if none is aligned."""
        if not (self.corpus.tokens["utterance"] >= self._trained).any():
            return None
        chosen = range(self._trained, len(self._utterances))
        return SceneWriter(self.corpus, self._utterances, chosen)

    def augmenter(self, variety: int, seed: int) -> SceneAugmenter:
        """Build a scene augmenter, with `variety` sounds of each synthetic kind."""
        noises = _read_noise(self._noises)
        sounds = _read_noise(self._sounds)
        return SceneAugmenter(noises, sounds, self.writer, variety, np.random.default_rng(seed))


def _read_noise(sources: Sequence[AudioSource]) -> list[Array]:
    """Read noise recordings, with long ones cut into pieces so that they are drawn more often."""
    kept = []
    for source in sources:
        samples, _ = source.read(RATE)
        pieces = np.array_split(samples, 1 + len(samples) // _NOISE_PIECE)
        kept += [piece for piece in pieces if len(piece) > FRAME and piece.std()]
    return kept
