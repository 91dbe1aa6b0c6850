"""Power spectra of many short frames, sixteen side by side in vector registers.

For the ten frames of a live chunk, NumPy's FFT spends longer on its plan than this takes in all.
Each frame also gets the same arithmetic wherever it falls in a call, which streams rely on.
"""

import numpy as np

from asr.support.arrays import Array
from asr.support.compiling.jit import inner_kernel, use_wide_vectors
from asr.support.compiling.matrix_product import aligned_empty

FFT_SIZE = 512
FRAMES_AT_ONCE = 16

# The even and odd samples are the real and imaginary parts of a complex signal half as long.
_POINTS = FFT_SIZE // 2
_STAGES = _POINTS.bit_length() - 1
_ANGLES = -2 * np.pi * np.arange(_POINTS + 1) / FFT_SIZE
_COSINES = np.cos(_ANGLES).astype(np.float32)
_SINES = np.sin(_ANGLES).astype(np.float32)
_BITS_REVERSED = np.array([int(f"{k % _POINTS:0{_STAGES}b}"[::-1], 2) for k in range(_POINTS + 1)])


def spectra_room() -> Array:
    """Allocate the scratch array that `side_by_side_powers` works in."""
    return aligned_empty(2, FFT_SIZE, FRAMES_AT_ONCE)


@inner_kernel
def side_by_side_powers(room: Array) -> Array:
    """Compute the power spectrum, |DFT|², of each column of `room[0]`, which it overwrites.

    Returns a part of `room`, (FFT_SIZE // 2 + 1, FRAMES_AT_ONCE).
    """
    for stage in range(_STAGES):  # of which there are an even number
        _butterflies(room[stage % 2].ravel(), room[1 - stage % 2].ravel(), stage)
    _real_fft_powers(room[0].ravel(), room[1].ravel())
    return room[1][: _POINTS + 1]


@inner_kernel
def _butterflies(source: Array, target: Array, stage: int) -> None:
    """Run one stage of Pease's FFT, which pairs the same places in every stage."""
    use_wide_vectors()
    for pair in range(_POINTS // 2):
        turn = 2 * (pair >> stage << stage)
        cosine = _COSINES[turn]
        sine = _SINES[turn]
        for lane in range(FRAMES_AT_ONCE):
            a, b = _point(source, pair, lane)
            c, d = _point(source, pair + _POINTS // 2, lane)
            target[_place(4 * pair, lane)] = a + c
            target[_place(4 * pair + 1, lane)] = b + d
            target[_place(4 * pair + 2, lane)] = (a - c) * cosine - (b - d) * sine
            target[_place(4 * pair + 3, lane)] = (a - c) * sine + (b - d) * cosine


@inner_kernel
def _real_fft_powers(points: Array, powers: Array) -> None:
    """Compute the real signal's power spectrum from the complex FFT of half its length.

    Bins k and N - k of the complex transform together give bin k of the real one.
    """
    use_wide_vectors()
    for k in range(_POINTS + 1):
        own = _BITS_REVERSED[k]
        mirror = _BITS_REVERSED[_POINTS - k]
        cosine = _COSINES[k]
        sine = _SINES[k]
        for lane in range(FRAMES_AT_ONCE):
            a, b = _point(points, own, lane)
            c, d = _point(points, mirror, lane)
            real = a + c + cosine * (b + d) + sine * (a - c)
            imaginary = b - d + sine * (b + d) - cosine * (a - c)
            powers[_place(k, lane)] = np.float32(0.25) * (real * real + imaginary * imaginary)


@inner_kernel
def _point(points: Array, number: int, lane: int) -> tuple[float, float]:
    return points[_place(2 * number, lane)], points[_place(2 * number + 1, lane)]


@inner_kernel
def _place(row: int, lane: int) -> np.uint64:
    """Return a flat index, unsigned so that numba need not allow for an index from the end."""
    return np.uint64(row * FRAMES_AT_ONCE + lane)
