"""MLE that starts from the scenes' labels, in place of a flat start.

Every state of a phone is a class for LDA and gets Gaussians of its own, in other speech too. So the
projection keeps what tells "road" from "oh", and other speech is modelled as finely as the words.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from asr.features.extractor import OTHER_CLASS, PAUSE_CLASS
from asr.features.lda import discriminant_directions, lda_input, scatter_matrices
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.config import HmmConfig
from asr.hmm.mixtures import Mixtures, offsets_of
from asr.hmm.topology import Topology
from asr.pretraining.scenes.aligned_corpus import PHONE_STATE, WORD_STATE
from asr.pretraining.scenes.stored import spoken
from asr.support.arrays import Array
from asr.support.errors import DataError
from asr.support.wording import name_some
from asr.training.config import MleConfig
from asr.training.data.training_set import Example, TrainingSet
from asr.training.mle.per_word import Segment
from asr.training.mle.trainer import MleTrainer

_QUIETEST_DB = -60
_LEAST_FRAMES = 20  # for a class of other speech to get a Gaussian


class LabelledMleTrainer(MleTrainer):
    """An MLE trainer whose initial model comes from frame labels, and not from a flat start.

    `labels[item]` is (frames, 3), as `StoredScenes` has them.
    """

    def __init__(
        self, data: TrainingSet, shape: HmmConfig, config: MleConfig, labels: Sequence[Array]
    ) -> None:
        super().__init__(data, shape, config)
        self._labels = labels
        # The classes: the pause at each loudness, then the phones' states, then the words' own.
        self._pauses = max(1, shape.background_mixtures // shape.mixtures)
        phone_states = 1 + max(each[:, PHONE_STATE].max() for each in labels)
        word_states = 1 + max(each[:, WORD_STATE].max() for each in labels)
        self._first_word = self._pauses + phone_states
        self._count = self._first_word + word_states

    def first_model(self, topology: Topology) -> tuple[AcousticModel, Array]:
        segments: dict[int, list[Segment]] = defaultdict(list)
        for example in self.data.examples:
            for word, start, end in spoken(self._labels[example.item]):
                segments[word].append((example, start, end))
        unheard = [word for number, word in enumerate(topology.words) if number not in segments]
        if unheard:
            raise DataError(f"no scene has {name_some(unheard)}; raise scenes.hours")
        own = [self._word_classes(segments[word]) for word in range(len(topology.words))]
        counts = [min(len(each), self.state_count(segments[word])) for word, each in enumerate(own)]
        topology = replace(topology, word_states=tuple(counts))
        self.data = self.data.subset([each for each in self.data.examples if each.fits(topology)])
        self._learn_projection()

        frames, means, variance = self._class_moments()
        classes = [np.arange(self._pauses)]  # of each state
        if topology.has_other:
            phones = np.arange(self._pauses, self._first_word)
            classes.append(phones[frames[phones] >= min(_LEAST_FRAMES, frames[phones].max())])
        for word_classes, states in zip(own, topology.word_states, strict=True):
            classes += np.array_split(word_classes, states)
        rows = np.concatenate(classes)
        offsets = offsets_of(np.array([len(each) for each in classes]))
        mixtures = Mixtures(means[rows], np.tile(variance, (len(rows), 1)), frames[rows], offsets)
        mixtures = replace(mixtures, weights=mixtures.normalized(frames[rows] + 1))
        _, overall_variance = self.data.moments()
        self.floor = self.config.variance_floor * overall_variance
        model = AcousticModel(topology, mixtures, np.full(topology.state_count, 0.7))
        return model, mixtures.sizes * self.shape.mixtures

    def _word_classes(self, segments: Sequence[Segment]) -> Array:
        states = [self._labels[each.item][start:end, WORD_STATE] for each, start, end in segments]
        return self._first_word + np.unique(np.concatenate(states))

    def _classes(self, example: Example) -> Array:
        """Return each frame's class, (frames,), which is negative where its sound is unknown."""
        kinds, word_states, phones = self._labels[example.item].T
        quietness = self.data.store[example.item].levels / _QUIETEST_DB * self._pauses
        pauses = quietness.astype(np.int64).clip(0, self._pauses - 1)
        return np.select(
            [kinds == PAUSE_CLASS, kinds > OTHER_CLASS, phones >= 0],
            [pauses, self._first_word + word_states, self._pauses + phones],
            -1,
        )

    def _learn_projection(self) -> None:
        data = self.data
        config = self.data.front_end.config
        if config.lda:
            labelled = (
                (lda_input(data.frames(each), config), self._classes(each))
                for each in data.examples
            )
            scatters = scatter_matrices(labelled, self._count)
            directions = discriminant_directions(*scatters, config.lda)
            self.data = replace(data, front_end=data.front_end.with_projection(directions))

    def _class_moments(self) -> tuple[Array, Array, Array]:
        """Return class counts, class means, (classes, dimensions), and within-class variance."""
        width = self.data.front_end.dimensions()
        counts = np.zeros(self._count)
        sums = np.zeros((self._count, width))
        squares = 0.0
        for example in self.data.examples:
            classes = self._classes(example)
            is_known = classes >= 0
            frames = self.data.frames(example)[is_known].astype(np.float64)
            counts += np.bincount(classes[is_known], minlength=self._count)
            np.add.at(sums, classes[is_known], frames)
            squares += np.square(frames).sum(axis=0)
        means = sums / np.maximum(counts, 1)[:, None]
        variance = (squares - (sums * means).sum(axis=0)) / counts.sum()
        return counts, means, variance + 1e-6
