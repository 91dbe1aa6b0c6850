"""The Bayes classifier: cepstra compressed to a fixed-size matrix, with a Gaussian per element."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from asr.features.extractor import Features
from asr.recognizer.companions.classifier import Classifier, Stored
from asr.recognizer.companions.config import BayesConfig
from asr.recognizer.companions.labelled import Labelled
from asr.support.arrays import Array

# From 1/2 to 4, nearest to 1 first, so that a tie leaves the sigmas most nearly as they are.
SIGMA_FACTORS = 2 ** (np.array(sorted(range(-8, 17), key=abs)) / 8)
_VARIANCE_FLOOR = 1e-6  # of the mean variance: 12 filters make the 12th MFCC a constant


def compress(values: Array, config: BayesConfig) -> Array:
    """Compress a word's features, (frames, n), to a fixed number of averages, (config.parts, n).

    A frame's change is its difference from the one before, and the first is given the mean.
    Frames that change little are dropped. The rest are cut into parts of equal accumulated
    change, and a frame on a border is shared between its parts, so that none is ever empty.
    """
    values = values.astype(np.float64)
    steps = np.abs(np.diff(values, axis=0))
    changes = (steps if config.compression == "absolute" else steps**2).sum(axis=1)
    if not changes.any():
        return np.tile(values[0], (config.parts, 1))
    usual = changes.mean()
    changes = np.concatenate([[usual], changes])
    kept = (changes >= config.drop_below * usual) & (changes > 0)
    values = values[kept]
    changes = changes[kept]
    ends = np.cumsum(changes)
    borders = np.linspace(0, ends[-1], config.parts + 1)[:, None]
    shares = np.diff(np.clip((borders - (ends - changes)) / changes, 0, 1), axis=0)
    return shares @ values / shares.sum(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class BayesRule(Classifier):
    """A classifier with an independent Gaussian for each element of a word's compressed features.

    `means` and `sigmas` are (classes, parts, dimensions). A score is log(prior * density).
    """

    config: BayesConfig
    means: Array
    sigmas: Array
    priors: Array
    sigma_factor: Array

    @staticmethod
    def observe(features: Features, config: BayesConfig) -> Array:
        return compress(features.values, config)

    @classmethod
    def fit(cls, data: Labelled, config: BayesConfig) -> Self:
        factor = config.sigma_factor or cls._choose_factor(data, config)
        return cls._estimate(data, config, factor)

    def refit(self, data: Labelled) -> Self:
        return self._estimate(data, self.config, float(self.sigma_factor))

    def scores(self, observation: Array) -> Array:
        return self.scores_by_factor(observation, self.sigma_factor)

    def summary(self) -> str:
        return (
            f"{len(self.means)} classes of {self.means[0].size} Gaussians, "
            f"sigmas scaled by {self.sigma_factor:.2f}"
        )

    @classmethod
    def layout(cls, config: BayesConfig, classes: int, width: int) -> dict[str, Stored]:
        return {
            "means": Stored((classes, config.parts, width)),
            "sigmas": Stored((classes, config.parts, width), least=1e-18),
            "priors": Stored((classes,), 1e-18, 1),
            "sigma_factor": Stored((), 0.01, 100),
        }

    def scores_by_factor(self, observation: Array, factors: Array) -> Array:
        """Score each class with the sigmas scaled by `factors`, of any shape: (..., classes)."""
        factors = factors[..., None]
        distances = np.square((observation - self.means) / self.sigmas).sum(axis=(1, 2))
        volumes = np.log(self.sigmas).sum(axis=(1, 2))
        volumes = volumes + observation.size * np.log(factors * np.sqrt(2 * np.pi))
        return np.log(self.priors) - volumes - distances / (2 * factors**2)

    @classmethod
    def _estimate(cls, data: Labelled, config: BayesConfig, factor: float) -> Self:
        groups = [np.array(data.of_class(label)) for label in range(data.classes)]
        counts = np.array([len(group) for group in groups])
        means = np.array([group.mean(axis=0) for group in groups])
        scatters = np.array([len(group) * group.var(axis=0) for group in groups])
        # Each class gets one example's worth of the variance of all, so one take is enough.
        overall = np.var(data.observations, axis=0)
        variances = (scatters + overall) / counts[:, None, None]
        sigmas = np.sqrt(np.maximum(variances, _VARIANCE_FLOOR * overall.mean() + 1e-20))
        return cls(config, means, sigmas, counts / counts.sum(), np.array(factor))

    @classmethod
    def _choose_factor(cls, data: Labelled, config: BayesConfig) -> float:
        """Choose the sigma factor with the fewest errors in cross-validation."""
        errors = np.zeros(len(SIGMA_FACTORS))
        for training, observations, labels in data.folds():
            rule = cls._estimate(training, config, 1)
            for observation, label in zip(observations, labels, strict=True):
                errors += rule.scores_by_factor(observation, SIGMA_FACTORS).argmax(axis=1) != label
        return float(SIGMA_FACTORS[errors.argmin()])
