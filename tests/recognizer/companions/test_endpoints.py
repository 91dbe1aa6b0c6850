import numpy as np
import pytest
from scipy.signal import lfilter

from asr.recognizer.companions.config import BayesConfig
from asr.recognizer.companions.endpoints import find_word

pytestmark = pytest.mark.parametrize("detector", ["variance", "differences"])


def tone(count):
    return np.sin(0.8 * np.arange(count))


def word_in(samples, detector):
    return find_word(samples.astype(np.float32), 8000, BayesConfig(endpoints=detector))


@pytest.mark.parametrize("noise", [1e-4, 0.01, 0.05])
def test_the_word_is_found_in_steady_noise_at_any_level_and_offset(detector, noise):
    samples = np.pad(tone(2400), (8000, 4000))
    samples += np.random.default_rng(0).normal(0, noise, len(samples))
    assert word_in(samples, detector) == word_in(1e-3 * samples + 0.1, detector) == (8000, 10400)


def test_a_closure_stays_in_the_word_and_a_distant_click_does_not(detector):
    samples = np.concatenate([2 * tone(80), np.zeros(3920), tone(1600), np.zeros(800), tone(400)])
    assert word_in(np.pad(samples, (0, 4000)), detector) == (4000, 6800)


@pytest.mark.parametrize("count", [1, 100, 2437])
def test_a_tightly_cut_word_is_kept_whole(detector, count):
    assert word_in(tone(count) * np.linspace(1, 0.1, count), detector) == (0, count)


def test_only_differences_see_through_a_hum(detector):
    samples = np.pad(tone(2400), 4000) + 0.7 * np.sin(2 * np.pi * 100 / 8000 * np.arange(10400))
    assert word_in(samples, detector) == ((0, 10400) if detector == "variance" else (4000, 6400))


def test_padding_round_a_noisy_recording_does_not_hide_its_noise(detector):
    samples = np.pad(tone(2400), 2000) + np.random.default_rng(0).normal(0, 0.03, 6400)
    assert word_in(np.pad(samples, 4000), detector) == (6000, 8400)


@pytest.mark.parametrize("seed", range(5))
def test_the_swells_of_a_rumble_are_not_the_word(detector, seed):
    rumble = lfilter([0.01], [1, -0.95], np.random.default_rng(seed).standard_normal(18400))
    found = word_in(np.pad(tone(2400), 8000) + rumble, detector)
    assert found == pytest.approx((8000, 10400), abs=80)
