"""Moving Gaussians' means toward recordings, as far as the evidence for each warrants.

A word that is built from phones is right on average over words and languages. Its recordings show
how it differs, but also how their speakers do. So the fewer people said it, the less it moves.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.statistics import Statistics
from asr.support.arrays import Array
from asr.training.data.training_set import TrainingSet
from asr.training.mle.baum_welch import expect

PRIOR_FRAMES = 10.0  # that a Gaussian's old mean is worth
_PRIOR_SPEAKERS = 40  # who earn a word half of its offset


def toward_recordings(
    model: AcousticModel, prior_means: Array, statistics: Statistics, freedom: Array | float = 1.0
) -> AcousticModel:
    """Give each Gaussian its prior mean, plus an offset toward the mean of its frames (MAP).

    `statistics` were gathered by `model`. `freedom`, (gaussians, 1), shrinks the offsets further.
    """
    mixtures = model.mixtures
    counts = statistics.counts[:, None]
    offsets = (statistics.shifts + counts * (mixtures.means - prior_means)) / (
        counts + PRIOR_FRAMES
    )
    return replace(model, mixtures=replace(mixtures, means=prior_means + freedom * offsets))


def with_offsets(
    model: AcousticModel, data: TrainingSet, freedom: Array, passes: int
) -> AcousticModel:
    """Fit each Gaussian's offset, and the mixtures' weights, by `passes` of Baum-Welch."""
    prior_means = model.mixtures.means
    for _ in range(passes):
        statistics = data.sum(expect, model).statistics
        weights = statistics.estimate_mixtures(model.mixtures, 0.0).weights
        shrunk = model.mixtures.weights + freedom[:, 0] * (weights - model.mixtures.weights)
        model = toward_recordings(model, prior_means, statistics, freedom)
        model = replace(model, mixtures=replace(model.mixtures, weights=shrunk))
    return model


def freedom_by_speakers(model: AcousticModel, speakers: Mapping[int, int]) -> Array:
    """Compute the share of its offset that each Gaussian takes, (gaussians, 1).

    `speakers` counts those who said each word, or PAUSE or OTHER.
    """
    by_state = np.array([speakers.get(word, 0) for word in model.topology.state_words.tolist()])
    by_gaussian = np.repeat(by_state, model.mixtures.sizes)[:, None]
    return by_gaussian / (by_gaussian + _PRIOR_SPEAKERS)
