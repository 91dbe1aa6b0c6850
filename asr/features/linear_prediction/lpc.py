"""Linear prediction by the autocorrelation method, and its cepstrum (LPCC).

A filter is a row alpha_1..alpha_p of A(z) = 1 + sum_k alpha_k z^-k.
"""

import numpy as np

from asr.features.cepstrum import CepstralExtractor, filter_cepstra, lifter_weights
from asr.features.config import LpccConfig, LpcConfig
from asr.features.framing import FramewiseExtractor
from asr.support.arrays import Array
from asr.support.compiling.jit import kernel, use_wide_vectors


class Lpc(FramewiseExtractor[LpcConfig]):
    """The LPC extractor: the coefficients of each frame's prediction filter."""

    config_type = LpcConfig

    @property
    def dimensions(self) -> int:
        return self.config.order

    def analyse(self, frames: Array) -> Array:
        r = autocorrelation(frames, self.config.order, self.config.noise_floor)
        return levinson(r)


class Lpcc(CepstralExtractor[LpccConfig]):
    """The LPCC extractor: the cepstrum of each frame's prediction filter."""

    config_type = LpccConfig

    def analyse(self, frames: Array) -> Array:
        config = self.config
        weights = lifter_weights(config.cepstra, config.lifter)
        return _lpcc(frames, config.order, config.noise_floor, weights)


@kernel
def _lpcc(frames: Array, order: int, noise: float, weights: Array) -> Array:
    """Go from frames to liftered cepstra in one kernel, which saves a tenth on a short word."""
    r = autocorrelation(frames, order, noise)
    alpha = levinson(r)
    cepstra = filter_cepstra(alpha, len(weights))
    liftered = np.empty(cepstra.shape, np.float32)
    for t in range(len(frames)):
        for n in range(len(weights)):
            liftered[t, n] = cepstra[t, n] * weights[n]
    return liftered


@kernel
def autocorrelation(frames: Array, lags: int, noise: float = 0.0) -> Array:
    """Compute each frame's autocorrelations r_0..r_lags, (frames, lags + 1).

    r_0 is raised by `noise`, and by a trace more, which keeps silence and pure tones solvable.
    """
    use_wide_vectors()
    count, length = frames.shape
    r = np.empty((count, lags + 1))
    padded = np.zeros(length + lags + 3)
    for t in range(count):
        for n in range(length):
            padded[n] = frames[t, n]
        # Three lags share each pass over the frame, which saves most of the loads.
        for lag in range(0, lags + 1, 3):
            shifted = padded[lag:]
            first = 0.0
            second = 0.0
            third = 0.0
            for n in range(length):
                first += padded[n] * shifted[n]
                second += padded[n] * shifted[n + 1]
                third += padded[n] * shifted[n + 2]
            r[t, lag] = first
            if lag + 1 <= lags:
                r[t, lag + 1] = second
            if lag + 2 <= lags:
                r[t, lag + 2] = third
        r[t, 0] = r[t, 0] * (1 + 1e-10) + 1e-9 + noise
    return r


@kernel
def levinson(r: Array) -> Array:
    """Solve for prediction filters, (frames, p), by the Levinson-Durbin recursion.

    `r` holds the autocorrelations, (frames, p + 1).
    """
    count = r.shape[0]
    order = r.shape[1] - 1
    alpha = np.zeros((count, order))
    error = r[:, 0].copy()
    for i in range(order):
        for t in range(count):
            correlation = r[t, i + 1]
            for j in range(i):
                correlation += alpha[t, j] * r[t, i - j]
            reflection = -correlation / error[t]
            for j in range((i + 1) // 2):
                low = alpha[t, j]
                high = alpha[t, i - 1 - j]
                alpha[t, j] = low + reflection * high
                alpha[t, i - 1 - j] = high + reflection * low
            alpha[t, i] = reflection
            error[t] *= 1 - reflection * reflection
    return alpha
