import numpy as np
import pytest

from asr.simulation.channel import add_noise, handset, telephone
from tests.audio.signals import tone


@pytest.mark.parametrize("snr_db", [-5, 10, 30])
def test_short_noise_is_repeated_at_the_asked_ratio(snr_db):
    noise = add_noise(tone(), np.random.default_rng(0).normal(size=300), snr_db) - tone()
    assert 10 * np.log10(np.mean(tone() ** 2) / np.mean(noise**2)) == pytest.approx(
        snr_db, abs=0.01
    )


def test_silence_on_either_side_changes_nothing():
    np.testing.assert_array_equal(add_noise(tone(), np.zeros(5), 10), tone())
    assert not telephone(np.zeros(100), 8000, np.random.default_rng(0)).any()


@pytest.mark.parametrize("hertz", [150, 300, 1000, 3400, 3700])
def test_the_telephone_is_a_fourth_order_butterworth_band_with_noise_10_db_down(hertz):
    line = telephone(tone(8, hertz=hertz), 8000, np.random.default_rng(0))
    power = 2 * np.abs(np.fft.rfft(line) / len(line)) ** 2
    heard = power[8 * hertz]
    low, high, at = np.tan(np.pi * np.array([300, 3400, hertz]) / 8000)
    expected = 1 / (1 + ((at**2 - low * high) / (at * (high - low))) ** 8)
    assert heard / 0.08 == pytest.approx(expected, rel=0.03)
    assert (power.sum() - heard) / heard == pytest.approx(0.1, rel=0.1)


def test_handsets_differ_and_colour_mildly():
    click = np.eye(1, 256, 128)[0]
    first, second = (
        20 * np.log10(np.abs(np.fft.rfft(handset(click, np.random.default_rng(seed)))))
        for seed in (0, 1)
    )
    assert 1 < np.abs(first).max() < 10
    assert np.abs(first - second).max() > 1
