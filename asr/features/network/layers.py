"""Running the network's layers on any number of new rows: a stream's few, or a whole recording."""

from typing import Literal, NamedTuple

import numpy as np

from asr.support.arrays import Array
from asr.support.compiling.jit import kernel, use_wide_vectors
from asr.support.compiling.vector_math import larger

_ROW_MULTIPLE = 4  # BLAS takes longer over a few odd rows than over padding


class Layer(NamedTuple):
    """One layer's weights, and the patch of its input that each output sees.

    `matrix` is (inputs + 1, outputs), with the bias in its last row. An output row advances
    `stride` input rows, and sees those at its `taps`. It has `places` parts, each of which takes
    `span` values of those rows, `shift` further along than the last.
    """

    matrix: Array
    kind: Literal["linear", "rectified", "residual"]
    taps: tuple[int, ...]
    span: int
    stride: int = 1
    places: int = 1
    shift: int = 0


class LayerStream:
    """A layer at work on one recording. It keeps the input rows that it will need again."""

    def __init__(self, layer: Layer) -> None:
        self._layer = layer
        self._behind = -layer.taps[0]
        self._ahead = layer.taps[-1]
        self._taps = np.array(layer.taps)
        width = layer.span + (layer.places - 1) * layer.shift
        self._kept = np.zeros((self._behind, width), np.float32)

    def feed(self, rows: Array, last: bool) -> Array:
        """Take new input `rows`, and return the output rows that they complete.

        With `last`, the input is padded with zeros to complete the rest.
        """
        layer = self._layer
        parts = [self._kept, rows]
        if last:
            parts.append(np.zeros((self._ahead, rows.shape[1]), np.float32))
        inputs = np.concatenate(parts)
        count = len(range(self._behind, len(inputs) - self._ahead, layer.stride))
        self._kept = inputs[count * layer.stride :].copy()

        patches = _patches(
            inputs, self._taps, count, layer.span, layer.stride, layer.places, layer.shift
        )
        products = patches @ layer.matrix
        outputs = products[: count * layer.places]
        if layer.kind == "rectified":
            _rectify(outputs, None)
        elif layer.kind == "residual":
            _rectify(outputs, inputs[self._behind :])
        return outputs.reshape(count, layer.places * outputs.shape[1])


@kernel
def _patches(
    inputs: Array, taps: Array, count: int, span: int, stride: int, places: int, shift: int
) -> Array:
    """Make a row for each place of `count` output rows: what it sees, and a 1 for the bias.

    A few rows of zeros may follow.
    """
    use_wide_vectors()
    used = count * places
    padding = -used % _ROW_MULTIPLE
    patches = np.empty((used + padding, len(taps) * span + 1), np.float32)
    for row in range(count):
        for tap in range(len(taps)):
            source = inputs[row * stride + taps[tap] - taps[0]]
            for place in range(places):
                # Unsigned, so that numba need not allow for an index from the end.
                patch = np.uint64(row * places + place)
                target = np.uint64(tap * span)
                start = np.uint64(place * shift)
                for n in range(np.uint64(span)):
                    patches[patch, target + n] = source[start + n]
    patches[:used, -1] = 1
    patches[used:] = 0
    return patches


@kernel
def _rectify(outputs: Array, residual: Array | None) -> None:
    """Raise negative `outputs` to zero and add the rows of any `residual`, in place."""
    use_wide_vectors()
    for row in range(len(outputs)):
        for n in range(outputs.shape[1]):
            value = larger(outputs[row, n], np.float32(0))
            if residual is not None:
                value += residual[row, n]
            outputs[row, n] = value
