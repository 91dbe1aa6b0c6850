"""Learning the front end's projection: LDA on aligned frames, and the semi-tied transform."""

from dataclasses import replace

import numpy as np

from asr.features.config import LdaConfig
from asr.features.front_end import FrontEnd
from asr.features.lda import discriminant_directions, lda_input, scatter_matrices
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.transforms import TransformStatistics, semi_tied_statistics
from asr.support.arrays import Array
from asr.training.data.training_set import Example, TrainingSet
from asr.training.mle.baum_welch import force_align, posteriors

_SEMI_TIED_FRAMES = 100_000  # ample for one matrix


def aligned_labels(
    model: AcousticModel, front_end: FrontEnd, data: TrainingSet, example: Example
) -> Array:
    """Return each frame's state, (frames,), by forced alignment on the features of `front_end`."""
    frames = front_end.project(data.store[example.item].values)
    return force_align(model, frames, example.words).states


def with_lda(data: TrainingSet, model: AcousticModel, config: LdaConfig) -> TrainingSet:
    """Learn an LDA projection, and return `data` with it in its front end.

    The classes are the states, or the words, that `model` aligns the frames to.
    """
    topology = model.topology
    classes = np.arange(topology.state_count)
    if config.classes == "words":
        classes = topology.state_words
    alignments = (states for shard in data.map(_align_shard, model) for states in shard)
    labelled = (
        (lda_input(data.frames(example), data.front_end.config), classes[states])
        for example, states in zip(data.examples, alignments, strict=True)
    )
    projection = discriminant_directions(*scatter_matrices(labelled, classes.max() + 1), config)
    return replace(data, front_end=data.front_end.with_projection(projection))


def _align_shard(data: TrainingSet, model: AcousticModel) -> list[Array]:
    return [force_align(model, data.frames(e), e.words).states for e in data.examples]


def update_semi_tied(model: AcousticModel, data: TrainingSet) -> tuple[AcousticModel, TrainingSet]:
    """Estimate a semi-tied covariance transform, and apply it to the means and the projection.

    The next pass of training brings the variances into line.
    """
    stride = 1 + sum(example.length for example in data.examples) // _SEMI_TIED_FRAMES
    statistics = data.subset(data.examples[::stride]).sum(_semi_tied_shard, model)
    # A little of the identity keeps the estimate finite when there is next to no data.
    size = len(statistics.linear)
    statistics.quadratic += size * np.eye(size)
    statistics.count += size
    rotation = statistics.solve()
    mixtures = replace(model.mixtures, means=model.mixtures.means @ rotation.T)
    front_end = data.front_end.with_projection(rotation @ data.front_end.projection)
    return replace(model, mixtures=mixtures), replace(data, front_end=front_end)


def _semi_tied_shard(data: TrainingSet, model: AcousticModel) -> TransformStatistics:
    frames, found = posteriors(data, model)
    return semi_tied_statistics(model.mixtures, frames, found.occupancy)
