import numpy as np
import pytest
from matplotlib.image import imread
from scipy.signal import lfilter

from asr.experiment.reporting.plots import frame_spectra, plot_recording, spectrogram
from asr.features.config import FeatureConfig
from asr.recognizer.result import Word
from asr.support.errors import ConfigError, DataError

TONE = np.sin(2 * np.pi * 1000 * np.arange(8000) / 8000).astype(np.float32)


def test_a_spectrogram_puts_a_tone_at_its_time_and_frequency():
    levels = spectrogram(np.concatenate([0 * TONE, TONE]), 8000)
    frequencies, times = levels.shape
    assert levels[:, 3 * times // 4].argmax() / (frequencies - 1) * 4000 == 1000
    assert levels[:, : times // 2 - 5].max() < -100


def test_both_envelopes_find_a_resonance_at_the_level_of_the_fft():
    poles = np.poly(0.97 * np.exp(np.array([2j, -2j]) * np.pi * 1200 / 8000))
    signal = lfilter([1], poles, np.random.default_rng(0).standard_normal(2000))
    spectra = frame_spectra(signal * np.hamming(2000), FeatureConfig(order=4))
    for envelope in spectra.lpc, spectra.le_lpc:
        assert spectra.hertz[envelope.argmax()] == pytest.approx(1200, abs=60)
        assert np.mean(10 ** ((spectra.fft - envelope) / 10)) == pytest.approx(1, abs=0.05)


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize("samples", [TONE, 0 * TONE], ids=["tone", "silence"])
def test_any_words_are_drawn_as_text(tmp_path, samples):
    words = [Word(r"$\nothing$", 0.05, 0.2, 1), Word("ஒன்று", 0.25, 0.4, 1)]
    plot_recording(samples, 16000, words, FeatureConfig(), tmp_path / "a.png")
    assert imread(tmp_path / "a.png").std() > 0.1


@pytest.mark.parametrize(
    ("samples", "name", "at", "error", "cause"),
    [
        (TONE, "a.wav", None, ConfigError, "ends in .png"),
        (TONE, "a.png", 1.5, ConfigError, "from 0 to 1.00"),
        (TONE[:50], "a.png", None, DataError, "shorter than one"),
    ],
)
def test_impossible_plots_are_refused(tmp_path, samples, name, at, error, cause):
    with pytest.raises(error, match=cause):
        plot_recording(samples, 8000, [], FeatureConfig(), tmp_path / name, at)
    assert not list(tmp_path.iterdir())
