"""Maximum-likelihood training, from a flat start to full mixtures."""

import functools
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.config import HmmConfig
from asr.hmm.topology import Topology
from asr.support.arrays import Array
from asr.training.config import MleConfig
from asr.training.data.training_set import TrainingSet
from asr.training.mle.baum_welch import BaumWelch
from asr.training.mle.discriminant import aligned_labels, update_semi_tied, with_lda
from asr.training.mle.flat_start import even_labels, flat_model, labelled_statistics
from asr.training.mle.head_body_tail import add_contexts
from asr.training.mle.mixture_splitting import growth_steps, split_mixtures
from asr.training.mle.per_word import (
    Segment,
    WordByWord,
    cut_evenly,
    cut_words,
    enough_of_each_word,
    fit_words,
)

_BACKGROUND_PASSES = 2  # after a round in which no word's Gaussians were split


class _Aligner(NamedTuple):
    """A trained model, with the data in the features that it was trained on."""

    model: AcousticModel
    data: TrainingSet


class MleTrainer:
    """One run of maximum-likelihood training. `data` changes as the LDA projection is learned.

    Models are estimated by embedded passes over whole strings (baum_welch.py), or word by word
    through hmmlearn (per_word.py). `config.trainer` says which does what. The baseline's is "both":
    hmmlearn trains the words while their mixtures grow, and embedded passes do the rest.
    """

    def __init__(self, data: TrainingSet, shape: HmmConfig, config: MleConfig) -> None:
        self.data = data
        self.shape = shape
        self.config = config
        self.floor = np.zeros(0)  # the least variances, set with each new set of features
        self.history: list[dict[str, Any]] = []
        self._hmmlearn_alone = config.trainer == "hmmlearn"
        self._baum_welch = BaumWelch(config, self.history)

    def train(self, topology: Topology) -> AcousticModel:
        """Train an acoustic model from the whole-word `topology`, which every example must fit."""
        model, sizes = self.first_model(topology)
        model = self._grow(model, sizes)
        model = self.reestimate(model)
        if self.shape.context_states:
            model = add_contexts(model, self.shape.context_states)
            model = self.reestimate(model, self.config.passes)
        return model

    def first_model(self, topology: Topology) -> tuple[AcousticModel, Array]:
        """Train the initial model, which has its final states and projection but is yet to grow.

        Returns it, and how many Gaussians each state is to get.
        """
        config = self.config
        model = self._start(topology)

        cuts = self.data.sum(cut_words, model)
        segments = [cuts.segments[word] for word in range(len(topology.words))]
        topology = replace(topology, word_states=tuple(map(self.state_count, segments)))
        if not self._hmmlearn_alone:
            cuts = cuts.sample(topology, config.word_examples)
        model = fit_words(model, cuts, self.data, self.floor, config, afresh=topology)
        self.data = self.data.subset([e for e in self.data.examples if e.fits(topology)])
        model = self.reestimate(model, config.passes)

        lda = self.data.front_end.config.lda
        if lda:
            earlier = _Aligner(model, self.data)
            self.data = with_lda(self.data, model, lda)
            model = self._start(topology, earlier)

        return model, self._mixture_sizes(topology, segments)

    def reestimate(self, model: AcousticModel, passes: int | None = None) -> AcousticModel:
        """Re-estimate `model` on all of `self.data`, for `passes` passes or else to convergence."""
        method = WordByWord(self.config, self.history) if self._hmmlearn_alone else self._baum_welch
        return method.run(model, self.data, self.floor, passes)

    def _grow(self, model: AcousticModel, sizes: Array) -> AcousticModel:
        """Split the Gaussians and re-estimate them in rounds, until the states have `sizes`."""
        config = self.config
        lda = self.data.front_end.config.lda
        is_word = model.topology.state_words >= 0
        first_sizes = model.mixtures.sizes
        factors = sizes // first_sizes
        rounds = growth_steps(factors, factors[is_word].max()) or [factors]
        for factor in rounds:
            new_sizes = first_sizes * factor
            words_grow = (new_sizes > model.mixtures.sizes)[is_word].any()
            if lda and lda.semi_tied:
                model, self.data = update_semi_tied(model, self.data)
                _, variance = self.data.moments()
                self.floor = config.variance_floor * variance
            model = replace(model, mixtures=split_mixtures(model.mixtures, new_sizes))
            if words_grow and config.trainer == "both":
                examples = enough_of_each_word(self.data.examples, config.word_examples)
                sample = self.data.subset(examples)
                model = WordByWord(config).run(model, sample, self.floor, config.passes)
            else:
                passes = config.passes if words_grow else _BACKGROUND_PASSES
                model = self.reestimate(model, passes)
        return model

    def _start(self, topology: Topology, earlier: _Aligner | None = None) -> AcousticModel:
        """Train a model with one Gaussian a state.

        It starts from uniform segmentation, or from alignment by an `earlier` model and its data.
        """
        data = self.data
        mean, variance = data.moments()
        self.floor = self.config.variance_floor * variance
        model = flat_model(topology, mean, variance)
        if self._hmmlearn_alone:
            if earlier:
                cuts = earlier.data.sum(cut_words, earlier.model)
            else:
                cuts = data.sum(cut_evenly, topology)
            model = fit_words(model, cuts, data, self.floor, self.config, afresh=topology)
        else:
            labeller = functools.partial(even_labels, topology)
            if earlier:
                labeller = functools.partial(aligned_labels, earlier.model, earlier.data.front_end)
            statistics = data.sum(labelled_statistics, model, labeller)
            model = self._baum_welch.maximize(model, statistics, self.floor)
        return self.reestimate(model, self.config.passes)

    def state_count(self, segments: list[Segment]) -> int:
        """Return a word's number of states: fixed, or chosen by the lengths of its `segments`."""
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
        is_word = owners >= 0
        sizes = np.full(len(owners), self.shape.background_mixtures)
        sizes[is_word] = per_word[owners[is_word]]
        return sizes
