"""Flat start: initial HMMs, with one Gaussian a state, from transcripts alone."""

from collections.abc import Callable

import numpy as np

from asr.features.normalization import speech_frames
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.mixtures import offsets_of, single_gaussians
from asr.hmm.statistics import Statistics, path_occupancy
from asr.hmm.topology import OTHER, Topology
from asr.support.arrays import Array
from asr.training.data.training_set import Example, TrainingSet

Labeller = Callable[[TrainingSet, Example], Array]


def flat_model(topology: Topology, mean: Array, variance: Array) -> AcousticModel:
    """Make a flat-start model, in which every state has the same single Gaussian."""
    states = topology.state_count
    mixtures = single_gaussians(np.tile(mean, (states, 1)), variance)
    return AcousticModel(topology, mixtures, np.full(states, 0.7))


def spread_evenly(chain: Array, frames: int) -> Array:
    """Assign a state of `chain` to each frame, in order and in equal shares."""
    return chain[np.arange(frames) * len(chain) // max(frames, 1)]


def even_labels(topology: Topology, data: TrainingSet, example: Example) -> Array:
    """Guess each frame's state, (frames,), by uniform segmentation.

    Quiet frames are background, and the rest are divided evenly among the transcript's states.
    """
    labels = np.zeros(example.length, np.int64)
    chains = [topology.other if word == OTHER else topology.body(word) for word in example.words]
    if chains:
        loud = speech_frames(data.store[example.item].levels)
        labels[loud] = spread_evenly(np.concatenate(chains), loud.sum())
    return labels


def even_shares(topology: Topology, data: TrainingSet, example: Example) -> Array:
    """Guess each word's start and end frame, (words, 2), by uniform segmentation.

    The loud frames are divided among the words in proportion to their numbers of states.
    """
    sizes = [1 if word == OTHER else topology.word_states[word] for word in example.words]
    loud = np.flatnonzero(speech_frames(data.store[example.item].levels))
    if len(loud) < sum(sizes):
        loud = np.arange(example.length)
    bounds = offsets_of(np.array(sizes)) * len(loud) // max(sum(sizes), 1)
    return np.column_stack([loud[bounds[:-1]], loud[bounds[1:] - 1] + 1])


def labelled_statistics(data: TrainingSet, model: AcousticModel, label: Labeller) -> Statistics:
    """Accumulate one shard's statistics from a hard alignment: `label` gives each frame's state."""
    statistics = Statistics.zeros(model.mixtures)
    for example in data.examples:
        states = label(data, example)
        statistics.add(model.mixtures, data.frames(example), path_occupancy(states))
        left = np.append(states[:-1][states[1:] != states[:-1]], states[-1])
        statistics.exits += np.bincount(left, minlength=len(statistics.exits))
    return statistics
