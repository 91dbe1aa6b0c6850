"""The cepstrum of an all-pole filter, and liftering."""

import functools
from typing import TypeVar

import numpy as np

from asr.features.config import CepstrumConfig
from asr.features.framing import FramewiseExtractor
from asr.support.arrays import Array
from asr.support.compiling.jit import kernel

Cepstral = TypeVar("Cepstral", bound=CepstrumConfig)


class CepstralExtractor(FramewiseExtractor[Cepstral]):
    """Base class of the extractors whose analysis gives liftered cepstra, c_1..c_n."""

    @property
    def dimensions(self) -> int:
        return self.config.cepstra


@kernel
def filter_cepstra(alpha: Array, count: int) -> Array:
    """Compute the cepstra c_1..c_count of 1/A(z) for filters (frames, p): (frames, count).

    c_n = -alpha_n - sum_{k<n} (k/n) c_k alpha_{n-k}, which is the cepstrum of the spectrum only
    where the filter is stable.
    """
    frames, order = alpha.shape
    # Frames lie along the rows here, so that the inner loops use SIMD.
    filters = np.empty((order, frames))
    for k in range(order):
        for t in range(frames):
            filters[k, t] = alpha[t, k]
    cepstra = np.zeros((count, frames))
    for row in range(count):  # of c_n, where n is row + 1
        if row < order:
            for t in range(frames):
                cepstra[row, t] = -filters[row, t]
        for k in range(max(0, row - order), row):
            share = (k + 1) / (row + 1)
            own = cepstra[row]
            earlier = cepstra[k]
            coefficient = filters[row - k - 1]
            for t in range(frames):
                own[t] -= share * earlier[t] * coefficient[t]
    return cepstra.T


def lifter(cepstra: Array, length: int) -> Array:
    """Weight c_n by 1 + (length / 2) sin(pi n / length); a `length` of 0 changes nothing."""
    return cepstra * lifter_weights(cepstra.shape[1], length) if length else cepstra


@functools.cache
def lifter_weights(count: int, length: int) -> Array:
    """Return the weight that `lifter` gives each cepstral coefficient, (count,)."""
    if not length:
        return np.ones(count)
    # Past `length` the sine would turn the weight negative or zero, so it stays at 1.
    n = np.minimum(np.arange(1, count + 1), length)
    return 1 + length / 2 * np.sin(np.pi * n / length)
