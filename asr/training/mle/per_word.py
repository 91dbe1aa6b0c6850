"""Baum-Welch on each word's own examples, through hmmlearn. The toolkit only cuts them out."""

import functools
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.mixtures import Mixtures, join_mixtures, single_gaussians
from asr.hmm.topology import OTHER, PAUSE, Topology
from asr.support.arrays import Array, runs
from asr.support.parallel.workers import single_threaded_blas
from asr.support.progress import track
from asr.training.config import MleConfig
from asr.training.data.training_set import Example, TrainingSet
from asr.training.mle.baum_welch import Convergence, force_align
from asr.training.mle.flat_start import even_shares, spread_evenly

Segment = tuple[Example, int, int]  # its first frame, and the one after its last
States = tuple[Mixtures, Array]  # one model's Gaussians and self-loops


@dataclass(eq=False)
class WordSegments:
    """The segments of each word, and of PAUSE and OTHER, with the log score of their alignment."""

    segments: dict[int, list[Segment]] = field(default_factory=lambda: defaultdict(list))
    log_likelihood: float = 0.0

    def add(self, example: Example, words: Iterable[int], spans: Array, owners: Array) -> None:
        """Add one utterance's segments: those of its words, and its runs of PAUSE and OTHER.

        `spans`, (words, 2), are the words' frames; `owners`, (frames,), labels all the rest.
        """
        for word, (start, end) in zip(words, spans.tolist(), strict=True):
            if word >= 0:
                self.segments[word].append((example, start, end))
        for label in (PAUSE, OTHER):
            self.segments[label] += [(example, start, end) for start, end in runs(owners == label)]

    def __iadd__(self, other: Self) -> Self:
        for label, segments in other.segments.items():
            self.segments[label] += segments
        self.log_likelihood += other.log_likelihood
        return self

    def sample(self, topology: Topology, count: int) -> "WordSegments":
        """Choose at most `count` segments of each word, spread across the corpus.

        PAUSE and OTHER get none, and a segment with fewer frames than states is not chosen.
        """
        chosen = WordSegments()
        for word, states in enumerate(topology.word_states):
            usable = _long_enough(self.segments[word], states)
            size = min(count, len(usable))
            chosen.segments[word] = [usable[i * len(usable) // size] for i in range(size)]
        return chosen


def cut_words(data: TrainingSet, model: AcousticModel) -> WordSegments:
    """Cut one shard's utterances into word segments by forced alignment."""
    cuts = WordSegments()
    for example in data.examples:
        path = force_align(model, data.frames(example), example.words)
        cuts.add(example, path.words.tolist(), path.spans, model.topology.state_words[path.states])
        cuts.log_likelihood += path.score
    return cuts


def cut_evenly(data: TrainingSet, topology: Topology) -> WordSegments:
    """Cut one shard's utterances into word segments uniformly, before any model can align them."""
    cuts = WordSegments()
    for example in data.examples:
        owners = np.full(example.length, PAUSE)
        spans = even_shares(topology, data, example)
        for word, (start, end) in zip(example.words, spans.tolist(), strict=True):
            owners[start:end] = word
        cuts.add(example, example.words, spans, owners)
    return cuts


def fit_words(
    model: AcousticModel,
    cuts: WordSegments,
    data: TrainingSet,
    floor: Array,
    config: MleConfig,
    afresh: Topology | None = None,
) -> AcousticModel:
    """Fit by hmmlearn the HMM of each word, and of the background, that `cuts` has segments of.

    They go on from `model`, or start `afresh` with one Gaussian in each state of that topology.
    """
    topology = afresh or model.topology
    labels = list(dict.fromkeys(topology.state_words.tolist()))

    def tasks() -> Iterator[tuple[States, list[Array]]]:
        for label in labels:
            own = np.flatnonzero(model.topology.state_words == label)
            size = topology.word_states[label] if label >= 0 else 1
            examples = _frames_of(_long_enough(cuts.segments[label], size), data)
            start = model.mixtures.select(own), model.stay[own]
            if afresh and examples:
                start = _even_start(examples, size, floor)
            yield start, examples

    fitted = list(data.workers.map(functools.partial(_fit, floor, config), tasks()))
    mixtures, stay = zip(*fitted, strict=True)
    return AcousticModel(topology, join_mixtures(list(mixtures)), np.concatenate(stay))


@dataclass(eq=False)
class WordByWord:
    """A trainer that alternates forced alignment and hmmlearn's `fit`, in place of embedded passes.

    `history` gets the log likelihood per frame of each round's alignment.
    """

    config: MleConfig
    history: list[dict[str, Any]] = field(default_factory=list)

    def run(
        self, model: AcousticModel, data: TrainingSet, floor: Array, passes: int | None = None
    ) -> AcousticModel:
        """Re-estimate `model` for `passes` or more Baum-Welch iterations, or to convergence."""
        config = self.config
        convergence = Convergence(self.history, config.tolerance)
        most = math.ceil(passes / config.word_iterations) if passes else config.iterations
        for _ in track(range(most), f"hmmlearn, {len(model.mixtures.weights)} Gaussians", most):
            cuts = data.sum(cut_words, model)
            model = fit_words(model, cuts, data, floor, config)
            per_frame = cuts.log_likelihood / sum(example.length for example in data.examples)
            if convergence.has_settled(per_frame) and not passes:
                break
        return model


def enough_of_each_word(examples: Sequence[Example], count: int) -> list[Example]:
    """Choose random examples that hold each word `count` times, where the corpus has as many."""
    seen: Counter[int] = Counter()
    chosen = []
    for place in np.random.default_rng(0).permutation(len(examples)).tolist():
        words = examples[place].words or (PAUSE,)
        if any(seen[word] < count for word in words):
            seen.update(words)
            chosen.append(place)
    return [examples[place] for place in sorted(chosen)]


def _long_enough(segments: list[Segment], states: int) -> list[Segment]:
    return [(example, start, end) for example, start, end in segments if end - start >= states]


def _frames_of(segments: list[Segment], data: TrainingSet) -> list[Array]:
    return [data.frames(example)[start:end].copy() for example, start, end in segments]


def _even_start(examples: list[Array], states: int, floor: Array) -> States:
    frames = np.concatenate(examples)
    lengths = [len(example) for example in examples]
    labels = np.concatenate([spread_evenly(np.arange(states), length) for length in lengths])
    means = [frames[labels == state].mean(axis=0, dtype=float) for state in range(states)]
    variance = np.maximum(frames.var(axis=0, dtype=float), floor)
    stay = max(0.1, 1 - states / np.mean(lengths))
    return single_gaussians(np.array(means), variance), np.full(states, stay)


def _fit(floor: Array, config: MleConfig, task: tuple[States, list[Array]]) -> States:
    from asr.hmm.word_hmm import WordHMM

    start, examples = task
    if not examples:
        return start
    hmm = WordHMM.from_states(*start, min_covar=floor, n_iter=config.word_iterations)
    if config.trainer != "embedded":  # which smooths in its own passes
        hmm.variance_smoothing = config.variance_smoothing
    with single_threaded_blas():
        return hmm.fit(np.concatenate(examples), [len(each) for each in examples]).to_states()
