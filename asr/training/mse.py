"""Minimum string error training by generalised probabilistic descent (Chou, Lee and Juang).

With g(S) the best-path score of the string S, and S_1..S_N the best wrong strings,

    d = -g(reference) + log(mean_k exp(eta (g(S_k) + margin_k))) / eta
    loss = 1 / (1 + exp(-gamma d))

margin_k grows with the frames on which S_k and the reference say different words. Without it a
corpus that MLE already gets right would give no gradient.

A mean moves in three steps. `string_loss` gives the slope of the loss in each string's score.
`_add_paths` sums each frame's distance from the mean, weighted by that slope: positive along a
competitor's path, and negative along the reference's. `descend` steps against that sum. So a mean
moves toward the frames that the reference gave its state, and away from those a competitor gave it.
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
from asr.hmm.topology import OTHER, PAUSE, PAUSE_STATE, Topology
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
        competitors = [each.words for each in best if each.words != reference][: config.competitors]
        if not competitors:
            return

        # The first row of each of these is the reference's.
        aligned = [self._align(model, likelihoods, string) for string in (reference, *competitors)]
        scores = np.array([score for score, _ in aligned])
        paths = np.array([states for _, states in aligned])
        paths[(self.topology.state_words[paths] == OTHER) & paused] = PAUSE_STATE

        words = np.maximum(self.topology.state_words[paths], PAUSE)
        margins = config.margin * (words[1:] != words[0]).sum(axis=1)
        loss, slopes = string_loss(scores[0], scores[1:] + margins, config)
        total.loss += loss
        total.errors += best[0].words != reference
        _add_paths(total.statistics, model.mixtures, frames, paths, slopes)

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


def string_loss(reference: float, competitors: Array, config: MseConfig) -> tuple[float, Array]:
    """Compute one utterance's loss from its strings' scores, and its slope in each competitor's.

    Its slope in the reference's score is minus the sum of those.
    """
    sharpened = config.eta * competitors
    shares = np.exp(sharpened - sharpened.max())
    soft_maximum = (sharpened.max() + np.log(shares.mean())) / config.eta
    distance = soft_maximum - reference
    loss = 0.5 + 0.5 * np.tanh(0.5 * config.gamma * distance)  # the sigmoid, without overflow
    slope = config.gamma * loss * (1 - loss)
    return loss, slope * shares / shares.sum()


def _add_paths(
    statistics: Statistics, mixtures: Mixtures, frames: Array, paths: Array, weights: Array
) -> None:
    """Accumulate the gradient's statistics along the state paths of one utterance.

    Each competitor, `paths[1:]`, is added at its weight in `weights`, and the reference `paths[0]`
    is subtracted. Frames on which the two are in the same state cancel, and are skipped.
    """
    reference = paths[0]
    competitors = paths[1:]
    differs = competitors != reference
    rows, competitor_frames = np.nonzero(differs)
    reference_frames = np.flatnonzero(differs.any(axis=0))
    reference_weights = -(weights @ differs)[reference_frames]
    occupancy = Occupancy(
        frames=np.concatenate([competitor_frames, reference_frames]),
        owners=np.concatenate([competitors[rows, competitor_frames], reference[reference_frames]]),
        weights=np.concatenate([weights[rows], reference_weights]),
    )
    statistics.add(mixtures, frames, occupancy)

    rows, last_frames = np.nonzero(np.diff(paths, append=-1))  # at which a path leaves a state
    path_weights = np.concatenate([[-weights.sum()], weights])
    states = len(statistics.exits)
    statistics.exits += np.bincount(paths[rows, last_frames], path_weights[rows], states)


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
        means=statistics.shifts / np.sqrt(mixtures.variances),
        log_sigmas=statistics.squares / mixtures.variances - statistics.counts[:, None],
        weight_logits=statistics.counts - mixtures.weights * np.repeat(frames, mixtures.sizes),
        stay_logits=frames * (1 - model.stay) - statistics.exits,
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

    sigmas = np.sqrt(mixtures.variances)
    means = mixtures.means + sigmas * move("means", slope.means, gaussians)
    log_sigmas = _SIGMA_STEP * move("variances", slope.log_sigmas, gaussians)
    variances = mixtures.variances * np.exp(2 * log_sigmas)
    weights = mixtures.weights * np.exp(move("weights", slope.weight_logits, gaussians))
    odds = model.stay / (1 - model.stay) * np.exp(move("transitions", slope.stay_logits, states))

    variances = np.maximum(variances, np.minimum(floor, mixtures.variances))
    moved = Mixtures(means, variances, mixtures.normalized(weights), mixtures.offsets)
    stay = np.clip(odds / (1 + odds), 1e-4, 1 - 1e-4)
    return AcousticModel(model.topology, moved, stay)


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
    loss = 0.0
    errors = 0
    for number, batch in enumerate(track(groups, f"MSE, epoch {epoch + 1}", len(groups))):
        parts = data.map(shard_loss, model, criterion, groups=_even_chunks(batch))
        total = functools.reduce(Loss.__iadd__, parts)
        progress = (epoch + number / len(groups)) / config.epochs
        step = config.step * (1 - progress)
        model = descend(model, gradient(model, total.statistics), step, config, floor)
        loss += total.loss
        errors += total.errors
    return model, float(loss / len(order)), errors / len(order)
