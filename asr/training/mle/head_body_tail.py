"""Head-body-tail models: a word's first and last states depend on its neighbours."""

from dataclasses import replace

import numpy as np

from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.statistics import Statistics
from asr.support.arrays import Array


def add_contexts(model: AcousticModel, context_states: int) -> AcousticModel:
    """Convert a whole-word model to head-body-tail, copying its end states into every context."""
    topology = replace(model.topology, context_states=context_states)
    tied = topology.tied_states
    return AcousticModel(topology, model.mixtures.select(tied), model.stay[tied])


def tied_gaussians(model: AcousticModel) -> Array:
    """Return a group number for each Gaussian, shared with its variants in the other contexts."""
    mixtures = model.mixtures
    place = np.arange(len(mixtures.weights)) - np.repeat(mixtures.offsets[:-1], mixtures.sizes)
    return np.repeat(model.topology.tied_states, mixtures.sizes) * mixtures.sizes.max() + place


def pooled(values: Array, groups: Array) -> Array:
    """Return `values` with each row replaced by the sum over its group."""
    totals = np.zeros((groups.max() + 1, *values.shape[1:]))
    np.add.at(totals, groups, values)
    return totals[groups]


def back_off(model: AcousticModel, statistics: Statistics, prior: float) -> Statistics:
    """Smooth the statistics of head and tail states toward the context-independent ones.

    Each such state gets `prior` frames of the data of all its contexts together.

    A rare context so stays close to the context-independent model, and an unseen one equals it.
    """
    mixtures = model.mixtures
    tied = model.topology.tied_states
    groups = tied_gaussians(model)
    means = mixtures.means
    counts = statistics.counts[:, None]
    # Variants have different means, so their sums are pooled round zero.
    all_counts = pooled(counts, groups)
    all_sums = pooled(statistics.shifts + counts * means, groups)
    all_squares = pooled(
        statistics.squares + (2 * statistics.shifts + counts * means) * means, groups
    )
    frames = mixtures.state_totals(all_counts[:, 0])
    state_share = np.where(np.bincount(tied)[tied] > 1, prior / np.maximum(frames, 1e-3), 0)
    share = np.repeat(state_share, mixtures.sizes)[:, None]
    return Statistics(
        (counts + share * all_counts)[:, 0],
        statistics.shifts + share * (all_sums - all_counts * means),
        statistics.squares + share * (all_squares - (2 * all_sums - all_counts * means) * means),
        statistics.exits + state_share * pooled(statistics.exits, tied),
    )
