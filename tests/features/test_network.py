import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import correlate, stft
from scipy.special import log_softmax

from asr.features.extractor import join_features
from asr.features.filter_bank.mfcc import mel_filters
from asr.features.front_end import FrontEnd
from asr.features.network import log_mel
from asr.features.network.extractor import NetworkExtractor
from asr.features.network.model import LAYER_TAPS, Network, NetworkStream
from asr.features.settings import load_feature_config
from asr.support.errors import ConfigError, DataError
from asr.support.storage.model_archive import write_model_file
from tests.random_models import random_network

NETWORK = random_network()
NEURAL = load_feature_config("neural")


def bursts(seconds, seed=0):
    rng = np.random.default_rng(seed)
    count = round(16000 * seconds)
    gains = 10 ** rng.uniform(-3, 0, count // 1600 + 1).repeat(1600)[:count]
    return (gains * rng.standard_normal(count)).astype(np.float32)


def test_log_mel_equals_scipys_spectrum_under_a_peak_tracked_frame_by_frame():
    samples = bursts(2)
    window, slopes = np.hanning(402)[1:-1], np.diff(samples, prepend=samples[0])
    spectra = stft(slopes, 1, window, 400, 240, 512, boundary=None, padded=False)[2] * window.sum()
    powers = np.abs(spectra.T) ** 2 @ mel_filters(512, 16000, 48, 60, 7800)
    energies, peak, expected = powers[:, :34].sum(axis=1), 0, []
    for t, row in enumerate(powers):
        peak = max(peak * np.exp(-0.046), energies[t : t + 4].max())
        expected.append((np.log(row / peak + 3e-7) + 8) / 3)
    assert log_mel.LogMel().feed(samples, last=True)[0] == pytest.approx(
        np.array(expected), abs=2e-3
    )


def test_the_forward_pass_equals_one_written_with_scipys_convolution():
    samples, layers = bursts(1.52), NETWORK.layers
    bands = log_mel.LogMel().feed(samples, last=True)[0]
    assert len(bands) == 150

    def convolve(image, name, patch, stride):
        kernels = layers[name][:-1].T.reshape(-1, *patch, image.shape[2])
        padded = np.pad(image, ((1, 1), (0, 0), (0, 0)))
        maps = [correlate(padded, kernel, "valid")[::stride, ::2] for kernel in kernels]
        return np.maximum(np.concatenate(maps, axis=2) + layers[name][-1], 0)

    def affine(rows, name):
        return np.column_stack([rows, np.ones(len(rows))]) @ layers[name]

    maps = convolve(convolve(bands[:, :, None], "first", (5, 6), 3), "second", (3, 4), 1)
    hidden = np.maximum(affine(maps.reshape(50, -1), "entry"), 0)
    for number, taps in enumerate(LAYER_TAPS):
        padded = np.pad(hidden, ((50, 50), (0, 0)))
        seen = np.hstack([padded[50 + tap : 100 + tap] for tap in taps])
        hidden = hidden + np.maximum(affine(seen, f"residual{number}"), 0)
    features, _, posteriors = NetworkStream(NETWORK).feed(samples, last=True)
    assert features == pytest.approx(affine(hidden, "features").reshape(150, -1), abs=1e-3)
    assert posteriors.log_probabilities == pytest.approx(
        log_softmax(affine(hidden, "votes").reshape(150, -1), 1), abs=1e-3
    )


@given(st.lists(st.integers(0, 3000), max_size=20), st.integers(400, 20000))
def test_audio_in_pieces_gives_the_frames_of_the_whole(sizes, count):
    samples, stream = bursts(count / 16000), NetworkStream(NETWORK)
    parts = [stream.feed(piece) for piece in np.split(samples, np.cumsum(sizes, dtype=int))]
    parts.append(stream.feed(samples[:0], last=True))
    whole = NetworkStream(NETWORK).feed(samples, last=True)
    assert len(whole[0]) == 1 + (count - 400) // 160
    joined = join_features(parts)
    np.testing.assert_allclose(joined.values, whole.values, atol=1e-3)
    np.testing.assert_allclose(joined.levels, whole.levels, atol=1e-3)
    np.testing.assert_allclose(
        joined.posteriors.log_probabilities, whole.posteriors.log_probabilities, atol=1e-3
    )


@pytest.mark.parametrize("change_at", [16000, 16160, 16320, 16333])
def test_later_audio_changes_no_frame_that_began_300_ms_before_it(change_at):
    front_end, samples = FrontEnd(NEURAL, extractor=NetworkExtractor(NEURAL, NETWORK)), bursts(2)
    changed = np.concatenate([samples[:change_at], 1000 * bursts(1, seed=1) + 5])
    before, after = (front_end.extract(x).values[:150] for x in (samples, changed))
    first = np.flatnonzero(np.abs(before - after).max(axis=1) > 1e-4)[0]
    assert 0.2 < (change_at - 160 * first) / 16000 <= 0.3


def test_level_and_offset_change_nothing():
    front_end, samples = FrontEnd(NEURAL, extractor=NetworkExtractor(NEURAL, NETWORK)), bursts(1)
    plain, other = (front_end.extract(x).values for x in (samples, 300 * samples + 20))
    np.testing.assert_allclose(other, plain, atol=0.02)


@pytest.mark.parametrize(
    "change",
    [
        lambda arrays: arrays.pop("network.entry"),
        lambda arrays: arrays.pop("network.residual2"),
        lambda arrays: arrays.update({"network.votes": arrays["network.votes"][:, 1:]}),
        lambda arrays: arrays.update({"network.first": arrays["network.first"][0]}),
        lambda arrays: arrays.update({"network.words": np.array([255], np.uint8)}),
    ],
)
def test_a_damaged_network_is_refused(change, tmp_path):
    arrays = NETWORK.to_arrays()
    assert Network.from_arrays(arrays).digest == NETWORK.digest
    change(arrays)
    write_model_file(tmp_path / "bad.asr", {}, arrays)
    with pytest.raises(DataError, match=r"bad\.asr: not a model, or a damaged one"):
        FrontEnd(NEURAL.model_copy(update={"network": tmp_path / "bad.asr"}))


def test_wrong_settings_are_named(toy_model, tmp_path):
    toy_model.save(tmp_path / "lpcc.asr")
    for settings, error, message in (
        ({"network": tmp_path / "lpcc.asr"}, ConfigError, "holds no network"),
        ({"network": tmp_path / "absent.asr"}, DataError, "features.network.*No such file"),
        ({"hop_ms": 20}, ConfigError, "features.hop_ms"),
    ):
        with pytest.raises(error, match=message):
            FrontEnd(load_feature_config("neural", settings))
