"""Writing an ONNX graph one operator at a time, with its weights in a file beside it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from asr.support.arrays import Array
from asr.support.onnx_session import open_session

Value = str  # the name of an operator's output
MODEL = "model.onnx"
INPUT = "input"
_WEIGHTS = "weights.bin"
_PAGE = 4096
_OPSETS = {"": 20, "com.microsoft": 1}
_IR_VERSION = 9


class OnnxGraph:
    """An ONNX graph under construction in `folder`. Its one input, INPUT, is a float32 matrix."""

    def __init__(self, folder: Path) -> None:
        import onnx  # only the first use of an encoder needs it

        self._onnx: Any = onnx
        self._folder = folder
        self._nodes: list[Any] = []
        self._constants: list[Any] = []

    def __call__(self, operator: str, *inputs: Value | Array, **attributes: Any) -> Value:
        """Add an operator, and return its output. An array among the inputs becomes a constant."""
        return self._add(operator, inputs, 1, attributes)[0]

    def split(self, matrix: Value, parts: int) -> list[Value]:
        """Add an operator that cuts a matrix into equal blocks of columns, and return those."""
        return self._add("Split", [matrix], parts, {"axis": 1, "num_outputs": parts})

    def constant(self, array: Array) -> Value:
        """Add an array as a constant, and return its name.

        A large one goes to the weights' file at once, so memory holds no second copy.
        """
        tensor = self._onnx.numpy_helper.from_array(array, f"constant{len(self._constants)}")
        if array.nbytes >= _PAGE:
            with (self._folder / _WEIGHTS).open("ab") as file:
                file.write(bytes(-file.tell() % _PAGE))
                place = {"location": _WEIGHTS, "offset": file.tell(), "length": array.nbytes}
                file.write(tensor.raw_data)
            tensor = self._onnx.TensorProto(
                name=tensor.name,
                dims=tensor.dims,
                data_type=tensor.data_type,
                data_location=tensor.EXTERNAL,
                external_data=[{"key": key, "value": str(value)} for key, value in place.items()],
            )
        self._constants.append(tensor)
        return tensor.name

    def evaluate(self, outputs: Sequence[Value], given: Array) -> list[Array]:
        """Run the operators so far on the input `given`, and drop them. The constants stay."""
        self.save(outputs, {})
        self._nodes = []
        return open_session(self._folder / MODEL).run(None, {INPUT: given})

    def save(self, outputs: Sequence[Value], metadata: Mapping[str, object]) -> None:
        """Write the graph, with these `outputs`, to the file MODEL in its folder."""
        helper = self._onnx.helper
        kind = self._onnx.TensorProto.FLOAT
        given = [helper.make_tensor_value_info(INPUT, kind, [None, None])]
        results = [helper.make_tensor_value_info(name, kind, [None, None]) for name in outputs]
        graph = helper.make_graph(self._nodes, "graph", given, results, self._constants)
        opsets = [helper.make_opsetid(domain, version) for domain, version in _OPSETS.items()]
        model = helper.make_model(graph, ir_version=_IR_VERSION, opset_imports=opsets)
        helper.set_model_props(model, {key: str(value) for key, value in metadata.items()})
        (self._folder / MODEL).write_bytes(model.SerializeToString())

    def _add(
        self, operator: str, inputs: Sequence[Value | Array], count: int, attributes: dict[str, Any]
    ) -> list[Value]:
        names = [each if isinstance(each, str) else self.constant(each) for each in inputs]
        outputs = [f"{operator}{len(self._nodes)}.{n}" for n in range(count)]
        self._nodes.append(self._onnx.helper.make_node(operator, names, outputs, **attributes))
        return outputs


def integers(*values: int) -> Array:
    """Make the int64 array that ONNX operators take for indices and axes."""
    return np.array(values, np.int64)
