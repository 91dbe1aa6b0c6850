"""Fitting models to speakers: speaker-adaptive training, and adaptation to labelled recordings."""

from dataclasses import replace

import numpy as np

from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.statistics import gaussian_occupancy
from asr.hmm.transforms import TransformStatistics, fmllr_statistics, identity_prior
from asr.support.arrays import Array
from asr.support.workers import batches
from asr.training.baum_welch import expect, posteriors
from asr.training.training_set import Example, TrainingSet

_SPEAKERS_PER_TASK = 8
_MEAN_PRIOR = 10.0  # frames that a Gaussian's old mean is worth against a user's recordings


def with_speaker_transforms(data: TrainingSet, model: AcousticModel, prior: float) -> TrainingSet:
    """The same data with each speaker's fMLLR transform, `prior` frames from the identity."""
    by_speaker: dict[str, list[Example]] = {}
    for example in data.examples:
        by_speaker.setdefault(example.speaker, []).append(example)
    tasks = batches(list(by_speaker.values()), _SPEAKERS_PER_TASK)
    groups = [[example for examples in task for example in examples] for task in tasks]
    start = identity_prior(model.mixtures).scaled(prior)
    transforms: dict[str, Array] = {}
    for part in data.map(_estimate_transforms, model, start, groups=groups):
        transforms |= part
    return replace(data, speaker_transforms=transforms)


def _estimate_transforms(
    data: TrainingSet, model: AcousticModel, start: TransformStatistics
) -> dict[str, Array]:
    totals: dict[str, TransformStatistics] = {}
    for example in data.examples:
        frames = data.frames(example)
        states = posteriors(model, frames, example.words).occupancy
        shares = gaussian_occupancy(model.mixtures, frames, states)
        plain = data.front_end.project(data.store[example.item].values)
        found = fmllr_statistics(model.mixtures, plain, shares)
        totals[example.speaker] = totals.get(example.speaker, start) + found
    return {speaker: total.solve().astype(np.float32) for speaker, total in totals.items()}


def adapt_means(model: AcousticModel, data: TrainingSet, passes: int = 3) -> AcousticModel:
    """Move the means toward `data`.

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
