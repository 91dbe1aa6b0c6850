"""exp, log and max, written so that loops which call them can use SIMD well."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import lower_builtin, type_callable

from asr.support.compiling.jit import inner_kernel

f32 = np.float32


@inner_kernel
def exp_negative(x: np.float32) -> np.float32:
    """Compute exp(x) for x <= 0, to six digits. It levels off at exp(-60), clear of denormals."""
    y = (x if x > f32(-60) else f32(-60)) * f32(1.4426950409)
    whole = np.int32(y - f32(0.5))
    r = (y - f32(whole)) * f32(0.6931471806)
    series = f32(1 / 24) + r * f32(1 / 120)
    series = f32(1) + r * (f32(1) + r * (f32(1 / 2) + r * (f32(1 / 6) + r * series)))
    return series * np.int32((whole + np.int32(127)) << np.int32(23)).view(np.float32)


@inner_kernel
def log_positive(x: np.float32) -> np.float32:
    """Compute log(x) for a normal x > 0, from its exponent bits and the series of 2 atanh."""
    bits = f32(x).view(np.int32)
    exponent = np.int32(np.int32(bits - np.int32(0x3F3504F3)) >> np.int32(23))  # bits of 1/sqrt(2)
    mantissa = np.int32(bits - np.int32(exponent << np.int32(23))).view(np.float32)
    z = (mantissa - f32(1)) / (mantissa + f32(1))
    zz = z * z
    series = f32(2) + zz * (f32(2 / 3) + zz * (f32(2 / 5) + zz * f32(2 / 7)))
    return f32(exponent) * f32(0.6931471806) + z * series


def larger(first: Any, second: Any) -> Any:
    """Return the larger of two floats of one type.

    LLVM turns `a[i] = max(a[i], b)` into a masked store, which AMD's processors are very slow at.
    """
    return max(first, second)


@type_callable(larger)
def _type_in_a_kernel(context: Any) -> Any:
    return lambda first, second: first if first == second else None


@lower_builtin(larger, types.Float, types.Float)
def _generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = arguments[0].type
    shape = ir.FunctionType(kind, [kind, kind])
    maximum = builder.module.declare_intrinsic("llvm.maxnum", [kind], shape)
    return builder.call(maximum, arguments, fastmath=("nnan", "nsz"))
