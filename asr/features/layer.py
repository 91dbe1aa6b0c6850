"""One layer of the network, for any number of new rows: the few of a stream, or a recording."""

from typing import NamedTuple

import numpy as np

from asr.support.arrays import Array
from asr.support.jit import kernel
from asr.support.products import COLUMNS, ROWS, aligned_zeros, multiply, padded

LINEAR, RECTIFIED, RESIDUAL = range(3)
_PARTS_AT_ONCE = 8 * ROWS


class Wiring(NamedTuple):
    """Which inputs each output sees.

    An output row advances `stride` input rows, and sees those at its `taps`. It has `places`
    parts, each of which takes `span` values of those rows, `shift` further along than the last.
    """

    taps: tuple[int, ...]
    span: int
    stride: int = 1
    places: int = 1
    shift: int = 0


class Layer:
    """`matrix` is (inputs + 1, outputs), with the bias in its last row."""

    def __init__(self, matrix: Array, wiring: Wiring, kind: int) -> None:
        inputs, outputs = len(matrix) - 1, matrix.shape[1]
        weights = aligned_zeros(inputs, padded(outputs, COLUMNS))
        weights[:, :outputs] = matrix[:-1]
        taps, span, stride, places, shift = wiring
        self._fixed = weights, matrix[-1].copy(), np.array(taps), span, stride, places, shift, kind
        self.start = np.zeros((-taps[0], span + (places - 1) * shift), np.float32)

    def run(self, kept: Array, rows: Array, last: bool) -> tuple[Array, Array]:
        """Given the rows that were `kept` (at first, `start`), those to keep now, and the outputs.

        Zeros stand before the first row, and after the `last`.
        """
        return _run(kept, rows, last, *self._fixed)


@kernel
def _run(
    kept: Array,
    rows: Array,
    last: bool,
    weights: Array,
    bias: Array,
    taps: Array,
    span: int,
    stride: int,
    places: int,
    shift: int,
    kind: int,
) -> tuple[Array, Array]:
    back, ahead, width = -taps[0], taps[-1], len(bias)
    joined = np.zeros((len(kept) + len(rows) + (ahead if last else 0), kept.shape[1]), np.float32)
    _copy(kept.ravel(), joined.ravel(), kept.size)
    _copy(rows.ravel(), joined[len(kept) :].ravel(), rows.size)
    count = max(0, (len(joined) - back - ahead + stride - 1) // stride)

    outputs = np.empty((count, places * width), np.float32)
    parts = outputs.reshape(count * places, width)
    seen = np.zeros((min(_PARTS_AT_ONCE, padded(len(parts), ROWS)), len(weights)), np.float32)
    sums = np.empty((len(seen), weights.shape[1]), np.float32)
    floor = np.float32(-np.inf if kind == LINEAR else 0)
    for first in range(0, len(parts), _PARTS_AT_ONCE):
        size = min(len(seen), len(parts) - first)
        for n in range(size):
            row, place = divmod(first + n, places)
            for k in range(len(taps)):
                source = joined[row * stride + back + taps[k], place * shift :]
                _copy(source, seen[n, k * span :], span)
        multiply(seen[: padded(size, ROWS)], weights, sums)
        for n in range(size):
            part, total = parts[first + n], sums[n]
            for j in range(width):
                part[j] = max(total[j] + bias[j], floor)
            if kind == RESIDUAL:
                own = joined[first + n + back]
                for j in range(width):
                    part[j] += own[j]
    return joined[count * stride :], outputs


@kernel
def _copy(source: Array, target: Array, count: int) -> None:
    """Several times faster than numba's assignment to a slice."""
    for n in range(count):
        target[n] = source[n]
