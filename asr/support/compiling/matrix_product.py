"""A float32 matrix product that kernels can call, for the Gaussians and for the network.

BLAS repacks both matrices on every call, which at these sizes costs as much as the product. Here
a tile of the result stays in vector registers while both matrices are read as they lie.
"""

import math
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba.core import cgutils
from numba.extending import intrinsic

from asr.support.arrays import Array
from asr.support.compiling.jit import COMPILES, inner_kernel, use_wide_vectors

ROWS = 4  # the left matrix has a multiple of ROWS, and the right one of COLUMNS
COLUMNS = 16


def _target_features() -> set[str]:
    """Return the CPU features that numba compiles for, which its settings may make fewer."""
    settings: Any = numba.config
    chosen = settings.CPU_FEATURES  # empty under NUMBA_CPU_NAME=generic
    features = binding.get_host_cpu_features().flatten() if chosen is None else chosen
    enabled = {name[1:] for name in features.split(",") if name.startswith("+")}
    return enabled if settings.ENABLE_AVX else enabled - {"avx", "avx512f", "f16c"}


_FEATURES = _target_features()
_LANES = 16 if "avx512f" in _FEATURES else 8 if "avx" in _FEATURES else 4


@inner_kernel
def multiply(left: Array, right: Array, result: Array) -> None:
    """Compute result = left @ right. All three are float32 in C order, padded to ROWS and COLUMNS.

    `right` may be `compact`.
    """
    use_wide_vectors()
    # Twelve sums and their operands fill the sixteen registers that every processor has.
    wide = right.shape[1] // (3 * _LANES) * 3 * _LANES
    for column in range(0, wide, 3 * _LANES):
        for row in range(0, len(left), ROWS):
            _tile(left, right, result, row, column, 3)
    for column in range(wide, right.shape[1], _LANES):
        for row in range(0, len(left), ROWS):
            _tile(left, right, result, row, column, 1)


def compact(values: Array) -> Array:
    """Copy flat float32 `values` to aligned memory, as the bits of float16 if that loses nothing.

    It is for the right-hand matrices of `multiply`: with few rows on the left, a product takes as
    long as reading the right.
    """
    halves = values.astype(np.float16)
    if COMPILES and "f16c" in _FEATURES and np.array_equal(halves, values):
        values = halves.view(np.uint16)
    aligned = aligned_empty(len(values)).view(values.dtype)[: len(values)]
    aligned[:] = values
    return aligned


def aligned_empty(*shape: int) -> Array:
    """Allocate a float32 array on a cache line, which makes `multiply` a third faster."""
    room = np.empty(math.prod(shape) + 16, np.float32)
    return np.ndarray(shape, np.float32, room, -room.ctypes.data % 64)


@inner_kernel
def padded(count: int, multiple: int) -> int:
    """Round `count` up to a multiple of `multiple`."""
    return (count + multiple - 1) // multiple * multiple


def _plain_tile(
    left: Array, right: Array, result: Array, row: int, column: int, width: int
) -> None:
    """Compute ROWS rows of the result, `width` vectors wide, if nothing is compiled."""
    rows = slice(row, row + ROWS)
    columns = slice(column, column + width * _LANES)
    result[rows, columns] = left[rows] @ right[:, columns]


@intrinsic(prefer_literal=True)
def _tile_in_registers(
    typing_context: Any, left: Any, right: Any, result: Any, row: Any, column: Any, width: Any
) -> Any:
    """Compute one tile of the product in vector registers.

    numba vectorises only innermost loops, so these vectors are spelled out for LLVM.
    """
    dense = all(each.layout == "C" for each in (left, right, result))
    if not (dense and left.dtype == result.dtype == numba.float32):
        return None
    if right.dtype not in (numba.float32, numba.uint16):
        return None
    return numba.void(left, right, result, numba.intp, numba.intp, width), _write_tile


_tile: Any = _tile_in_registers if COMPILES else _plain_tile


def _write_tile(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    width = signature.args[5].literal_value
    vector = ir.VectorType(ir.FloatType(), _LANES)
    lanes = ir.VectorType(ir.IntType(32), _LANES)
    zeros = ir.Constant(vector, None)
    fused = ("contract",)
    left, right, result = (
        context.make_array(kind)(context, builder, value)
        for kind, value in zip(signature.args[:3], arguments, strict=False)
    )
    rows = [builder.add(arguments[3], arguments[3].type(n)) for n in range(ROWS)]
    columns = [builder.add(arguments[4], arguments[4].type(n * _LANES)) for n in range(width)]

    def place(matrix: Any, row: Any, column: Any, kind: Any) -> Any:
        offset = builder.add(builder.mul(row, builder.extract_value(matrix.shape, 1)), column)
        return builder.bitcast(builder.gep(matrix.data, [offset]), kind.as_pointer())

    def load_right(row: Any, column: Any) -> Any:
        if signature.args[1].dtype == numba.float32:
            return builder.load(place(right, row, column, vector), align=4)
        halves = place(right, row, column, ir.VectorType(ir.HalfType(), _LANES))
        return builder.fpext(builder.load(halves, align=2), vector)

    sums = [[cgutils.alloca_once_value(builder, zeros) for _ in columns] for _ in rows]
    with cgutils.for_range(builder, builder.extract_value(left.shape, 1)) as loop:
        parts = [load_right(loop.index, column) for column in columns]
        for row, own in zip(rows, sums, strict=True):
            number = builder.load(place(left, row, loop.index, ir.FloatType()))
            first = builder.insert_element(zeros, number, ir.IntType(32)(0))
            spread = builder.shuffle_vector(first, zeros, ir.Constant(lanes, None))
            for part, total in zip(parts, own, strict=True):
                product = builder.fmul(spread, part, flags=fused)
                builder.store(builder.fadd(builder.load(total), product, flags=fused), total)
    for row, own in zip(rows, sums, strict=True):
        for column, total in zip(columns, own, strict=True):
            builder.store(builder.load(total), place(result, row, column, vector), align=4)
    return context.get_dummy_value()
