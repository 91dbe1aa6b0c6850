"""The encoder's arithmetic: two convolutions, and then pre-norm transformer layers.

BLAS does the products, and kernels do what lies between them in one pass over the memory.
"""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from asr.numerics.jit import kernel, use_wide_vectors
from asr.numerics.vector_math import exp_negative, f32
from asr.support.arrays import Array

STRIDE = 2  # frames of the spectrogram for each of the output
_SILENCE_STEP = 8  # one position in so many stands for the padding
_SILENT_LEVEL = -0.65  # the spectrogram's floor, for speech at the extractor's peak


class Affine(NamedTuple):
    matrix: Array  # (inputs, outputs)
    bias: Array

    def __call__(self, rows: Array) -> Array:
        outputs = rows @ self.matrix
        outputs += self.bias
        return outputs


class Block(NamedTuple):
    """One layer. Its two norms' gains and biases are folded into the products that follow them."""

    attend: Affine  # gives the queries, keys and values side by side
    merge: Affine
    expand: Affine
    contract: Affine


class Encoder:
    """The first `layers` layers, from float32 `tensors` as `transformers` names and shapes them."""

    def __init__(self, tensors: Mapping[str, Array], layers: int, heads: int) -> None:
        self.width, self.bands, _ = tensors["conv1.weight"].shape
        self.layers, self._heads, self._positions = layers, heads, tensors["embed_positions.weight"]
        self._first, self._second = (_convolution(tensors, name) for name in ("conv1", "conv2"))
        self._blocks = [_block(tensors, f"layers.{n}.", self.width // heads) for n in range(layers)]

    def __call__(
        self, spectrogram: Array, padded: bool = False, earlier: Collection[int] = ()
    ) -> Array:
        """Encode (frames, bands) as (frames / STRIDE, width), each row at mean 0 and variance 1.

        If `padded`, the rows also attend to the silence that would fill Whisper's 30 s after them.
        The outputs of any `earlier` layers, counted from 1, stand to the left of the last one's.
        """
        rows, outputs = self._convolved(spectrogram), []
        rows += self._positions[: len(rows)]
        for number, block in enumerate(self._blocks):
            later = self._silence[number][len(rows) // _SILENCE_STEP :] if padded else None
            self._add_layer(block, rows, block.attend(layer_norm(rows)), later)
            if number + 1 in (*earlier, self.layers):
                outputs.append(layer_norm(rows))
        return np.hstack(outputs)

    @cached_property
    def _silence(self) -> list[Array]:
        """Each layer's queries, keys and values at some positions of a window that is all silence.

        Speech earlier in the window would hardly change them, so they are computed once.
        """
        steady = self._convolved(np.full((4 * STRIDE, self.bands), _SILENT_LEVEL, np.float32))[2]
        rows, layers = steady + self._positions[_SILENCE_STEP // 2 :: _SILENCE_STEP], []
        for block in self._blocks:
            layers.append(block.attend(layer_norm(rows)))
            self._add_layer(block, rows, layers[-1], None)
        return layers

    def _convolved(self, spectrogram: Array) -> Array:
        rows = gelu(self._first(_neighbours(spectrogram, 1)))
        return gelu(self._second(_neighbours(rows, STRIDE)))

    def _add_layer(self, block: Block, rows: Array, joined: Array, later: Array | None) -> None:
        count = len(rows)
        joined = joined if later is None else np.concatenate([joined, later])
        by_head = joined.reshape(len(joined), 3, self._heads, -1)
        queries, keys, values = by_head.transpose(1, 2, 0, 3)
        mixed = np.empty((count, self._heads, values.shape[2]), np.float32)
        for head in range(self._heads):  # one at a time, so that its scores stay in cache
            scores = queries[head, :count] @ keys[head].T
            scores[:, count:] += np.float32(np.log(_SILENCE_STEP))  # each stands for that many
            np.matmul(softmax(scores), values[head], out=mixed[:, head])
        rows += block.merge(mixed.reshape(count, -1))
        rows += block.contract(gelu(block.expand(layer_norm(rows))))


def _neighbours(rows: Array, stride: int) -> Array:
    """Every `stride`-th row between the one before and the one after, with zeros past the ends."""
    windows = sliding_window_view(np.pad(rows, ((1, 1), (0, 0))).ravel(), 3 * rows.shape[1])
    return np.ascontiguousarray(windows[:: stride * rows.shape[1]])


def _convolution(tensors: Mapping[str, Array], name: str) -> Affine:
    weight = tensors[f"{name}.weight"]  # (outputs, inputs, taps)
    return Affine(
        weight.transpose(2, 1, 0).reshape(-1, len(weight)).copy(), tensors[f"{name}.bias"]
    )


def _block(tensors: Mapping[str, Array], prefix: str, head_width: int) -> Block:
    def affine(name: str, norm: str | None = None, scale: float = 1.0) -> Affine:
        matrix = tensors[f"{prefix}{name}.weight"].T
        bias = tensors.get(f"{prefix}{name}.bias", np.zeros(matrix.shape[1], np.float32))
        if norm:
            bias = bias + tensors[f"{prefix}{norm}.bias"] @ matrix
            matrix = tensors[f"{prefix}{norm}.weight"][:, None] * matrix
        return Affine(np.multiply(matrix, scale, order="C"), scale * bias)

    parts = [
        affine(f"self_attn.{name}_proj", "self_attn_layer_norm", scale)
        for name, scale in (("q", head_width**-0.5), ("k", 1.0), ("v", 1.0))
    ]
    attend = Affine(*(np.hstack(each) for each in zip(*parts, strict=True)))
    return Block(
        attend, affine("self_attn.out_proj"), affine("fc1", "final_layer_norm"), affine("fc2")
    )


@kernel
def layer_norm(rows: Array) -> Array:
    """Each row at mean 0 and variance 1."""
    use_wide_vectors()
    normed, width = np.empty_like(rows), f32(rows.shape[1])
    for t in range(len(rows)):
        row, out, mean, variance = rows[t], normed[t], f32(0), f32(0)
        for d in range(len(row)):
            mean += row[d]
        mean /= width
        for d in range(len(row)):
            variance += (row[d] - mean) * (row[d] - mean)
        gain = f32(1) / np.sqrt(variance / width + f32(1e-5))
        for d in range(len(row)):
            out[d] = (row[d] - mean) * gain
    return normed


@kernel
def softmax(scores: Array) -> Array:
    """Of each row, in place."""
    use_wide_vectors()
    for t in range(len(scores)):
        row, peak, total = scores[t], f32(-np.inf), f32(0)
        for k in range(len(row)):
            peak = row[k] if row[k] > peak else peak
        for k in range(len(row)):
            row[k] = exp_negative(row[k] - peak)
            total += row[k]
        share = f32(1) / total
        for k in range(len(row)):
            row[k] *= share
    return scores


@kernel
def gelu(rows: Array) -> Array:
    """x times the normal distribution's mass below x, in place (Abramowitz and Stegun, 26.2.17)."""
    use_wide_vectors()
    values = rows.ravel()
    for n in range(len(values)):
        x = values[n]
        t = f32(1) / (f32(1) + f32(0.2316419) * abs(x))
        series = f32(1.781477937) + t * (f32(-1.821255978) + t * f32(1.330274429))
        series = t * (f32(0.319381530) + t * (f32(-0.356563782) + t * series))
        tail = f32(0.3989422804) * exp_negative(f32(-0.5) * x * x) * series
        values[n] = (x if x > f32(0) else f32(0)) - abs(x) * tail
    return rows
