import numba
import numpy as np
import pytest

from asr.features.network import spectra
from asr.features.network.spectra import FFT_SIZE, FRAMES_AT_ONCE

compiled = numba.njit(spectra.side_by_side_powers)  # as the kernels have it


def side_by_side_powers(frames):
    (room := spectra.spectra_room())[0] = frames
    return compiled(room)


def test_powers_equal_numpys():
    frames = np.random.default_rng(0).standard_normal((FFT_SIZE, FRAMES_AT_ONCE), np.float32)
    expected = np.abs(np.fft.rfft(frames.astype(float), axis=0)) ** 2
    assert side_by_side_powers(frames) == pytest.approx(expected, rel=1e-4, abs=1e-4)


def test_a_loud_tone_leaks_less_than_sixteen_bit_samples_can_show():
    tone = np.cos(2 * np.pi * 40 * np.arange(FFT_SIZE) / FFT_SIZE).astype(np.float32)
    powers = side_by_side_powers(np.tile(tone[:, None], FRAMES_AT_ONCE))
    assert powers[40] == pytest.approx((FFT_SIZE / 2) ** 2, rel=1e-5)
    assert np.delete(powers, 40, axis=0).max() < 1e-12 * powers[40, 0]
