import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose

from asr.support.compiling import matrix_product
from asr.support.compiling.matrix_product import COLUMNS, ROWS, aligned_empty, compact

multiply = numba.njit(matrix_product.multiply)  # as the kernels have it


@pytest.mark.parametrize(
    ("rows", "inner", "columns"), [(1, 1, 1), (3, 79, 3), (2, 30, 5), (9, 7, 7)]
)
def test_the_product_equals_numpys_and_touches_nothing_else(rows, inner, columns):
    rng = np.random.default_rng(0)
    left = rng.standard_normal((rows * ROWS, inner), np.float32)
    right = rng.standard_normal((inner, columns * COLUMNS), np.float32)
    result = aligned_empty(len(left) + 1, right.shape[1])
    result[:] = 0
    multiply(left, right, result)
    assert_allclose(result[:-1], left.astype(float) @ right, atol=1e-4)
    assert not result[-1].any() and result.ctypes.data % 64 == 0


@pytest.mark.parametrize("precision", [np.float16, np.float32])
def test_compact_weights_give_the_same_product(precision):
    rng = np.random.default_rng(0)
    left = rng.standard_normal((ROWS, 9), np.float32)
    right = rng.standard_normal((9, 4 * COLUMNS)).astype(precision).astype(np.float32)
    plain, packed = (aligned_empty(ROWS, 4 * COLUMNS) for _ in range(2))
    multiply(left, right, plain)
    multiply(left, compact(right.ravel()).reshape(right.shape), packed)
    assert plain.any() and np.array_equal(plain, packed)
