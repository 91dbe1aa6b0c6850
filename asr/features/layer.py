"""One layer of the network, for any number of new rows: the few of a live stream, or a recording.

BLAS repacks the weights on every call, which for a few rows costs more than the product itself.
"""

from typing import NamedTuple

import numpy as np

from asr.support.arrays import Array
from asr.support.jit import kernel, use_wide_vectors

LINEAR, RECTIFIED, RESIDUAL = range(3)
_ROWS, _OUTPUTS = 4, 3  # the sums that are kept in registers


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
        # An output's weights lie side by side, padded to whole vectors and whole blocks.
        weights = _aligned_zeros(-(-outputs // _OUTPUTS) * _OUTPUTS, -(-inputs // 16) * 16)
        weights[:outputs, :inputs] = matrix[:-1].T
        taps, span, stride, places, shift = wiring
        self._fixed = weights, matrix[-1].copy(), np.array(taps), span, stride, places, shift, kind
        self.start = np.zeros((-taps[0], span + (places - 1) * shift), np.float32)

    def run(self, kept: Array, rows: Array, last: bool) -> tuple[Array, Array]:
        """Given the rows that were `kept` (at first, `start`), those to keep now, and the outputs.

        Zeros stand before the first row, and after the `last`.
        """
        return _run(kept, rows, last, *self._fixed)


def _aligned_zeros(rows: int, columns: int) -> Array:
    """Starting on a cache line, which makes the product a third faster."""
    room = np.zeros(rows * columns + 16, np.float32)
    return room[-room.ctypes.data % 64 // 4 :][: rows * columns].reshape(rows, columns)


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
    seen = np.zeros((8 * _ROWS, weights.shape[1]), np.float32)
    sums = np.empty((len(seen), len(weights)), np.float32)
    floor = np.float32(-np.inf if kind == LINEAR else 0)
    for first in range(0, len(parts), len(seen)):
        size = min(len(seen), len(parts) - first)
        for n in range(size):
            row, place = divmod(first + n, places)
            for k in range(len(taps)):
                source = joined[row * stride + back + taps[k], place * shift :]
                _copy(source, seen[n, k * span :], span)
        _multiply(seen, size, weights, sums)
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


@kernel
def _multiply(rows: Array, count: int, weights: Array, sums: Array) -> None:
    """sums = rows @ weights.T, for at least the first `count` rows."""
    use_wide_vectors()
    zero = np.float32(0)
    for j in range(0, len(weights), _OUTPUTS):
        u, v, w = weights[j], weights[j + 1], weights[j + 2]
        for i in range(0, count, _ROWS):
            a, b, c, d = rows[i], rows[i + 1], rows[i + 2], rows[i + 3]
            au = av = aw = bu = bv = bw = cu = cv = cw = du = dv = dw = zero
            for k in range(len(u)):
                au, av, aw = au + a[k] * u[k], av + a[k] * v[k], aw + a[k] * w[k]
                bu, bv, bw = bu + b[k] * u[k], bv + b[k] * v[k], bw + b[k] * w[k]
                cu, cv, cw = cu + c[k] * u[k], cv + c[k] * v[k], cw + c[k] * w[k]
                du, dv, dw = du + d[k] * u[k], dv + d[k] * v[k], dw + d[k] * w[k]
            sums[i, j], sums[i, j + 1], sums[i, j + 2] = au, av, aw
            sums[i + 1, j], sums[i + 1, j + 1], sums[i + 1, j + 2] = bu, bv, bw
            sums[i + 2, j], sums[i + 2, j + 1], sums[i + 2, j + 2] = cu, cv, cw
            sums[i + 3, j], sums[i + 3, j + 1], sums[i + 3, j + 2] = du, dv, dw
