"""The cepstrum of an all-pole filter, and liftering."""

import functools

import numpy as np

from asr.support.arrays import Array
from asr.support.jit import kernel


@kernel
def filter_cepstra(alpha: Array, count: int) -> Array:
    """c_1..c_count of 1/A(z), for filters (frames, p): (frames, count).

    c_n = -alpha_n - sum_{k<n} (k/n) c_k alpha_{n-k}, which is the cepstrum of the spectrum only
    where the filter is stable.
    """
    frames, order = alpha.shape
    # Frames lie along the rows here, so that the inner loops use SIMD.
    filters = np.empty((order, frames))
    for t in range(frames):
        for k in range(order):
            filters[k, t] = alpha[t, k]
    cepstra = np.zeros((count, frames))
    for n in range(1, count + 1):
        row = cepstra[n - 1]
        if n <= order:
            for t in range(frames):
                row[t] = -filters[n - 1, t]
        for k in range(max(1, n - order), n):
            share, earlier, coefficient = k / n, cepstra[k - 1], filters[n - k - 1]
            for t in range(frames):
                row[t] -= share * earlier[t] * coefficient[t]
    return cepstra.T


def lifter(cepstra: Array, length: int) -> Array:
    """Weight c_n by 1 + (length / 2) sin(pi n / length); a `length` of 0 changes nothing."""
    return cepstra * lifter_weights(cepstra.shape[1], length) if length else cepstra


@functools.cache
def lifter_weights(count: int, length: int) -> Array:
    """Those weights, (count,)."""
    if not length:
        return np.ones(count)
    # Past `length` the sine would turn the weight negative or zero, so it stays at 1.
    n = np.minimum(np.arange(1, count + 1), length)
    return 1 + length / 2 * np.sin(np.pi * n / length)
