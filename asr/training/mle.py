"""Maximum-likelihood training, from a flat start to full mixtures."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.topology import Topology
from asr.support.arrays import Array
from asr.training.baum_welch import BaumWelch
from asr.training.config import HmmConfig, MleConfig
from asr.training.context import add_contexts
from asr.training.discriminant import aligned_labels, update_semi_tied, with_lda
from asr.training.flat_start import (
    Labeller,
    even_labels,
    flat_model,
    labelled_statistics,
)
from asr.training.per_word import Segment, cut_words, fit_words
from asr.training.splitting import growth_steps, split_mixtures
from asr.training.training_set import TrainingSet


class MleTrainer:
    """One training run. `data` changes as the front end's projection is learned."""

    def __init__(self, data: TrainingSet, shape: HmmConfig, config: MleConfig) -> None:
        self.data, self.shape, self.config = data, shape, config
        self.floor = np.zeros(0)  # the least variances, set with each new set of features
        self._baum_welch = BaumWelch(config)

    @property
    def history(self) -> list[dict[str, Any]]:
        return self._baum_welch.history

    def train(self, topology: Topology) -> AcousticModel:
        """Train the whole-word `topology`, which every example must fit."""
        model = self._start(topology, functools.partial(even_labels, topology))

        segments = cut_words(self.data, model)
        topology = replace(topology, word_states=tuple(map(self._state_count, segments)))
        model = fit_words(model, topology, segments, self.data, self.floor, self.config)
        self.data = self.data.subset([e for e in self.data.examples if e.fits(topology)])
        model = self.reestimate(model, self.config.passes)

        if lda := self.data.front_end.config.lda:
            labeller = functools.partial(aligned_labels, model, self.data.front_end)
            self.data = with_lda(self.data, model, lda)
            model = self._start(topology, labeller)

        sizes = self._mixture_sizes(topology, segments)
        for step in growth_steps(sizes, sizes[topology.state_words >= 0].max()) or [sizes]:
            words_grow = (step > model.mixtures.sizes)[topology.state_words >= 0].any()
            if lda and lda.semi_tied:
                model, self.data = update_semi_tied(model, self.data)
                self.floor = self.config.variance_floor * self.data.moments()[1]
            model = replace(model, mixtures=split_mixtures(model.mixtures, step))
            model = self.reestimate(model, self.config.passes if words_grow else 2)
        model = self.reestimate(model)

        if self.shape.context_states:
            model = add_contexts(model, self.shape.context_states)
            model = self.reestimate(model, self.config.passes)
        return model

    def reestimate(self, model: AcousticModel, passes: int | None = None) -> AcousticModel:
        """Embedded passes over the present data: as many as given, or else to convergence."""
        return self._baum_welch.run(model, self.data, self.floor, passes)

    def _start(self, topology: Topology, labeller: Labeller) -> AcousticModel:
        mean, variance = self.data.moments()
        self.floor = self.config.variance_floor * variance
        model = flat_model(topology, mean, variance)
        statistics = self.data.sum(labelled_statistics, model, labeller)
        model = self._baum_welch.maximize(model, statistics, self.floor)
        return self.reestimate(model, self.config.passes)

    def _state_count(self, segments: list[Segment]) -> int:
        if self.shape.frames_per_state is None:
            return self.shape.states
        lengths = [end - start for _, start, end in segments]
        wanted = round(float(np.median(lengths)) / self.shape.frames_per_state)
        # Even the word's quick examples need a frame for each state.
        count = min(wanted, int(np.quantile(lengths, 0.02)))
        return max(count, min(3, self.shape.states), 2 * self.shape.context_states + 1)

    def _mixture_sizes(self, topology: Topology, segments: list[list[Segment]]) -> Array:
        per_word = np.full(len(segments), self.shape.mixtures)
        if self.shape.frames_per_gaussian:
            frames = np.array([sum(end - start for _, start, end in own) for own in segments])
            supported = frames / topology.word_states / self.shape.frames_per_gaussian
            per_word = np.clip(supported.astype(int), 1, per_word)
        owners = topology.state_words
        return np.where(
            owners >= 0, per_word[np.maximum(owners, 0)], self.shape.background_mixtures
        )
