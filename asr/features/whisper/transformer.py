"""Whisper's encoder as an ONNX graph: two convolutions, and pre-norm transformer layers."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from asr.features.config import WhisperConfig
from asr.features.whisper.onnx_graph import INPUT, OnnxGraph, Value, integers
from asr.support.arrays import Array

STRIDE = 2  # frames of the spectrogram for each of the output
_PADDING_STEP = 8  # one position in so many stands for the padding
_SILENT_LEVEL = -0.65  # the spectrogram's floor, for speech at the extractor's peak
_GELU_DIP = np.array(0.17, np.float32)  # how far below zero GELU goes
_END = 1 << 30


class Affine(NamedTuple):
    """A stored matrix, (inputs, outputs), and its bias. An int8 one has a scale for each column."""

    matrix: Value
    bias: Value
    scales: Value | None


class TransformerLayer(NamedTuple):
    """One transformer layer. Its two norms' gains and biases are folded into the next products."""

    attend: Affine  # gives the queries, keys and values side by side
    merge: Affine
    expand: Affine
    contract: Affine


class Padding(NamedTuple):
    """The padding that one layer attends to: each head's keys and values, and the scores' bias."""

    keys: Sequence[Value]
    values: Sequence[Value]
    bias: Value


def write_encoder(
    folder: Path, tensors: Mapping[str, Array], layers: int, heads: int, config: WhisperConfig
) -> None:
    """Write the ONNX graph of the encoder's first `layers` layers into `folder`.

    `tensors` are named as in the `transformers` library.
    """
    _Writer(OnnxGraph(folder), tensors, layers, heads, config).write()


class _Writer:
    """A builder of the encoder's graph. `op` adds an operator to it, and returns its output."""

    def __init__(
        self,
        graph: OnnxGraph,
        tensors: Mapping[str, Array],
        layers: int,
        heads: int,
        config: WhisperConfig,
    ) -> None:
        self.op = graph
        self.tensors = tensors
        self.heads = heads
        self.config = config
        self.width, self.bands, _ = tensors["conv1.weight"].shape
        self.positions = tensors["embed_positions.weight"]
        # The first convolution is small, and the most sensitive to quantisation.
        self.first = self._convolution("conv1", "float32")
        self.second = self._convolution("conv2", config.precision)
        self.layers = [self._layer(f"layers.{n}.") for n in range(layers)]

    def write(self) -> None:
        """Build and save the graph. Any earlier layers' outputs stand left of the last one's."""
        op = self.op
        outputs = []
        silence = self._silence() if self.config.virtual_padding else None
        rows = self._convolved()
        count = op("Shape", rows, end=1)
        rows = op("Add", rows, op("Slice", self.positions, integers(0), count))
        for number, layer in enumerate(self.layers, 1):
            padding = self._padding(silence[number - 1], count) if silence else None
            rows, _ = self._transformed(layer, rows, padding)
            if number in (*self.config.earlier_layers, len(self.layers)):
                outputs.append(self._normed(rows))
        shape = {"width": self.width, "bands": self.bands, "layers": len(self.layers)}
        op.save([op("Concat", *outputs, axis=1)], shape)

    def _silence(self) -> list[Array]:
        """Compute each layer's queries, keys and values in a window that is all silence.

        Speech earlier in the window would hardly change them, so they become constants.
        """
        op = self.op
        projections = []
        steady = op("Slice", self._convolved(), integers(2), integers(3))
        rows = op("Add", steady, self.positions[_PADDING_STEP // 2 :: _PADDING_STEP])
        for layer in self.layers:
            rows, projected = self._transformed(layer, rows, None)
            projections.append(projected)
        spectrogram = np.full((4 * STRIDE, self.bands), _SILENT_LEVEL, np.float32)
        return op.evaluate(projections, spectrogram)

    def _padding(self, silence: Array, count: Value) -> Padding:
        """Take the part of a silent window that would follow `count` rows."""
        op = self.op
        start = op("Div", count, integers(_PADDING_STEP))

        def rest_of(constant: Array) -> Value:
            return op("Slice", constant, start, integers(_END))

        _, all_keys, all_values = np.hsplit(silence, 3)
        keys = [rest_of(head) for head in np.hsplit(all_keys, self.heads)]
        values = [rest_of(head) for head in np.hsplit(all_values, self.heads)]
        # Each position stands for _PADDING_STEP of them.
        repeats = np.full(len(silence), np.log(_PADDING_STEP), np.float32)
        bias = op("Concat", op("ConstantOfShape", count), rest_of(repeats), axis=0)
        return Padding(keys, values, bias)

    def _convolved(self) -> Value:
        rows = self.op("Gelu", self._product(self.first, self._neighbours(INPUT, 1)))
        return self.op("Gelu", self._product(self.second, self._neighbours(rows, STRIDE)))

    def _neighbours(self, rows: Value, stride: int) -> Value:
        """Splice every `stride`-th row with the rows before and after it, or zeros at the ends."""
        padded = self.op("Pad", rows, integers(1, 0, 1, 0))
        axis = integers(0)
        step = integers(stride)
        taps = []
        for start, end in (0, -2), (1, -1), (2, _END):
            taps.append(self.op("Slice", padded, integers(start), integers(end), axis, step))
        return self.op("Concat", *taps, axis=1)

    def _transformed(
        self, layer: TransformerLayer, rows: Value, padding: Padding | None
    ) -> tuple[Value, Value]:
        """Return a layer's output, and its queries, keys and values."""
        op = self.op
        projected = self._product(layer.attend, self._normed(rows))
        attended = self._attention(projected, padding)
        rows = op("Add", rows, self._product(layer.merge, attended))
        hidden = op("Gelu", self._product(layer.expand, self._normed(rows)))
        rows = op("Add", rows, self._product_by_rows(layer.contract, hidden))
        return rows, projected

    def _attention(self, projected: Value, padding: Padding | None) -> Value:
        op = self.op
        parts = self.op.split(projected, 3 * self.heads)
        mixed = []
        for head in range(self.heads):  # one at a time, so that its scores stay in cache
            queries, keys, values = parts[head :: self.heads]
            if padding:
                keys = op("Concat", keys, padding.keys[head], axis=0)
                values = op("Concat", values, padding.values[head], axis=0)
            scores = op("Gemm", queries, keys, padding.bias if padding else "", transB=1)
            mixed.append(op("MatMul", op("Softmax", scores), values))
        return op("Concat", *mixed, axis=1)

    def _normed(self, rows: Value) -> Value:
        return self.op("LayerNormalization", rows, np.ones(self.width, np.float32))

    def _product(self, affine: Affine, rows: Value) -> Value:
        """Apply an affine map to `rows`. In int8 they share one scale, found at run time."""
        matrix, bias, scales = affine
        if scales is None:
            return self.op("Gemm", rows, matrix, bias)
        return self.op(
            "DynamicQuantizeMatMul", rows, matrix, scales, "", bias, domain="com.microsoft"
        )

    def _product_by_rows(self, affine: Affine, rows: Value) -> Value:
        """Apply an affine map to GELU's output. In int8 each row has a scale of its own.

        A few rows hold huge values.
        """
        if affine.scales is None:
            return self._product(affine, rows)
        op = self.op
        peaks = op("Max", op("ReduceMax", rows, integers(1)), _GELU_DIP)
        product = self._product(affine._replace(bias=""), op("Div", rows, peaks))
        return op("Add", op("Mul", product, peaks), affine.bias)

    def _convolution(self, name: str, precision: str) -> Affine:
        weight = self.tensors[f"{name}.weight"]  # (outputs, inputs, taps)
        matrix = weight.transpose(2, 1, 0).reshape(-1, len(weight))
        return self._stored(matrix, self.tensors[f"{name}.bias"], precision)

    def _layer(self, prefix: str) -> TransformerLayer:
        def folded(name: str, norm: str | None = None, scale: float = 1.0) -> tuple[Array, Array]:
            matrix = self.tensors[f"{prefix}{name}.weight"].T
            bias = self.tensors.get(f"{prefix}{name}.bias", np.zeros(matrix.shape[1], np.float32))
            if norm:
                bias = bias + self.tensors[f"{prefix}{norm}.bias"] @ matrix
                matrix = self.tensors[f"{prefix}{norm}.weight"][:, None] * matrix
            return scale * matrix, scale * bias

        def stored(weights: tuple[Array, Array]) -> Affine:
            matrix, bias = weights
            return self._stored(matrix, bias, self.config.precision)

        head_width = self.width // self.heads
        queries = folded("self_attn.q_proj", "self_attn_layer_norm", scale=head_width**-0.5)
        keys = folded("self_attn.k_proj", "self_attn_layer_norm")
        values = folded("self_attn.v_proj", "self_attn_layer_norm")
        matrices, biases = zip(queries, keys, values, strict=True)
        return TransformerLayer(
            attend=stored((np.hstack(matrices), np.hstack(biases))),
            merge=stored(folded("self_attn.out_proj")),
            expand=stored(folded("fc1", "final_layer_norm")),
            contract=stored(folded("fc2")),
        )

    def _stored(self, matrix: Array, bias: Array, precision: str) -> Affine:
        store = self.op.constant
        if precision == "float32":
            return Affine(store(matrix), store(bias), None)
        # Without VNNI, x86 adds each two products in 16 bits. They cannot saturate if the sum of
        # two neighbouring weights fits in 8 bits too.
        pair_sums = matrix[1:] + matrix[:-1]
        largest = np.maximum(np.abs(matrix).max(axis=0), np.abs(pair_sums).max(axis=0))
        scales = np.maximum(largest, 1e-20) / 127
        quantized = np.round(matrix / scales).astype(np.int8)
        return Affine(store(quantized), store(bias), store(scales))
