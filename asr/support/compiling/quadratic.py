"""A quadratic function of LANES points at once, written as LLVM's vector operations.

It is the inner loop of every Gaussian. As a loop of numba's, its sums would be kept in memory and
not in registers, and it would take several times as long.
"""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import lower_builtin, type_callable

from asr.support.arrays import Array

LANES = 32

_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_FUSED = ("contract",)


def quadratic(coefficients: Array, points: Array, result: Array) -> None:
    """Evaluate a sum of parabolas at each column of `points`, (rows, LANES), into `result`.

    `coefficients` are each row's linear one, each row's square one, and a constant. All arrays are
    float32 and contiguous, and the number of rows is even.
    """
    rows = len(points)
    linear = coefficients[:rows] @ points
    result[:] = linear + coefficients[rows:-1] @ (points * points) + coefficients[-1]


@type_callable(quadratic)
def _type_in_a_kernel(context: Any) -> Any:
    def result_type(coefficients: Any, points: Any, result: Any) -> Any:
        arrays = coefficients, points, result
        is_right = all(each.dtype == types.float32 and each.layout == "C" for each in arrays)
        return types.void if is_right else None

    return result_type


@lower_builtin(quadratic, types.Array, types.Array, types.Array)
def _generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    coefficients, points, result = (
        context.make_array(kind)(context, builder, value)
        for kind, value in zip(signature.args, arguments, strict=True)
    )
    rows = builder.extract_value(points.shape, 0)

    def coefficient(place: Any) -> Any:
        value = builder.load(builder.gep(coefficients.data, [place]))
        first_lane = builder.insert_element(_VECTOR(None), value, cgutils.int32_t(0))
        everywhere = ir.VectorType(cgutils.int32_t, LANES)(None)
        return builder.shuffle_vector(first_lane, first_lane, everywhere)

    def row_of(array: Any, row: Any) -> Any:
        return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [row])

    def multiply_add(first: Any, second: Any, third: Any) -> Any:
        return builder.fadd(builder.fmul(first, second, flags=_FUSED), third, flags=_FUSED)

    # Even and odd rows have their own sums, so that neither waits for the other's last step.
    starts = coefficient(builder.add(rows, rows)), _VECTOR(None)
    sums = [cgutils.alloca_once_value(builder, start) for start in starts]
    index = rows.type
    with cgutils.for_range_slice(builder, index(0), rows, index(2)) as (even_row, _):
        for offset, total in enumerate(sums):
            row = builder.add(even_row, index(offset))
            point = builder.load(row_of(points, row), align=4)
            slope = multiply_add(coefficient(builder.add(rows, row)), point, coefficient(row))
            builder.store(multiply_add(slope, point, builder.load(total)), total)
    builder.store(builder.fadd(*map(builder.load, sums)), row_of(result, index(0)), align=4)
