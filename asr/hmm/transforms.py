"""fMLLR and semi-tied transforms of the features, to raise their likelihood (Gales, 1998, 1999).

A speaker's fMLLR transform and the semi-tied transform maximise the same function of a matrix W,
count * log|det A| + sum_d (w_d k_d - w_d G_d w_d' / 2), where A is the square part of W.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from asr.hmm.mixtures import Mixtures
from asr.hmm.statistics import Occupancy, gaussian_occupancy
from asr.support.arrays import Array
from asr.support.compiling.jit import kernel


@dataclass(eq=False)
class TransformStatistics:
    """Sufficient statistics for an fMLLR or a semi-tied transform.

    `quadratic` is G, (dimensions, n, n), and `linear` is k, (dimensions, n). n is the dimension, or
    one more for a transform with an offset.
    """

    count: float
    quadratic: Array
    linear: Array

    def __add__(self, other: Self) -> "TransformStatistics":
        return TransformStatistics(
            self.count + other.count, self.quadratic + other.quadratic, self.linear + other.linear
        )

    def scaled(self, factor: float) -> "TransformStatistics":
        """Return these statistics multiplied by `factor`."""
        return TransformStatistics(
            self.count * factor, self.quadratic * factor, self.linear * factor
        )

    def solve(self, sweeps: int = 10) -> Array:
        """Estimate the best transform W, (dimensions, n), row by row from the identity."""
        return _optimize_rows(self.count, _inverses(self.quadratic), self.linear, sweeps)


def fmllr_statistics(mixtures: Mixtures, frames: Array, shares: Occupancy) -> TransformStatistics:
    """Accumulate the statistics for an fMLLR transform A x + b of `frames` (t, dimensions).

    `shares` is their occupancy of the Gaussians.
    """
    precisions, targets = _frame_targets(len(frames), *shares, mixtures.means, mixtures.variances)
    extended = np.column_stack([frames, np.ones(len(frames), np.float32)])
    quadratic = _weighted_products(extended, precisions)
    return TransformStatistics(shares.weights.sum(), quadratic, targets.T @ extended)


def identity_prior(mixtures: Mixtures) -> TransformStatistics:
    """Return fMLLR statistics that favour the identity: those of one frame drawn from the model."""
    weights = mixtures.weights / mixtures.weights.sum()
    precisions = weights[:, None] / mixtures.variances
    extended = np.column_stack([mixtures.means, np.ones(len(weights))])
    quadratic = _weighted_products(extended.astype(np.float32), precisions.astype(np.float32))
    diagonal = np.arange(mixtures.means.shape[1])
    quadratic[:, diagonal, diagonal] += precisions.T @ mixtures.variances
    return TransformStatistics(1.0, quadratic, (precisions * mixtures.means).T @ extended)


def semi_tied_statistics(
    mixtures: Mixtures, frames: Array, states: Occupancy
) -> TransformStatistics:
    """Accumulate statistics for the semi-tied transform A x, which fits diagonal Gaussians best."""
    shares = gaussian_occupancy(mixtures, frames, states)
    is_large = shares.weights > 0.05
    times, gaussians, weights = (column[is_large] for column in shares)
    deviations = (frames[times] - mixtures.means[gaussians]).astype(np.float32)
    precisions = (weights[:, None] / mixtures.variances[gaussians]).astype(np.float32)
    quadratic = _weighted_products(deviations, precisions)
    return TransformStatistics(weights.sum(), quadratic, np.zeros(quadratic.shape[:2]))


def apply_transform(transform: Array, frames: Array) -> Array:
    """Apply the affine transform A x + b to each of `frames` (t, dimensions), in float32."""
    transform = transform.astype(np.float32, copy=False)
    return frames @ transform[:, :-1].T + transform[:, -1]


@kernel
def _frame_targets(
    count: int, times: Array, gaussians: Array, weights: Array, means: Array, variances: Array
) -> tuple[Array, Array]:
    """Compute each frame's expected 1/variance and mean/variance: two (count, dimensions)."""
    precisions = np.zeros((count, means.shape[1]), np.float32)
    targets = np.zeros((count, means.shape[1]))
    for i in range(len(times)):
        for d in range(means.shape[1]):
            precision = weights[i] / variances[gaussians[i], d]
            precisions[times[i], d] += precision
            targets[times[i], d] += precision * means[gaussians[i], d]
    return precisions, targets


def _weighted_products(vectors: Array, weights: Array) -> Array:
    """Compute sum_t weights[t, d] vectors[t] vectors[t]' for each d, from the lower triangles."""
    size = vectors.shape[1]
    packed = np.zeros((weights.shape[1], size * (size + 1) // 2))
    for first in range(0, len(vectors), 256):
        packed += weights[first : first + 256].T @ _triangles(vectors[first : first + 256])
    low, high = np.sort(np.indices((size, size)), axis=0)
    return packed.take(high * (high + 1) // 2 + low, axis=1)


@kernel
def _triangles(vectors: Array) -> Array:
    """Compute the lower triangle of each vector's outer product, row after row."""
    count, size = vectors.shape
    triangles = np.empty((count, size * (size + 1) // 2), np.float32)
    for t in range(count):
        for i in range(size):
            row = triangles[t, i * (i + 1) // 2 :]
            for j in range(i + 1):
                row[j] = vectors[t, i] * vectors[t, j]
    return triangles


@kernel
def _inverses(matrices: Array) -> Array:
    """Invert positive definite matrices by Gauss-Jordan, which without pivoting beats LAPACK."""
    inverses = matrices.astype(np.float64)
    size = matrices.shape[1]
    pivot_row = np.empty(size)
    for matrix in inverses:
        for k in range(size):
            pivot = matrix[k, k]
            matrix[k, k] = 1.0
            for j in range(size):
                pivot_row[j] = matrix[k, j] / pivot
            for i in range(size):
                factor = matrix[i, k]
                matrix[i, k] = 0.0
                for j in range(size):
                    matrix[i, j] -= factor * pivot_row[j]
            for j in range(size):
                matrix[k, j] = pivot_row[j]
    return inverses


@kernel
def _optimize_rows(count: float, inverses: Array, linear: Array, sweeps: int) -> Array:
    dimensions, size = linear.shape
    transform = np.zeros((dimensions, size))
    cofactors = np.zeros((dimensions, size))
    for d in range(dimensions):
        transform[d, d] = 1.0
        cofactors[d, d] = 1.0  # `cofactors` is kept equal to inv(A)'
    towards = np.empty(size)
    offset = np.empty(size)
    for _ in range(sweeps):
        for d in range(dimensions):
            a = 0.0
            b = 0.0
            for i in range(size):
                first = 0.0
                second = 0.0
                for j in range(size):
                    first += inverses[d, i, j] * cofactors[d, j]
                    second += inverses[d, i, j] * linear[d, j]
                towards[i] = first
                offset[i] = second
                a += cofactors[d, i] * first
                b += cofactors[d, i] * second
            # The root of a x^2 + b x = count that keeps the determinant's sign.
            scale = (np.sqrt(b * b + 4 * a * count) - b) / (2 * a)
            for i in range(size):
                transform[d, i] = scale * towards[i] + offset[i]
            for i in range(dimensions):
                cofactors[d, i] /= scale * a + b
            for other in range(dimensions):
                if other != d:
                    overlap = 0.0
                    for i in range(dimensions):
                        overlap += transform[d, i] * cofactors[other, i]
                    for i in range(dimensions):
                        cofactors[other, i] -= overlap * cofactors[d, i]
    return transform
