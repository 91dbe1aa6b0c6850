"""Linear prediction with linear extrapolation (Varho and Alku), and its cepstrum (LE-LPCC).

The 2p samples before x[n] make p pairs. The line through pair i, carried on to time n, is
f_i[n] = 2i x[n-2i+1] + (1-2i) x[n-2i], and the error is x[n] + sum_i a_i f_i[n].
"""

import numpy as np

from asr.features.cepstrum import CepstralExtractor, filter_cepstra, lifter
from asr.features.config import LeLpccConfig
from asr.features.linear_prediction.lpc import autocorrelation
from asr.features.linear_prediction.poles import reflect_unstable
from asr.support.arrays import Array
from asr.support.compiling.jit import inner_kernel, kernel


class LeLpcc(CepstralExtractor[LeLpccConfig]):
    """The LE-LPCC extractor: the cepstrum of each frame's linear-extrapolation filter."""

    config_type = LeLpccConfig

    def analyse(self, frames: Array) -> Array:
        config = self.config
        r = autocorrelation(frames, 2 * config.order, config.noise_floor)
        alpha = lple_filters(r)
        if config.unstable == "reflect":
            alpha = reflect_unstable(alpha)
        return lifter(filter_cepstra(alpha, config.cepstra), config.lifter)


@kernel
def lple_filters(r: Array) -> Array:
    """Solve for least-squares filters alpha_1..alpha_2p from autocorrelations (frames, 2p + 1)."""
    count = r.shape[0]
    pairs = r.shape[1] // 2
    alpha = np.empty((count, 2 * pairs))
    matrix = np.empty((pairs, pairs))
    a = np.empty(pairs)
    for t in range(count):
        for j in range(1, pairs + 1):
            a[j - 1] = (2 * j - 1) * r[t, 2 * j] - 2 * j * r[t, 2 * j - 1]
            for i in range(j, pairs + 1):
                lag = 2 * (i - j)
                matrix[j - 1, i - 1] = (
                    (2 * i - 4 * i * j) * r[t, abs(lag - 1)]
                    + (8 * i * j - 2 * i - 2 * j + 1) * r[t, lag]
                    + (2 * j - 4 * i * j) * r[t, lag + 1]
                )
        _solve_symmetric(matrix, a)
        for i in range(1, pairs + 1):
            alpha[t, 2 * i - 2] = 2 * i * a[i - 1]
            alpha[t, 2 * i - 1] = (1 - 2 * i) * a[i - 1]
    return alpha


@inner_kernel
def _solve_symmetric(upper: Array, vector: Array) -> None:
    """Solve a symmetric linear system in place, given its matrix's upper triangle.

    The matrix is positive definite, so it needs no pivoting.
    """
    size = len(vector)
    for pivot in range(size):
        inverse = 1 / upper[pivot, pivot]
        for row in range(pivot + 1, size):
            factor = upper[pivot, row] * inverse
            for column in range(row, size):
                upper[row, column] -= factor * upper[pivot, column]
            vector[row] -= factor * vector[pivot]
    for row in range(size - 1, -1, -1):
        for column in range(row + 1, size):
            vector[row] -= upper[row, column] * vector[column]
        vector[row] /= upper[row, row]
