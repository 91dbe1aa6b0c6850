"""Forced alignment of phones, by a GMM-HMM that is trained from a flat start for that alone."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from asr.features.config import FeatureConfig
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.topology import Topology
from asr.search.graph import IMPOSSIBLE, transcript_graph
from asr.search.viterbi import StatePath, best_path
from asr.support.arrays import Array
from asr.support.progress import track
from asr.training.config import MleConfig
from asr.training.data.training_set import Example, TrainingSet
from asr.training.mle.baum_welch import BaumWelch
from asr.training.mle.flat_start import Labeller, even_labels, flat_model, labelled_statistics
from asr.training.mle.mixture_splitting import split_mixtures

ALIGNMENT_FEATURES = FeatureConfig(
    kind="mfcc",
    sample_rate=16000,
    frame_ms=25,
    filters=26,
    noise_floor_db=45,
    cms_frames="speech",
    cms_prior=50,
)
_TRAINING_FRAMES = 1_000_000
_SOFT_PASSES = 5  # Baum-Welch gets out of a flat start better than Viterbi training does
_GAUSSIANS = (1, 2, 2, 4, 4, 8, 8, 12, 12)  # a state's, in each Viterbi pass that follows
_ESTIMATION = MleConfig(variance_floor=0.05, variance_smoothing=20)


@dataclass(frozen=True, eq=False)
class PhoneAligner:
    """A forced aligner for transcripts that are spelt in phones.

    An example's `words` are phones. `word_starts[item]` lists those that begin a word.
    """

    model: AcousticModel
    word_starts: Sequence[Sequence[int]]

    def align(self, data: TrainingSet, example: Example) -> StatePath:
        """Find an example's Viterbi path, with pauses between words but never inside one."""
        graph = transcript_graph(self.model.topology, example.words)
        pauses = np.flatnonzero(graph.word[: len(graph.first_cell) - 1] < 0)
        # There is a pause before each phone, and one more at the end.
        inside_words = np.delete(pauses[:-1], list(self.word_starts[example.item]))
        weight = graph.weight.copy()
        weight[inside_words] = IMPOSSIBLE
        likelihoods = self.model.log_likelihoods(data.frames(example), graph.states)
        path = best_path(graph._replace(weight=weight), likelihoods, self.model.transitions)
        assert path is not None
        return path

    def states(self, data: TrainingSet, example: Example) -> Array:
        """Return each frame's state on the example's Viterbi path: (frames,)."""
        return self.align(data, example).states


def align_phones(
    data: TrainingSet, topology: Topology, word_starts: Sequence[Sequence[int]]
) -> list[StatePath]:
    """Train phone HMMs on a sample of `data`, and return the forced alignment of every example."""
    stride = 1 + sum(example.length for example in data.examples) // _TRAINING_FRAMES
    sample = data.subset(data.examples[::stride])
    mean, variance = sample.moments()
    floor = _ESTIMATION.variance_floor * variance
    estimator = BaumWelch(_ESTIMATION)

    def estimate(model: AcousticModel, labeller: Labeller) -> AcousticModel:
        return estimator.maximize(model, sample.sum(labelled_statistics, model, labeller), floor)

    model = estimate(flat_model(topology, mean, variance), functools.partial(even_labels, topology))
    model = estimator.run(model, sample, floor, _SOFT_PASSES)
    for size in track(_GAUSSIANS, "training phones", len(_GAUSSIANS)):
        sizes = np.full(topology.state_count, size)
        sizes[topology.background] = 2 * size
        model = replace(model, mixtures=split_mixtures(model.mixtures, sizes))
        model = estimate(model, PhoneAligner(model, word_starts).states)
    return data.sum(_align_shard, PhoneAligner(model, word_starts))


def _align_shard(data: TrainingSet, aligner: PhoneAligner) -> list[StatePath]:
    return [aligner.align(data, example) for example in data.examples]
