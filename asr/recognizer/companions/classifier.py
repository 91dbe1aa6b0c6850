"""The base class of the three isolated-word classifiers, and what they take in and store."""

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
    def layout(cls, config: Any, classes: int, width: int) -> dict[str, Stored]:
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
