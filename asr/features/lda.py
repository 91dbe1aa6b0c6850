"""Linear discriminant analysis: a learned projection that ends the front end."""

from collections.abc import Iterable

import numpy as np

from asr.features.config import FeatureConfig, LdaConfig
from asr.features.dynamics import splice
from asr.support.arrays import Array
from asr.support.errors import ConfigError


def lda_input(values: Array, config: FeatureConfig) -> Array:
    """Return the input to the LDA projection: whole vectors, or else spliced static values.

    Derivatives are left out of a splice because they are linear in it already.
    """
    if config.lda is None or config.lda.context == 0:
        return values
    static_width = values.shape[1] // (config.deltas + 1)
    return splice(values[:, :static_width], config.lda.context)


def scatter_matrices(labelled: Iterable[tuple[Array, Array]], classes: int) -> tuple[Array, Array]:
    """Compute the within- and between-class covariances, each (n, n), of labelled frames.

    `labelled` pairs frames (t, n) with labels (t,). Frames with a negative label are left out.
    """
    counts = np.zeros(classes)
    # These take their shapes from the first frames.
    sums = np.zeros(())
    products = np.zeros(())
    for frames, labels in labelled:
        kept = frames[labels >= 0].astype(np.float64)
        labels = labels[labels >= 0]
        if not sums.ndim:
            sums = np.zeros((classes, frames.shape[1]))
        counts += np.bincount(labels, minlength=classes)
        np.add.at(sums, labels, kept)
        products = products + kept.T @ kept
    mean = sums.sum(axis=0) / counts.sum()
    explained = sums.T @ (sums / np.maximum(counts, 1)[:, None]) / counts.sum()
    within = products / counts.sum() - explained
    between = explained - np.outer(mean, mean)
    return within, between


def discriminant_directions(within: Array, between: Array, config: LdaConfig) -> Array:
    """Compute the LDA projection, (config.dimensions, n), with the best direction first.

    Classical directions whiten the within-class covariance. The orthogonal ones (Foley and
    Sammon) have unit length, and each has the best Fisher ratio of those at right angles to the
    ones before it.
    """
    from scipy.linalg import eigh, null_space

    size = len(within)
    if config.dimensions > size:
        raise ConfigError(f"features.lda.dimensions: at most {size} for this front end")
    # Few frames seem not to vary at all in some directions, and LDA would trust those most.
    spherical = (config.shrinkage + 1e-9) * np.trace(within) / size + 1e-12
    within = (1 - config.shrinkage) * within + np.eye(size) * spherical
    if config.directions == "classical":
        _, vectors = eigh(between, within)  # the best comes last
        best_first = vectors[:, ::-1]
        return np.ascontiguousarray(best_first[:, : config.dimensions].T)
    directions = np.empty((0, size))
    for _ in range(config.dimensions):
        rest = null_space(directions) if len(directions) else np.eye(size)
        _, vectors = eigh(rest.T @ between @ rest, rest.T @ within @ rest)
        best = rest @ vectors[:, -1]
        directions = np.vstack([directions, best / np.linalg.norm(best)])
    return directions
