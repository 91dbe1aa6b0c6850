"""Estimating the shared phone models from the scenes' labels, by ridge regression.

With one variance for all states, the least-squares means are those of maximum likelihood.
"""

from typing import NamedTuple

import numpy as np
from scipy.cluster.vq import kmeans2
from scipy.sparse import csr_array

from asr.features.extractor import PAUSE_CLASS
from asr.features.front_end import FrontEnd
from asr.grammar.lexicon.phone_models import BLOCKS, PARTS, PhoneModels, row_count, rows_of
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.mixtures import Mixtures, join_mixtures
from asr.hmm.topology import Topology
from asr.pretraining.scenes.aligned_corpus import PHONE_STATE, WORD_CLASS
from asr.pretraining.scenes.pronunciation import PHONE_STATES
from asr.pretraining.scenes.stored import StoredScenes
from asr.support.arrays import Array
from asr.support.parallel.workers import batches

# The frames that it takes to pull a row halfway from zero: a phone's own, and a neighbour's.
_PHONE_PRIOR = 1.0
_OFFSET_PRIOR = 100.0
_PAUSE_WEIGHT = 0.1  # in LDA, against all the phones
_CLUSTERED_FRAMES = 300_000
_FILLER_GAUSSIANS = 256
_FRAMES_A_GAUSSIAN = 100


class PhoneFit(NamedTuple):
    """The estimated phone models, with the within-class and between-class covariances for LDA.

    `within` is of the frames about their states' means, and `between` is of those means. So each
    phone in each context is a class, and the projection keeps what the neighbours change.
    """

    models: PhoneModels
    within: Array
    between: Array


def estimate_phones(scenes: StoredScenes) -> PhoneFit:
    """Fit the phone models to the scenes' labelled frames by ridge regression.

    They are a table whose rows add up to the mean of each phone in its context.
    """
    size = row_count()
    width = scenes.store[0].values.shape[1]
    gram = np.zeros((size, size))
    cross = np.zeros((size, width))
    squares = np.zeros((width, width))
    frames = 0
    pauses = 0
    pause_sum = np.zeros(width)
    for items in batches(range(len(scenes.labels)), 100):
        by_scene = [scenes.labels[item][:, PHONE_STATE] for item in items]
        states = np.concatenate(by_scene)
        values = np.concatenate([scenes.store[item].values for item in items])
        pauses = pauses + (states == 0).sum()
        pause_sum = pause_sum + values[states == 0].sum(0)
        rows = np.concatenate([labelled_rows(each) for each in by_scene])
        values = values[states > 0]
        design = _design_matrix(rows)
        gram += (design.T @ design).toarray()
        cross += design.T @ values
        frames = frames + len(rows)
        squares = squares + values.T @ values

    # All is about the mean of speech, so that a phone which nobody said is that.
    is_own = np.arange(size) < size // BLOCKS
    mean = cross[is_own].sum(axis=0) / frames
    cross -= np.outer(gram.diagonal(), mean)
    priors = np.where(is_own, _PHONE_PRIOR, _OFFSET_PRIOR)
    table = np.linalg.solve(gram + np.diag(priors), cross)
    between = table.T @ gram @ table / frames
    shared = table.T @ cross / frames
    within = squares / frames - np.outer(mean, mean) - shared - shared.T + between
    pause = pause_sum / max(pauses, 1) - mean
    table[is_own] += mean
    between += _PAUSE_WEIGHT * np.outer(pause, pause)
    return PhoneFit(PhoneModels(table.astype(np.float16)), within, between)


def _design_matrix(rows: Array) -> csr_array:
    """Make the matrix that adds up each state's three `rows`, (n, 3), of the phone table."""
    starts = 3 * np.arange(len(rows) + 1)
    ones = np.ones(rows.size, np.float32)
    return csr_array((ones, rows.ravel(), starts), (len(rows), row_count()))


def cluster_fillers(
    scenes: StoredScenes, front_end: FrontEnd, within: Array, pause_size: int
) -> AcousticModel:
    """Make a model of the pause and the filler, with no words, by k-means on their frames.

    All its Gaussians have the variance of a phone's state, whose covariance before LDA is `within`.
    """
    stride = 1 + scenes.store.lengths.sum() // _CLUSTERED_FRAMES
    items = range(0, len(scenes.labels), stride)
    frames = np.concatenate([front_end.project(scenes.store[item].values) for item in items])
    states = np.concatenate([scenes.labels[item][:, PHONE_STATE] for item in items])
    is_pause = np.concatenate([scenes.labels[item][:, WORD_CLASS] == PAUSE_CLASS for item in items])
    variance = front_end.project(front_end.project(within).T).diagonal() + 1e-6

    def clustered(own: Array, most: int) -> Mixtures:
        size = max(1, min(most, len(own) // _FRAMES_A_GAUSSIAN))
        means, members = kmeans2(own, size, minit="points", seed=0)
        counts = np.bincount(members, minlength=size) + 1
        variances = np.tile(variance, (size, 1))
        return Mixtures(means.astype(float), variances, counts / counts.sum(), np.array([0, size]))

    parts = [
        clustered(frames[is_pause], pause_size),
        clustered(frames[states > 0], _FILLER_GAUSSIANS),
    ]
    return AcousticModel(Topology((), (), has_other=True), join_mixtures(parts), np.full(2, 0.7))


def _phone_segments(states: Array) -> tuple[Array, Array]:
    """Find each phone's first frame and its number, from the aligner's `states`. A pause is 0."""
    phones = (np.maximum(states, 0) + PHONE_STATES - 1) // PHONE_STATES
    starts = np.flatnonzero(np.append(True, (np.diff(phones) != 0) | (np.diff(states) < 0)))
    return starts, phones[starts]


def labelled_rows(states: Array) -> Array:
    """Find the phone table's rows for each of the n frames that are in a phone, (n, 3).

    `states`, (frames,), are the aligner's: 0 in a pause, and negative where the sound is not known.
    Its three states to a phone come from other features, so a phone is cut in equal parts anew.
    """
    starts, in_order = _phone_segments(states)
    lengths = np.diff(starts, append=len(states))
    segments = np.repeat(np.arange(len(starts)), lengths)
    phones = in_order[segments]
    sequence = np.pad(in_order, 1)
    chosen = np.flatnonzero(phones)
    own = segments[chosen]
    parts = (PARTS * (chosen - starts[own] + 0.5) / lengths[own]).astype(np.int64)
    before = sequence[own]  # `sequence` has a pause at each end, so it is one place ahead
    after = sequence[own + 2]
    return rows_of(phones[chosen], before, after, parts)
