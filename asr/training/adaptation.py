"""Speaker adaptation: fitting a trained model to a few transcribed recordings, by MLLR and MAP."""

from dataclasses import replace

import numpy as np

from asr.hmm.acoustic_model import AcousticModel
from asr.training.baum_welch import expect
from asr.training.training_set import TrainingSet

_MEAN_PRIOR = 10.0  # frames that a Gaussian's old mean is worth against a user's recordings


def adapt_means(model: AcousticModel, data: TrainingSet, passes: int = 3) -> AcousticModel:
    """Adapt the Gaussians' means to `data`, by MLLR and then MAP.

    One linear map moves them all, so that words which were not recorded gain too (MLLR). Then
    each moves toward its own frames, as far as their number warrants (MAP).
    """
    mixtures, adapted = model.mixtures, model
    extended = np.column_stack([mixtures.means, np.ones(len(mixtures.means))])
    for _ in range(passes):
        statistics = data.sum(expect, adapted).statistics
        counts = statistics.counts[:, None]
        sums = statistics.shifts + counts * adapted.mixtures.means
        # Every Gaussian has a share of a prior which says that its mean is right already.
        prior = _MEAN_PRIOR * extended.shape[1] / len(counts)
        weights = (counts + prior) / mixtures.variances
        targets = (sums + prior * mixtures.means) / mixtures.variances
        means = np.empty_like(mixtures.means)
        for d in range(means.shape[1]):
            gram = (extended.T * weights[:, d]) @ extended
            means[:, d] = extended @ np.linalg.lstsq(gram, targets[:, d] @ extended)[0]
        means = (sums + _MEAN_PRIOR * means) / (counts + _MEAN_PRIOR)
        adapted = replace(model, mixtures=replace(mixtures, means=means))
    return adapted
