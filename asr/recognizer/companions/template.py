"""Cepstral templates: centred words, compared frame by frame with each class's mean."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from asr.features.extractor import Features
from asr.recognizer.companions.classifier import Classifier, Stored
from asr.recognizer.companions.config import TemplateConfig
from asr.recognizer.companions.labelled import Labelled
from asr.support.arrays import Array


def centre_word(samples: Array, window: int, length: int) -> Array:
    """Pad with zeros or crop a word to `length` samples, with its centre of energy in the middle.

    The centre of gravity is that of the energies of consecutive windows of `window` samples.
    """
    word = samples - samples.mean()
    starts = np.arange(0, len(word), window)
    energies = np.add.reduceat(word**2, starts).astype(np.float64) + 1e-60
    middles = (starts + np.minimum(starts + window, len(word))) / 2
    shift = round(length / 2 - np.average(middles, weights=energies))
    kept = word[max(0, -shift) : length - shift]
    centred = np.zeros(length, np.float32)
    # With no mean left for the front end to remove, the padding stays silent.
    start = max(0, shift)
    centred[start : start + len(kept)] = kept - kept.mean()
    return centred


@dataclass(frozen=True, eq=False)
class Templates(Classifier):
    """A classifier that compares a word, frame by frame, with each class's mean template.

    `templates` is (classes, frames, dimensions). A score is minus the squared distance.
    """

    config: TemplateConfig
    templates: Array

    @staticmethod
    def observe(features: Features, config: TemplateConfig) -> Array:
        return features.values

    @classmethod
    def fit(cls, data: Labelled, config: TemplateConfig) -> Self:
        means = [np.mean(data.of_class(n), axis=0, dtype=np.float64) for n in range(data.classes)]
        return cls(config, np.array(means))

    def scores(self, observation: Array) -> Array:
        return -np.square(self.templates - observation).sum(axis=(1, 2))

    def summary(self) -> str:
        return f"{len(self.templates)} templates of {self.config.frames} frames"

    @classmethod
    def layout(cls, config: TemplateConfig, classes: int, width: int) -> dict[str, Stored]:
        return {"templates": Stored((classes, config.frames, width))}
