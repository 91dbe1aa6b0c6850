"""Embedded re-estimation: Baum-Welch over whole strings, with no time marks.

`data.sum(expect, model)` runs the E step on each shard of the training set, on any workers, and
adds up the results. `BaumWelch.maximize` is the M step.
"""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from asr.corpus.selection import group_by
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.statistics import Statistics, join_occupancies
from asr.search.forward_backward import Posteriors, forward_backward
from asr.search.graph import transcript_graph
from asr.search.viterbi import StatePath, best_path
from asr.support.arrays import Array
from asr.support.progress import track
from asr.training.config import MleConfig
from asr.training.data.training_set import TrainingSet
from asr.training.mle.head_body_tail import back_off


def posteriors(data: TrainingSet, model: AcousticModel) -> tuple[Array, Posteriors]:
    """Run forward-backward over each transcript of `data`.

    Returns all the frames, laid end to end, and their state posteriors.
    """
    frames = []
    found = []
    # Utterances of one transcript, as isolated words are, share a graph and a call.
    for words, examples in group_by(data.examples, lambda each: each.words).items():
        own = np.concatenate([data.frames(each) for each in examples])
        graph = transcript_graph(model.topology, words)
        lengths = [each.length for each in examples]
        frames.append(own)
        found.append(forward_backward(graph, own, model.mixtures, model.transitions, lengths))
    log_likelihoods, occupancies, exits = zip(*found, strict=True)
    occupancy = join_occupancies(occupancies, [len(each) for each in frames])
    total = Posteriors(sum(log_likelihoods), occupancy, np.sum(exits, axis=0))
    return np.concatenate(frames), total


def force_align(model: AcousticModel, frames: Array, words: tuple[int, ...]) -> StatePath:
    """Find the Viterbi path through a transcript, which must be known to fit the frames."""
    graph = transcript_graph(model.topology, words)
    likelihoods = model.log_likelihoods(frames, graph.states)
    path = best_path(graph, likelihoods, model.transitions, model.topology.context_states)
    assert path is not None
    return path


@dataclass(eq=False)
class Expectation:
    """The result of Baum-Welch's E step: sufficient statistics, log likelihood and frame count."""

    statistics: Statistics
    log_likelihood: float = 0.0
    frames: int = 0

    def __iadd__(self, other: Self) -> Self:
        self.statistics += other.statistics
        self.log_likelihood += other.log_likelihood
        self.frames += other.frames
        return self


def expect(data: TrainingSet, model: AcousticModel) -> Expectation:
    """Run Baum-Welch's E step over one shard, and return the accumulated statistics."""
    total = Expectation(Statistics.zeros(model.mixtures))
    for part in data.parts():
        frames, found = posteriors(part, model)
        total.statistics.add(model.mixtures, frames, found.occupancy)
        total.statistics.exits += found.exits
        total.log_likelihood += found.log_likelihood
        total.frames += len(frames)
    return total


@dataclass(eq=False)
class Convergence:
    """The convergence test for one series of training passes.

    Each pass is added to `history`. `tolerance` is in nats per frame.
    """

    history: list[dict[str, Any]]
    tolerance: float
    last: float = -float("inf")

    def has_settled(self, per_frame: float) -> bool:
        """Record a pass's log likelihood, and return whether it gained less than the tolerance."""
        step = len(self.history) + 1
        gain = per_frame - self.last
        self.last = per_frame
        self.history.append({"stage": "MLE", "step": step, "log_likelihood": per_frame})
        return gain < self.tolerance


@dataclass(eq=False)
class BaumWelch:
    """Embedded Baum-Welch training. `history` keeps each pass's log likelihood per frame."""

    config: MleConfig
    history: list[dict[str, Any]] = field(default_factory=list)

    def run(
        self, model: AcousticModel, data: TrainingSet, floor: Array, passes: int | None = None
    ) -> AcousticModel:
        """Re-estimate `model` for `passes` passes, or else until it converges.

        `floor` is the lower bound on the variances.
        """
        most = passes or self.config.iterations
        convergence = Convergence(self.history, self.config.tolerance)
        for _ in track(range(most), f"MLE, {len(model.mixtures.weights)} Gaussians", most):
            expectation = data.sum(expect, model)
            model = self.maximize(model, expectation.statistics, floor)
            per_frame = expectation.log_likelihood / expectation.frames
            has_settled = convergence.has_settled(per_frame)
            if has_settled and not passes:
                break
        return model

    def maximize(self, model: AcousticModel, statistics: Statistics, floor: Array) -> AcousticModel:
        """Run the M step: estimate new mixtures and self-loop probabilities from `statistics`."""
        if model.topology.context_states:
            statistics = back_off(model, statistics, self.config.context_prior)
        mixtures = statistics.estimate_mixtures(
            model.mixtures, floor, self.config.variance_smoothing
        )
        stay = statistics.estimate_stay(model.mixtures, model.stay)
        return AcousticModel(model.topology, mixtures, stay)
