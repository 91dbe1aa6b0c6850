"""PLP against the equations of Hermansky's paper, one number at a time, and against a vowel."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import trapezoid
from scipy.linalg import solve_toeplitz
from scipy.signal import find_peaks, lfilter

from asr.features.filter_bank.plp import Plp
from asr.features.settings import load_feature_config
from asr.support.errors import ConfigError


def bark(hz):
    ratio = 2 * np.pi * hz / (1200 * np.pi)
    return 6 * np.log(ratio + (ratio**2 + 1) ** 0.5)


def masking(omega):
    if omega < -1.3 or omega > 2.5:
        return 0
    if omega <= -0.5:
        return 10 ** (2.5 * (omega + 0.5))
    return 1 if omega < 0.5 else 10 ** -(omega - 0.5)


def by_the_paper(frame, order, bands):
    power, loudness = np.abs(np.fft.fft(frame, 256)[:129]) ** 2, []
    for centre in np.linspace(0, bark(4000), bands)[1:-1]:
        band = sum(p * masking(centre - bark(k * 8000 / 256)) for k, p in enumerate(power))
        w = 1200 * np.pi * np.sinh(centre / 6)
        ear = (w**2 + 56.8e6) * w**4 / ((w**2 + 6.3e6) ** 2 * (w**2 + 0.38e9))
        loudness.append((ear * band) ** (1 / 3))
    loudness, angles = [loudness[0], *loudness, loudness[-1]], np.linspace(0, np.pi, bands)
    r = np.array([trapezoid(loudness * np.cos(lag * angles)) for lag in range(order + 1)])
    inverse = np.fft.rfft([1, *solve_toeplitz(r[:-1], -r[1:])], 4096)
    return np.fft.irfft(-2 * np.log(np.abs(inverse)))[1:13]


@pytest.mark.parametrize(("order", "bands"), [(5, 17), (12, 21)])
def test_it_equals_the_papers_equations(order, bands):
    noise = np.random.default_rng(0).standard_normal((3, 240))
    frames = (lfilter([1], [1, -1.2, 0.8], noise) * np.hamming(240)).astype(np.float32)
    config = load_feature_config("plp", {"order": order, "filters": bands, "lifter": 0})
    expected = [by_the_paper(frame, order, bands) for frame in frames]
    assert_allclose(Plp(config).analyse(frames), expected, atol=1e-4)


def test_its_envelope_peaks_at_two_formants_on_the_bark_scale():
    formants, vowel = np.array([500, 2000]), np.random.default_rng(0).standard_normal(8000)
    for hz in formants:
        vowel = lfilter([1], [1, -1.96 * np.cos(2 * np.pi * hz / 8000), 0.98**2], vowel)
    config = load_feature_config("plp", {"cepstra": 60, "lifter": 0})
    cepstrum = Plp(config).extract(vowel.astype(np.float32)).values.mean(axis=0)
    envelope = np.fft.rfft([0, *cepstrum], 1000).real
    assert_allclose(find_peaks(envelope)[0] / 500 * bark(4000), bark(formants), atol=0.6)


def test_an_order_that_the_bands_cannot_carry_is_refused():
    with pytest.raises(ConfigError, match="17 filters are too few"):
        load_feature_config("plp", {"order": 17})
