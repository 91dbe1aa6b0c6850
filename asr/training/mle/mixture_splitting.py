"""Growing mixtures by splitting their heaviest Gaussians."""

import numpy as np

from asr.hmm.mixtures import Mixtures, offsets_of
from asr.support.arrays import Array

_NUDGE = 0.5  # standard deviations


def split_mixtures(mixtures: Mixtures, sizes: Array) -> Mixtures:
    """Split each state's heaviest Gaussians until it has `sizes` (states,) of them.

    A size may be from as many as the state has to twice as many.
    """
    rows = []
    signs = []
    for first, last, size in zip(mixtures.offsets[:-1], mixtures.offsets[1:], sizes, strict=True):
        heaviest_first = first + np.argsort(-mixtures.weights[first:last], kind="stable")
        split = size - (last - first)
        rows += [*heaviest_first, *heaviest_first[:split]]
        signs += [1] * split + [0] * (last - first - split) + [-1] * split
    direction = np.array(signs)
    variances = mixtures.variances[rows]
    # Each round parts the halves along a new diagonal; the same one would find the same split.
    diagonal = np.random.default_rng(len(rows)).choice([-1, 1], variances.shape[1])
    return Mixtures(
        mixtures.means[rows] + _NUDGE * np.outer(direction, diagonal) * np.sqrt(variances),
        variances,
        mixtures.weights[rows] / (1 + np.abs(direction)),
        offsets_of(sizes),
    )


def growth_steps(targets: Array, largest_word: int) -> list[Array]:
    """Return the mixture sizes after each round of splitting, doubling up to `targets`.

    States that grow beyond `largest_word`, as the background may, have their extra rounds first.
    """
    rounds = int(np.ceil(np.log2(targets.max())))
    lead = np.where(targets > largest_word, 0, rounds - int(np.ceil(np.log2(largest_word))))
    return [np.minimum(targets, 2 ** np.maximum(0, step + 1 - lead)) for step in range(rounds)]
