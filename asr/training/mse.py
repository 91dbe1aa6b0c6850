"""Minimum string error training by generalised probabilistic descent (Chou, Lee and Juang).

With g(S) the best-path score of the string S, and S_1..S_N the best wrong strings,

    d = -g(reference) + log(mean_k exp(eta (g(S_k) + margin_k))) / eta
    loss = 1 / (1 + exp(-gamma d))

margin_k grows with the frames on which S_k and the reference say different words. Without it a
corpus that MLE already gets right would give no gradient.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from asr.corpus.vocabulary import Vocabulary
from asr.grammar.grammar import Grammar
from asr.grammar.transcripts import length_of
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.mixtures import Mixtures
from asr.hmm.statistics import Occupancy, Statistics
from asr.hmm.topology import OTHER, Topology
from asr.search.filler import floor_filler_at_pause
from asr.search.graph import Graph, LanguageWeights, compile_graph, transcript_graph
from asr.search.nbest import best_strings
from asr.search.viterbi import best_path
from asr.support.arrays import Array
from asr.support.parallel.workers import batches
from asr.support.progress import track
from asr.training.config import MseConfig
from asr.training.data.training_set import Example, TrainingSet
from asr.training.mle.head_body_tail import pooled, tied_gaussians

_SIGMA_STEP = 0.25  # relative to the other steps: its gradient holds z squared, so is far noisier
_CHUNK = 4  # strings that one worker takes from a batch
# Per batch, in standard deviations or nats, so that one odd string cannot wreck a state.
_LARGEST_MOVE = 0.25


@dataclass(eq=False)
class Loss:
    """The MSE loss, the string errors and the gradient's statistics, summed over strings.

    `statistics` weights each path's frames by d(loss)/d(path score).
    """

    statistics: Statistics
    loss: float = 0.0
    errors: int = 0

    def __iadd__(self, other: Self) -> Self:
        self.statistics += other.statistics
        self.loss += other.loss
        self.errors += other.errors
        return self


@dataclass(frozen=True, eq=False)
class Gradient:
    """The gradient of the MSE loss.

    It is with respect to means / sigma, log sigmas, and the logits of weights and self-loops.
    """

    means: Array
    log_sigmas: Array
    weight_logits: Array
    stay_logits: Array


class StringCriterion:
    """The MSE loss function, which sets a reference string against its N best competitors.

    They come from the task's `grammar`, which by default allows any string of the words.
    """

    def __init__(
        self,
        topology: Topology,
        weights: LanguageWeights,
        config: MseConfig,
        grammar: Grammar | None = None,
    ) -> None:
        self.topology = topology
        self.weights = weights
        self.config = config
        self.grammar = grammar or Grammar(Vocabulary(topology.words, {}))
        self._graphs: dict[int | None, Graph] = {}

    def add_string(
        self, total: Loss, model: AcousticModel, frames: Array, reference: tuple[int, ...]
    ) -> None:
        """Add an utterance's loss, error and statistics to `total`. `frames` is (t, dimensions)."""
        config = self.config
        likelihoods = model.log_likelihoods(frames)
        paused = np.zeros(len(frames), bool)
        if self.weights.filler.is_two_modes and self.topology.has_other:
            paused = floor_filler_at_pause(likelihoods)
        graph = self._graph(self._length(reference) if config.known_length else None)
        best = best_strings(graph, likelihoods, model.transitions, config.competitors + 1)
        competitors = [string for string, _ in best if string != reference][: config.competitors]
        if not competitors:
            return
        aligned = [self._align(model, likelihoods, string) for string in (reference, *competitors)]
        scores = np.array([s for s, _ in aligned])
        paths = np.array([p for _, p in aligned])
        paths[(self.topology.state_words[paths] == OTHER) & paused] = self.topology.background.start

        words = np.maximum(self.topology.state_words[paths], -1)
        boosted = config.eta * (scores[1:] + config.margin * (words[1:] != words[0]).sum(axis=1))
        shares = np.exp(boosted - boosted.max())
        distance = (boosted.max() + np.log(shares.mean())) / config.eta - scores[0]
        loss = 0.5 + 0.5 * np.tanh(0.5 * config.gamma * distance)
        total.loss += loss
        total.errors += best[0].words != reference

        slope = config.gamma * loss * (1 - loss)
        _add_paths(total.statistics, model.mixtures, frames, paths, slope * shares / shares.sum())

    def _length(self, string: tuple[int, ...]) -> int:
        return length_of([self.topology.words[word] for word in string], self.grammar)

    def _graph(self, length: int | None) -> Graph:
        if length not in self._graphs:
            constraint = self.grammar.constraint(None if length is None else (length, length))
            words = self.grammar.word_graph(constraint, scale=0)  # as `_align` scores the strings
            self._graphs[length] = compile_graph(words, self.topology, self.weights)
        return self._graphs[length]

    def _align(
        self, model: AcousticModel, likelihoods: Array, string: tuple[int, ...]
    ) -> tuple[float, Array]:
        graph = transcript_graph(self.topology, string, self.weights.filler)
        path = best_path(graph, likelihoods, model.transitions)
        assert path is not None
        return path.score + self.weights.score(string), path.states


def _add_paths(
    statistics: Statistics, mixtures: Mixtures, frames: Array, paths: Array, weights: Array
) -> None:
    """Accumulate the gradient's statistics along the state paths of one utterance.

    Each competitor, `paths[1:]`, is added at its weight in `weights`, and the reference `paths[0]`
    is subtracted. Frames on which the two are in the same state cancel, and are skipped.
    """
    differs = paths[1:] != paths[0]
    competitor, times = np.nonzero(differs)
    against = np.flatnonzero(differs.any(axis=0))
    occupancy = Occupancy(
        np.concatenate([times, against]),
        np.concatenate([paths[competitor + 1, times], paths[0, against]]),
        np.concatenate([weights[competitor], -(weights @ differs)[against]]),
    )
    statistics.add(mixtures, frames, occupancy)
    path, times = np.nonzero(np.diff(paths, append=-1))
    signed = np.concatenate([[-weights.sum()], weights])
    statistics.exits += np.bincount(paths[path, times], signed[path], len(statistics.exits))


def shard_loss(data: TrainingSet, model: AcousticModel, criterion: StringCriterion) -> Loss:
    """Sum the MSE loss and its statistics over one shard."""
    total = Loss(Statistics.zeros(model.mixtures))
    for example in data.examples:
        criterion.add_string(total, model, data.frames(example), example.string)
    return total


def gradient(model: AcousticModel, statistics: Statistics) -> Gradient:
    """Compute the gradient of the MSE loss from its accumulated statistics.

    With z = (x - mean) / sigma and responsibility r, frames add r z, r (z^2 - 1) and r - w.
    """
    mixtures = model.mixtures
    frames = mixtures.state_totals(statistics.counts)
    return Gradient(
        statistics.shifts / np.sqrt(mixtures.variances),
        statistics.squares / mixtures.variances - statistics.counts[:, None],
        statistics.counts - mixtures.weights * np.repeat(frames, mixtures.sizes),
        frames * (1 - model.stay) - statistics.exits,
    )


def descend(
    model: AcousticModel, slope: Gradient, step: float, config: MseConfig, floor: Array
) -> AcousticModel:
    """Take one step of gradient descent. `floor` (dimensions,) is the variances' lower bound."""
    mixtures = model.mixtures

    def move(name: str, values: Array, groups: Array | None) -> Array:
        if name not in config.update:
            return np.zeros_like(values)
        if groups is not None:  # contexts move together too, or the unseen would be left behind
            values = 0.5 * (values + pooled(values, groups))
        return np.clip(-step * values, -_LARGEST_MOVE, _LARGEST_MOVE)

    contexts = model.topology.context_states > 0
    gaussians = tied_gaussians(model) if contexts else None
    states = model.topology.tied_states if contexts else None
    means = mixtures.means + np.sqrt(mixtures.variances) * move("means", slope.means, gaussians)
    log_sigmas = _SIGMA_STEP * move("variances", slope.log_sigmas, gaussians)
    variances = mixtures.variances * np.exp(2 * log_sigmas)
    weights = mixtures.weights * np.exp(move("weights", slope.weight_logits, gaussians))
    odds = model.stay / (1 - model.stay) * np.exp(move("transitions", slope.stay_logits, states))
    floor = np.minimum(floor, mixtures.variances)
    moved = Mixtures(
        means, np.maximum(variances, floor), mixtures.normalized(weights), mixtures.offsets
    )
    return AcousticModel(model.topology, moved, np.clip(odds / (1 + odds), 1e-4, 1 - 1e-4))


def _even_chunks(batch: Sequence[Example]) -> list[list[Example]]:
    """Divide a batch into chunks of nearly equal frames, as every worker waits for the slowest."""
    chunks: list[list[Example]] = [[] for _ in range(0, len(batch), _CHUNK)]
    for example in sorted(batch, key=lambda each: -each.length):
        min(chunks, key=lambda chunk: sum(each.length for each in chunk)).append(example)
    return chunks


def run_epoch(
    model: AcousticModel,
    data: TrainingSet,
    criterion: StringCriterion,
    floor: Array,
    epoch: int,
    seed: int,
) -> tuple[AcousticModel, float, float]:
    """Run one epoch of MSE training, and return the model, the mean loss and the string error rate.

    `epoch` counts from 0. The step falls linearly to zero over all the epochs.
    """
    config = criterion.config
    order = np.random.default_rng([seed, epoch]).permutation(len(data.examples))
    groups = batches([data.examples[i] for i in order], config.batch)
    loss = errors = 0.0
    for number, batch in enumerate(track(groups, f"MSE, epoch {epoch + 1}", len(groups))):
        parts = data.map(shard_loss, model, criterion, groups=_even_chunks(batch))
        total = functools.reduce(Loss.__iadd__, parts)
        step = config.step * (1 - (epoch + number / len(groups)) / config.epochs)
        model = descend(model, gradient(model, total.statistics), step, config, floor)
        loss = loss + total.loss
        errors = errors + total.errors
    return model, float(loss / len(order)), errors / len(order)
