"""The adaptive lattice form of the deviation model, which follows the signal sample by sample."""

import numpy as np

from asr.support.arrays import Array
from asr.support.compiling.jit import kernel


def lattice_deviations(signal: Array, basis: Array, beta: float, moments: Array) -> Array:
    """Track a vowel's deviations c through `signal` with an adaptive lattice filter.

    Returns them just after each of the rising sample numbers `moments`: (moments, L). The signal
    passes through each row of `basis`, (L + 1, P + 1), as an FIR filter. Stage l takes out of every
    later output what it shares with that of b_l, and the mean filter's output comes last.
    Correlations are running means under the window 1 / (1 - beta z^-1)^3.
    """
    filters = np.ascontiguousarray(np.roll(basis, -1, axis=0), np.float64)
    return _run(signal.astype(np.float64), filters, beta, moments.astype(np.int64))


@kernel
def _run(signal: Array, filters: Array, beta: float, moments: Array) -> Array:
    stages = filters.shape[0] - 1
    taps = filters.shape[1]
    deviations = np.zeros((len(moments), stages))
    poles = np.zeros((stages, stages + 1, 3))
    shares = np.zeros((stages, stages + 1))
    outputs = np.empty(stages + 1)
    done = 0
    for n in range(len(signal)):
        for row in range(stages + 1):
            outputs[row] = 0.0
            for lag in range(min(taps, n + 1)):
                outputs[row] += filters[row, lag] * signal[n - lag]
        for stage in range(stages):
            for row in range(stage, stages + 1):
                mean = outputs[stage] * outputs[row]
                for pole in range(3):
                    mean = beta * poles[stage, row, pole] + (1 - beta) * mean
                    poles[stage, row, pole] = mean
                if row > stage:
                    shares[stage, row] = mean / (poles[stage, stage, 2] + 1e-30)
                    outputs[row] -= shares[stage, row] * outputs[stage]
        while done < len(moments) and moments[done] == n:
            # The shares weigh the orthogonalised outputs; this turns them into weights of the b_l.
            for stage in range(stages - 1, -1, -1):
                total = shares[stage, stages]
                for row in range(stage + 1, stages):
                    total += shares[stage, row] * deviations[done, row]
                deviations[done, stage] = -total
            done += 1
    return deviations
