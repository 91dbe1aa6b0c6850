"""The base class of the three isolated-word classifiers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np

from asr.features.extractor import Features
from asr.recognizer.companions.labelled import Labelled
from asr.support.arrays import Array


class Token(NamedTuple):
    """One spoken word: its features, its pre-emphasised samples, and each frame's last sample."""

    features: Features
    signal: Array
    frame_ends: Array


@dataclass(frozen=True, eq=False)
class Classifier(ABC):
    """Base class of the classifiers that score a whole word without HMMs.

    Every field after `config` is an array, stored in the model file under the field's name.
    """

    config: Any

    @staticmethod
    @abstractmethod
    def observe(features: Features, config: Any) -> Array:
        """Reduce a word's features to the observation that is trained on and scored."""

    @classmethod
    @abstractmethod
    def fit(cls, data: Labelled, config: Any) -> Self:
        """Train a classifier on labelled observations."""

    @abstractmethod
    def scores(self, observation: Array) -> Array:
        """Score an observation against each class, (classes,). The highest wins."""

    @abstractmethod
    def summary(self) -> str:
        """Describe the model's size, for people to read."""

    @classmethod
    @abstractmethod
    def layout(cls, config: Any, classes: int, width: int) -> dict[str, "Stored"]:
        """Return each stored array's shape and range, for feature vectors of `width` values."""

    def refit(self, data: Labelled) -> Self:
        """Train a classifier like this one on other data, with scores on the same scale."""
        return self.fit(data, self.config)

    def classify(self, token: Token) -> Array:
        """Score a spoken word against each class, (classes,)."""
        return self.scores(self.observe(token.features, self.config))

    def to_arrays(self) -> dict[str, Array]:
        """Return the arrays for a model file, by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)[1:]}

    @classmethod
    def from_arrays(cls, arrays: dict[str, Array], config: Any, classes: int, width: int) -> Self:
        """Rebuild a classifier from its arrays. Raises ValueError or KeyError if unsound."""
        layout = cls.layout(config, classes, width)
        return cls(config, **{name: form.take(arrays, name) for name, form in layout.items()})


class Stored(NamedTuple):
    """The shape of a stored array, and the range of its values."""

    shape: tuple[int, ...]
    least: float = -1e18
    most: float = 1e18

    def take(self, arrays: dict[str, Array], name: str) -> Array:
        """Return `arrays[name]` as float64. Raises ValueError if its shape or range is wrong."""
        values = arrays[name].astype(np.float64)
        if values.shape != self.shape or not np.all((self.least <= values) & (values <= self.most)):
            raise ValueError(f"'{name}' has the wrong shape, or values out of range")
        return values


_SHARPNESSES = np.geomspace(0.01, 1000, 101)  # per typical spread of one word's scores


def log_posteriors(scores: Array, scale: float) -> Array:
    """Compute log posteriors: the log softmax of `scale` * `scores`, over the last axis."""
    below = scale * (scores - scores.max(axis=-1, keepdims=True))
    return below - np.log(np.exp(below).sum(axis=-1, keepdims=True))


def fit_scale(scores: Array, labels: Array) -> float:
    """Find the softmax scale at which the top class's posterior best predicts whether it is right.

    `scores` is (examples, classes). The targets stop short of 0 and 1 by Laplace's rule, so a few
    examples without an error do not make the model certain.
    """
    right = scores.argmax(axis=1) == labels
    targets = (len(labels) * right + 1) / (len(labels) + 2)

    def loss(scale: float) -> float:
        chances = np.clip(np.exp(log_posteriors(scores, scale).max(axis=1)), 1e-9, 1 - 1e-9)
        return -float(targets @ np.log(chances) + (1 - targets) @ np.log1p(-chances))

    spread = max(float(np.median(scores.std(axis=1))), 1e-12)
    return float(min(_SHARPNESSES / spread, key=loss))


def cross_validated_scale(classifier: Classifier, data: Labelled) -> float | None:
    """Fit the softmax scale on held-out examples. Returns None if they are too few to hold out."""
    scores: list[Array] = []
    labels: list[int] = []
    for training, observations, held_labels in data.folds():
        scores += map(classifier.refit(training).scores, observations)
        labels += held_labels.tolist()
    return fit_scale(np.array(scores), np.array(labels)) if labels else None
