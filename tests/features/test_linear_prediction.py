import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

from asr.features.cepstrum import filter_cepstra, lifter
from asr.features.config import FeatureConfig
from asr.features.linear_prediction.lpc import autocorrelation, levinson
from asr.features.linear_prediction.lple import LeLpcc, lple_filters
from asr.features.linear_prediction.poles import reflect_unstable

TRUE_FILTER = np.poly([0.9j, -0.9j, 0.6 + 0.7j, 0.6 - 0.7j]).real


@pytest.fixture
def frames():
    signal = lfilter([1], TRUE_FILTER, np.random.default_rng(0).standard_normal(240 * 40))
    return (signal.reshape(40, 240) * np.hamming(240)).astype(np.float32)


def spectrum_cepstra(alpha, count):
    """From the magnitude alone: twice the real cepstrum is that of the minimum-phase filter."""
    magnitude = np.abs(np.fft.rfft(np.append(1, alpha), 1 << 17))
    return 2 * np.fft.irfft(-np.log(magnitude))[1 : count + 1]


@pytest.mark.parametrize("lags", [0, 1, 2, 8, 16])
def test_autocorrelation_equals_numpys(frames, lags):
    expected = [np.correlate(f, f, "full")[239 : 240 + lags] for f in frames.astype(float)]
    assert_allclose(autocorrelation(frames, lags), expected, rtol=1e-8, atol=1e-8)


@pytest.mark.parametrize("order", [1, 2, 7, 12])
def test_levinson_solves_the_toeplitz_system(frames, order):
    r = autocorrelation(frames, order)
    assert_allclose(levinson(r), [solve_toeplitz(row[:-1], -row[1:]) for row in r], atol=1e-9)


def test_lpc_recovers_a_known_filter():
    signal = lfilter([1], TRUE_FILTER, np.random.default_rng(1).standard_normal(100_000))
    found = levinson(autocorrelation(signal[None].astype(np.float32), 4))
    assert_allclose(found[0], TRUE_FILTER[1:], atol=0.01)


def test_cepstrum_equals_the_inverse_fft_of_the_log_spectrum(frames):
    alpha = levinson(autocorrelation(frames[:5], 8))
    assert_allclose(filter_cepstra(alpha, 20), [spectrum_cepstra(a, 20) for a in alpha], atol=1e-9)


def test_lifter_is_the_raised_sine_and_can_be_switched_off():
    ones = np.ones((1, 12))
    assert_allclose(lifter(ones, 12)[0], 1 + 6 * np.sin(np.pi * np.arange(1, 13) / 12))
    assert_allclose(lifter(ones, 0), ones)


@pytest.mark.parametrize("pairs", [1, 2, 4, 8])
def test_lple_is_least_squares_on_the_extrapolated_pairs(frames, pairs):
    for frame, alpha in zip(
        frames[:5], lple_filters(autocorrelation(frames[:5], 2 * pairs)), strict=True
    ):
        x, i = np.pad(frame.astype(float), (0, 2 * pairs)), np.arange(1, pairs + 1)
        lines = [2 * k * np.roll(x, 2 * k - 1) + (1 - 2 * k) * np.roll(x, 2 * k) for k in i]
        a = np.linalg.lstsq(np.transpose(lines), -x)[0]
        assert_allclose(alpha, np.column_stack([2 * i * a, (1 - 2 * i) * a]).ravel(), atol=1e-6)


def test_le_lpcc_matches_the_closed_forms(frames):
    alpha = lple_filters(autocorrelation(frames, 16))
    a1, a2 = alpha[:, 0] / 2, alpha[:, 2] / 4
    c1, c2, c3 = LeLpcc(FeatureConfig(unstable="keep", lifter=0)).analyse(frames).T[:3]
    assert_allclose(c1, -2 * a1)
    assert_allclose(c2, a1 - a1 * c1)
    assert_allclose(c3, (-12 * a2 + a1 * c1 - 4 * a1 * c2) / 3)


@given(st.integers(0, 10**6), st.integers(1, 24))
def test_reflection_agrees_with_numpys_roots(seed, order):
    alpha = np.random.default_rng(seed).normal(0, 0.5, (3, order))
    for before, after in zip(alpha, reflect_unstable(alpha), strict=True):
        poles = np.roots(np.append(1, before))
        expected = np.poly(np.where(abs(poles) > 1, 1 / poles.conj(), poles)).real[1:]
        assert_allclose(after, expected, atol=1e-6)


def test_only_the_reflected_filter_gives_the_cepstrum_of_the_spectrum():
    alpha = np.poly([1.5, 0.3 + 1.1j, 0.3 - 1.1j, -0.5]).real[None, 1:].copy()
    expected = spectrum_cepstra(alpha[0], 12)
    assert_allclose(filter_cepstra(reflect_unstable(alpha), 12)[0], expected, atol=1e-9)
    assert np.abs(filter_cepstra(alpha, 12)[0] - expected).max() > 1
