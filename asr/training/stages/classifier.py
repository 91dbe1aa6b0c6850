"""The stages of training a recogniser without HMMs: features, and then the classifier."""

import logging
from collections.abc import Sequence

import numpy as np

from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import find_vocabulary
from asr.features.extractor import Features
from asr.features.lda import discriminant_directions, lda_input, scatter_matrices
from asr.recognizer.companions.confidence import cross_validated_scale
from asr.recognizer.companions.config import ClassifierConfig, TemplateConfig
from asr.recognizer.companions.front_end import WordFrontEnd
from asr.recognizer.companions.labelled import Labelled
from asr.recognizer.isolated import CLASSIFIERS, IsolatedWordRecognizer
from asr.recognizer.model_file import open_stage, save_recognizer
from asr.support.arrays import Array
from asr.support.errors import DataError
from asr.support.storage.cache import code_digest, digest
from asr.support.wording import name_some
from asr.training.stages.features import FeatureStage
from asr.training.stages.job import TrainingJob

_log = logging.getLogger(__name__)
_PADDING_DB = -100  # only the zeros round a centred word are this far below its peak


class ClassifierTraining:
    """The cached training of an isolated-word classifier."""

    def __init__(self, job: TrainingJob) -> None:
        config = job.config
        utterances = job.training
        assert isinstance(config.model, ClassifierConfig)
        self.utterances = utterances
        self.config = config
        self.shape = config.model
        self.cache = job.cache
        self.vocabulary = find_vocabulary([each.words or () for each in utterances], config.model)
        self._require_single_words()
        shape = self.shape
        augment = config.augment.model_copy(update={"noise_only": 0})  # it has no class
        frames = shape.frames if isinstance(shape, TemplateConfig) else None
        cutting = [shape.endpoints, shape.endpoint_db, frames]  # how the word is cut out
        self.features = FeatureStage(
            utterances,
            WordFrontEnd(config.features, shape),
            augment,
            config.seed,
            job.cache,
            job.workers,
            extra_key=[cutting, code_digest("recognizer", "training/stages")],
        )

    def recognizer(self) -> IsolatedWordRecognizer:
        """Train the isolated-word recogniser, or load it from the cache."""
        config = self.config
        key = digest(
            self.features.key,
            [each.words for each in self.utterances],
            [config.features, config.model],
        )
        folder = self.cache.get(
            "classifier", key, lambda draft: save_recognizer(self._train(), draft / "model.asr")
        )
        return open_stage(IsolatedWordRecognizer, folder / "model.asr", config)

    def _require_single_words(self) -> None:
        strings = [
            each for each in self.utterances if len(self.vocabulary.spell(each.words or ())) > 1
        ]
        if not strings:
            return
        words = strings[0].words or ()
        remedy = "record each word alone, or use an HMM system such as baseline"
        if len(words) == 1:
            remedy = f"if '{words[0]}' is one word, list every word in model.vocabulary"
        others = f" (as do {len(strings) - 1} more)" if len(strings) > 1 else ""
        raise DataError(
            f"{strings[0].audio}: the transcript of '{strings[0].id}' has several words"
            f"{others}, but a '{self.shape.kind}' model learns one word per recording; {remedy}"
        )

    def _train(self) -> IsolatedWordRecognizer:
        config = self.config
        kind = CLASSIFIERS[self.shape.kind]
        features, labels, sources = self._examples()
        front_end = WordFrontEnd(config.features, self.shape, self._projection(features, labels))
        observations = [
            kind.observe(Features(front_end.project(values), levels), self.shape)
            for values, levels, _ in features
        ]
        copies = frozenset(n for n in range(1, len(sources)) if sources[n] is sources[n - 1])
        data = Labelled(observations, labels, [each.speaker for each in sources], copies)
        classifier = kind.fit(data, self.shape)
        scale = cross_validated_scale(classifier, data)
        if scale is None:
            _log.warning("too little data to hold any out, so confidence is not calibrated")
        return IsolatedWordRecognizer(config, self.vocabulary, front_end, classifier, scale or 0.0)

    def _examples(self) -> tuple[list[Features], Array, list[Utterance]]:
        """Return the features, class and utterance of each usable recording and perturbed copy."""
        items = self.features.items
        store = self.features.store(self.vocabulary.words)
        numbers: dict[tuple[str, ...], int] = {(w,): n for n, w in enumerate(self.vocabulary.words)}
        features = []
        labels = []
        sources = []
        left_out = []
        for place, (utterance, copy, _) in enumerate(items):
            assert utterance is not None
            words = self.vocabulary.spell(utterance.words or ())
            if words in numbers and store.lengths[place]:
                features.append(store[place])
                labels.append(numbers[words])
                sources.append(utterance)
            elif not copy:
                left_out.append(utterance.id)
        if left_out:
            _log.warning(
                "left out, being silent, too short or without a word of the vocabulary: "
                + name_some(left_out)
            )
        heard = set(labels)
        unheard = [word for n, word in enumerate(self.vocabulary.words) if n not in heard]
        if unheard:
            raise DataError(
                f"no usable recording has {name_some(unheard)}: all are silent or too short; "
                "record more"
            )
        return features, np.array(labels), sources

    def _projection(self, features: Sequence[Features], labels: Array) -> Array | None:
        """Learn the LDA projection, if any. There are no states, so its classes are words."""
        config = self.config.features
        if config.lda is None:
            return None
        labelled = (
            (lda_input(values, config), np.where(levels > _PADDING_DB, label, -1))
            for (values, levels, _), label in zip(features, labels, strict=True)
        )
        scatters = scatter_matrices(labelled, len(self.vocabulary.words))
        return discriminant_directions(*scatters, config.lda)
