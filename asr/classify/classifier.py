"""What the three classifiers have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np

from asr.classify.labelled import Labelled
from asr.features.extractor import Features
from asr.support.arrays import Array


class Token(NamedTuple):
    """One spoken word: its features, its pre-emphasised samples, and each frame's last sample."""

    features: Features
    signal: Array
    frame_ends: Array


@dataclass(frozen=True, eq=False)
class Classifier(ABC):
    """Every field after `config` is an array, stored in the model file under the field's name."""

    config: Any

    @staticmethod
    @abstractmethod
    def observe(features: Features, config: Any) -> Array:
        """What the classifier keeps of a word's features."""

    @classmethod
    @abstractmethod
    def fit(cls, data: Labelled, config: Any) -> Self:
        """Train on observations."""

    @abstractmethod
    def scores(self, observation: Array) -> Array:
        """A score for each class, (classes,); the highest wins."""

    @abstractmethod
    def summary(self) -> str:
        """The model's size, for people to read."""

    @classmethod
    @abstractmethod
    def layout(cls, config: Any, classes: int, width: int) -> dict[str, "Stored"]:
        """What each array must be like, for feature vectors of `width` values."""

    def refit(self, data: Labelled) -> Self:
        """The like of this classifier, with scores on the same scale, from other data."""
        return self.fit(data, self.config)

    def classify(self, token: Token) -> Array:
        """The scores of a spoken word."""
        return self.scores(self.observe(token.features, self.config))

    def to_arrays(self) -> dict[str, Array]:
        return {field.name: getattr(self, field.name) for field in fields(self)[1:]}

    @classmethod
    def from_arrays(cls, arrays: dict[str, Array], config: Any, classes: int, width: int) -> Self:
        """The inverse of `to_arrays`. Raises ValueError or KeyError if they are unsound."""
        layout = cls.layout(config, classes, width)
        return cls(config, **{name: form.take(arrays, name) for name, form in layout.items()})


class Stored(NamedTuple):
    """The shape of a stored array, and the range of its values."""

    shape: tuple[int, ...]
    least: float = -1e18
    most: float = 1e18

    def take(self, arrays: dict[str, Array], name: str) -> Array:
        values = arrays[name].astype(np.float64)
        if values.shape != self.shape or not np.all((self.least <= values) & (values <= self.most)):
            raise ValueError(f"'{name}' has the wrong shape, or values out of range")
        return values
