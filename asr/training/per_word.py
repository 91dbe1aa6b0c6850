"""Baum-Welch on each word's own examples, through hmmlearn."""

import functools
from collections.abc import Iterable

import numpy as np

from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.mixtures import Mixtures, join_mixtures
from asr.hmm.topology import Topology
from asr.support.arrays import Array
from asr.support.workers import single_threaded_blas
from asr.training.baum_welch import force_align
from asr.training.config import MleConfig
from asr.training.flat_start import spread_evenly
from asr.training.training_set import Example, TrainingSet

Segment = tuple[Example, int, int]  # its first frame, and the one after its last


def cut_words(data: TrainingSet, model: AcousticModel) -> list[list[Segment]]:
    """Align the transcripts, and list each word's segments."""
    segments: list[list[Segment]] = [[] for _ in model.topology.words]
    for word, segment in data.sum(_cut_shard, model):
        segments[word].append(segment)
    return segments


def _cut_shard(data: TrainingSet, model: AcousticModel) -> list[tuple[int, Segment]]:
    found = []
    for example in data.examples:
        path = force_align(model, data.frames(example), example.words)
        for word, (start, end) in zip(path.words.tolist(), path.spans.tolist(), strict=True):
            found.append((word, (example, start, end)))
    return found


def fit_words(
    model: AcousticModel,
    topology: Topology,
    segments: Iterable[list[Segment]],
    data: TrainingSet,
    floor: Array,
    config: MleConfig,
) -> AcousticModel:
    """New word models with the states of `topology`; the background stays that of `model`."""
    tasks = (
        (states, [data.frames(e)[a:b].copy() for e, a, b in _sample(own, states, config)])
        for states, own in zip(topology.word_states, segments, strict=True)
    )
    fitted = list(data.workers.map(functools.partial(_fit_word, floor, config), tasks))
    shared = np.flatnonzero(model.topology.state_words < 0)
    mixtures = join_mixtures([model.mixtures.select(shared), *(word for word, _ in fitted)])
    stay = np.concatenate([model.stay[shared], *(stay for _, stay in fitted)])
    return AcousticModel(topology, mixtures, stay)


def _sample(segments: list[Segment], states: int, config: MleConfig) -> list[Segment]:
    """A few examples from across the corpus are enough: embedded passes over all of it follow."""
    usable = [(example, start, end) for example, start, end in segments if end - start >= states]
    count = min(config.word_examples, len(usable))
    return [usable[i * len(usable) // count] for i in range(count)]


def _fit_word(
    floor: Array, config: MleConfig, task: tuple[int, list[Array]]
) -> tuple[Mixtures, Array]:
    from asr.hmm.word_hmm import WordHMM

    states, examples = task
    frames, lengths = np.concatenate(examples), [len(example) for example in examples]
    labels = np.concatenate([spread_evenly(np.arange(states), length) for length in lengths])
    start = Mixtures(
        np.array([frames[labels == state].mean(axis=0, dtype=float) for state in range(states)]),
        np.tile(np.maximum(frames.var(axis=0, dtype=float), floor), (states, 1)),
        np.ones(states),
        np.arange(states + 1),
    )
    stay = np.full(states, max(0.1, 1 - states / np.mean(lengths)))
    hmm = WordHMM.from_states(start, stay, min_covar=floor, n_iter=config.word_iterations)
    with single_threaded_blas():
        return hmm.fit(frames, lengths).to_states()
