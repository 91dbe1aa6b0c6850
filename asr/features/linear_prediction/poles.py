"""Making all-pole filters stable without changing the shape of their spectrum."""

import numpy as np

from asr.support.arrays import Array
from asr.support.compiling.jit import inner_kernel, kernel


@kernel
def reflect_unstable(alpha: Array) -> Array:
    """Stabilise filters (frames, p) by moving each pole z outside the unit circle to 1/conj(z).

    Finding roots is the costly part, so a cheap test first passes over the stable frames.
    """
    count, order = alpha.shape
    stable = alpha.copy()
    scratch = np.empty(order)
    real = np.empty(order)
    imaginary = np.empty(order)
    polynomial = np.empty(order + 1, np.complex128)
    for t in range(count):
        if _is_stable(alpha[t], scratch):
            continue
        _find_roots(alpha[t], real, imaginary)
        polynomial[:] = 0
        polynomial[0] = 1
        for i in range(order):
            pole = complex(real[i], imaginary[i]) / max(1.0, real[i] ** 2 + imaginary[i] ** 2)
            for k in range(i + 1, 0, -1):
                polynomial[k] -= pole * polynomial[k - 1]
        for k in range(order):
            stable[t, k] = polynomial[k + 1].real
    return stable


@inner_kernel
def _is_stable(alpha: Array, lower: Array) -> bool:
    """Test a filter's stability by step-down: every reflection coefficient must be in (-1, 1)."""
    for k in range(len(alpha)):
        lower[k] = alpha[k]
    for i in range(len(alpha) - 1, -1, -1):
        reflection = lower[i]
        if abs(reflection) >= 1:
            return False
        scale = 1 / (1 - reflection * reflection)
        for j in range((i + 1) // 2):
            low = lower[j]
            high = lower[i - 1 - j]
            lower[j] = (low - reflection * high) * scale
            lower[i - 1 - j] = (high - reflection * low) * scale
    return True


@inner_kernel
def _find_roots(alpha: Array, real: Array, imaginary: Array) -> None:
    """Find all the roots of z^p + alpha_1 z^(p-1) + ... at once, by Aberth-Ehrlich iteration."""
    order = len(alpha)
    for i in range(order):
        angle = (2 * np.pi * i + 0.7) / order  # off the real axis, which could trap a root
        real[i] = 0.95 * np.cos(angle)
        imaginary[i] = 0.95 * np.sin(angle)
    settled = np.zeros(order, np.bool_)
    for _ in range(100):
        moved = False
        for i in range(order):
            if settled[i]:
                continue
            z = complex(real[i], imaginary[i])
            value = 1 + 0j
            slope = 0j
            for k in range(order):
                slope = slope * z + value
                value = value * z + alpha[k]
            repulsion_real = 0.0
            repulsion_imaginary = 0.0
            for j in range(order):  # sum of 1 / (z - z_j); the term j = i comes out as 0
                across = z.real - real[j]
                up = z.imag - imaginary[j]
                weight = 1 / max(across * across + up * up, 1e-100)
                repulsion_real += across * weight
                repulsion_imaginary -= up * weight
            divisor = slope - value * complex(repulsion_real, repulsion_imaginary)
            step = value * divisor.conjugate() * (1 / max(_norm(divisor), 1e-200))
            real[i] -= step.real
            imaginary[i] -= step.imag
            settled[i] = _norm(step) < 1e-14
            moved = True
        if not moved:
            return


@inner_kernel
def _norm(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag
