"""Time derivatives (deltas) and frame splicing. The end frames repeat outwards."""

import numpy as np

from asr.support.arrays import Array
from asr.support.compiling.jit import kernel


@kernel
def append_deltas(static: Array, orders: int, window: int) -> Array:
    """Append `orders` time derivatives, by regression over `window` frames on each side.

    `static` is (frames, n), and the result is (frames, n * (orders + 1)).
    """
    count, width = static.shape
    values = np.zeros((count, width * (orders + 1)), np.float32)
    for t in range(count):
        for d in range(width):
            values[t, d] = static[t, d]
    norm = window * (window + 1) * (2 * window + 1) / 3
    for order in range(orders):
        for t in range(count):
            slope = values[t, (order + 1) * width :]
            for k in range(1, window + 1):
                later = values[min(t + k, count - 1), order * width :]
                earlier = values[max(t - k, 0), order * width :]
                weight = np.float32(k / norm)
                for d in range(width):
                    slope[d] += weight * (later[d] - earlier[d])
    return values


def splice(values: Array, context: int) -> Array:
    """Put each frame beside `context` neighbours each side: (frames, n * (2 * context + 1))."""
    rows = np.arange(len(values))[:, None] + np.arange(-context, context + 1)
    neighbours = values.take(rows, axis=0, mode="clip")
    return neighbours.reshape(len(values), rows.shape[1] * values.shape[1])
