"""Running the network's layers on any number of new rows: a stream's few, or a whole recording."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asr.support.arrays import Array
from asr.support.compiling.jit import inner_kernel, kernel
from asr.support.compiling.matrix_product import COLUMNS, ROWS, compact, multiply, padded

LINEAR, RECTIFIED, RESIDUAL = range(3)
_PARTS_AT_ONCE = 8 * ROWS
_MOST_TAPS = 5
# A layer as the kernels see it. `weights` and `bias` are offsets, and `kept` is the row's length.
_NUMBERS = "weights bias inputs outputs kept span stride places shift kind tap_count"
_PLAN = np.dtype([*((name, np.int64) for name in _NUMBERS.split()), ("taps", np.int64, _MOST_TAPS)])


class Layer(NamedTuple):
    """One layer's weights, and the patch of its input that each output sees.

    `matrix` is (inputs + 1, outputs), with the bias in its last row. An output row advances
    `stride` input rows, and sees those at its `taps`. It has `places` parts, each of which takes
    `span` values of those rows, `shift` further along than the last.
    """

    matrix: Array
    kind: int
    taps: tuple[int, ...]
    span: int
    stride: int = 1
    places: int = 1
    shift: int = 0


class Memory(NamedTuple):
    """A stream's state between calls: the input rows that each layer will need again.

    `values` holds them end to end, and `counts` says how many there are.
    """

    values: Array  # (layers, room)
    counts: Array  # (layers,)


class Stack:
    """A network's layers, packed into flat arrays so that one kernel call runs them all."""

    def __init__(self, layers: Sequence[Layer]) -> None:
        self._plans = np.zeros(len(layers), _PLAN)
        weights = list[Array]()
        biases = list[Array]()
        for number, (matrix, kind, taps, span, stride, places, shift) in enumerate(layers):
            inputs = len(matrix) - 1
            outputs = matrix.shape[1]
            offsets = sum(map(len, weights)), sum(map(len, biases))
            sizes = inputs, outputs, span + (places - 1) * shift, span, stride, places, shift
            all_taps = np.pad(taps, (0, _MOST_TAPS - len(taps)))
            self._plans[number] = *offsets, *sizes, kind, len(taps), all_taps
            weights.append(np.pad(matrix[:-1], ((0, 0), (0, -outputs % COLUMNS))).ravel())
            biases.append(matrix[-1])
        self._weights = compact(np.concatenate(weights))
        self._biases = np.concatenate(biases)

    def start(self) -> Memory:
        """Return the memory for the start of a recording, which is zeros."""
        taps = self._plans["taps"]
        room = ((np.ptp(taps, axis=1) + 1) * self._plans["kept"]).max()
        return Memory(np.zeros((len(taps), room), np.float32), -taps[:, 0])

    def run(self, memory: Memory, rows: Array, last: bool) -> Array:
        """Run all the layers on new input `rows`, and return the output rows that they complete.

        It updates `memory`. With `last`, the input is padded with zeros to complete the rest.
        """
        return _run_all(self._plans, self._weights, self._biases, *memory, rows, last)


@kernel
def _run_all(
    plans: Array, weights: Array, biases: Array, kept: Array, counts: Array, rows: Array, last: bool
) -> Array:
    for number, plan in enumerate(plans):
        width = plan["kept"]
        reach = plan["taps"][plan["tap_count"] - 1]
        joined = np.zeros((counts[number] + len(rows) + (reach if last else 0), width), np.float32)
        _copy(kept[number], joined.ravel(), counts[number] * width)
        _copy(rows.ravel(), joined[counts[number] :].ravel(), rows.size)

        shape = plan["inputs"], padded(plan["outputs"], COLUMNS)
        matrix = weights[plan["weights"] :][: shape[0] * shape[1]].reshape(shape)
        rows = _run(plan, matrix, biases[plan["bias"] :], joined)

        rest = joined[len(rows) * plan["stride"] :]
        counts[number] = len(rest)
        _copy(rest.ravel(), kept[number], rest.size)
    return rows


@inner_kernel
def _run(plan: Array, weights: Array, bias: Array, joined: Array) -> Array:
    taps = plan["taps"][: plan["tap_count"]]
    width = plan["outputs"]
    span = int(plan["span"])
    stride = plan["stride"]
    places = plan["places"]
    back = -taps[0]
    count = max(0, (len(joined) - back - taps[-1] + stride - 1) // stride)
    outputs = np.empty((count, places * width), np.float32)
    parts = outputs.reshape(count * places, width)
    seen = np.zeros((min(_PARTS_AT_ONCE, padded(len(parts), ROWS)), len(weights)), np.float32)
    sums = np.empty((len(seen), weights.shape[1]), np.float32)
    floor = np.float32(-np.inf if plan["kind"] == LINEAR else 0)
    for first in range(0, len(parts), _PARTS_AT_ONCE):
        size = min(len(seen), len(parts) - first)
        for n in range(size):
            row, place = divmod(first + n, places)
            for k in range(len(taps)):
                source = joined[row * stride + back + taps[k], place * plan["shift"] :]
                _copy(source, seen[n, k * span :], span)
        multiply(seen[: padded(size, ROWS)], weights, sums)
        for n in range(size):
            part = parts[first + n]
            total = sums[n]
            for j in range(width):
                part[j] = max(total[j] + bias[j], floor)
            if plan["kind"] == RESIDUAL:
                own = joined[first + n + back]
                for j in range(width):
                    part[j] += own[j]
    return outputs


@inner_kernel
def _copy(source: Array, target: Array, count: int) -> None:
    """Copy `count` values, several times faster than numba's assignment to a slice."""
    for n in range(count):
        target[n] = source[n]
