"""A classifier's confidence: a softmax of its scores, at a scale fitted by cross-validation."""

import numpy as np

from asr.recognizer.companions.classifier import Classifier
from asr.recognizer.companions.labelled import Labelled
from asr.support.arrays import Array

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
