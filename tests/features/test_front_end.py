import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose, assert_array_equal
from scipy.fft import dct
from scipy.signal import savgol_filter
from scipy.stats import zmap

from asr.audio.silence import Waveform, drop_digital_silence
from asr.features.config import FeatureConfig
from asr.features.dynamics import append_deltas, splice
from asr.features.extractor import Features, WordPosteriors
from asr.features.filter_bank.mfcc import Mfcc
from asr.features.framing import condition, windowed_frames
from asr.features.front_end import FrontEnd
from asr.features.normalization import speech_frames
from asr.features.settings import load_feature_config
from asr.support.errors import DataError
from asr.training.data.store import FeatureStore, write_store
from tests.toy_speech import RATE, say

KINDS = ["lpcc", "le-lpcc", "mfcc", "plp"]
SPEECH = say(["one", "two"], np.random.default_rng(0))[0]


def extract(samples, name="lpcc", **changes):
    return FrontEnd(load_feature_config(name, changes)).extract(samples).values


def test_framing_equals_plain_numpy():
    x = (SPEECH - SPEECH.mean()) / SPEECH.std()
    signal = condition(SPEECH, 0.95)
    assert_allclose(signal[1:], x[1:] - 0.95 * x[:-1], atol=1e-5)
    window = np.hamming(240).astype(np.float32)
    expected = sliding_window_view(signal, 240)[::80] * window
    frames, energies = windowed_frames(signal, window, 80, len(expected))
    assert_allclose(frames, expected)
    assert_allclose(energies, (expected**2).sum(axis=1), rtol=1e-5)


@pytest.mark.parametrize("window", [1, 2, 3])
def test_deltas_are_least_squares_slopes(window):
    static = np.random.default_rng(0).normal(size=(20, 3)).astype(np.float32)
    options = {"deriv": 1, "axis": 0, "mode": "nearest"}
    first = savgol_filter(static, 2 * window + 1, 1, **options)
    expected = np.hstack([static, first, savgol_filter(first, 2 * window + 1, 1, **options)])
    assert_allclose(append_deltas(static, 2, window), expected, atol=1e-6)


def test_splicing_repeats_the_end_frames():
    assert_array_equal(splice(np.array([[1], [2], [3]]), 1), [[1, 1, 2], [1, 2, 3], [2, 3, 3]])


def test_mfcc_equals_a_direct_statement():
    frames = np.random.default_rng(0).normal(size=(4, 240)).astype(np.float32)
    mels = 2595 * np.log10(1 + np.append(np.arange(129) * 8000 / 256, [64, 4000]) / 700)
    edges = np.linspace(mels[-2], mels[-1], 25)
    bank = np.array([np.interp(mels[:-2], edges[k : k + 3], [0, 1, 0]) for k in range(23)])
    expected = dct(np.log(np.abs(np.fft.rfft(frames, 256)) ** 2 @ bank.T), norm="ortho")[:, 1:13]
    assert_allclose(Mfcc(FeatureConfig(lifter=0)).analyse(frames), expected, atol=1e-4)


@pytest.mark.parametrize(
    ("changes", "width"),
    [({}, 39), ({"energy": "no"}, 36), ({"deltas": 0}, 13), ({"deltas": 1, "cepstra": 8}, 18)],
)
def test_each_step_can_be_changed_or_switched_off(changes, width):
    assert extract(SPEECH, **changes).shape == (1 + (len(SPEECH) - 240) // 80, width)


def test_cepstra_lose_their_mean_and_energy_is_relative_to_the_peak():
    values = extract(SPEECH, energy_floor_db=20)
    assert_allclose(values[:, :12].mean(axis=0), 0, atol=1e-5)
    assert_allclose([values[:, 12].min(), values[:, 12].max()], [-np.log(100), 0], atol=1e-5)
    assert np.abs(extract(SPEECH, cms=False)[:, :12].mean(axis=0)).max() > 0.1


@pytest.mark.parametrize("frames", ["all", "speech"])
def test_variance_normalisation_gives_standard_scores_and_leaves_the_energy(frames):
    plain, normalised = extract(SPEECH, cms=False), extract(SPEECH, cvn=True, cms_frames=frames)
    levels = FrontEnd(FeatureConfig()).extract(SPEECH).levels
    counted = plain[speech_frames(levels) if frames == "speech" else slice(None), :12]
    assert_allclose(normalised[:, :12], zmap(plain[:, :12], counted), atol=1e-4)
    assert_array_equal(normalised[:, 12], plain[:, 12])
    assert np.isfinite(extract(np.zeros(800, np.float32), cvn=True)).all()


def test_a_mean_over_speech_is_not_moved_by_long_pauses():
    room = 0.002 * np.random.default_rng(1).standard_normal(5 * RATE, np.float32)
    moved = {}
    for frames in ("all", "speech"):
        alone = extract(SPEECH, cms_frames=frames)[:50, :12]
        moved[frames] = np.abs(
            extract(np.append(SPEECH, room), cms_frames=frames)[:50, :12] - alone
        )
    assert moved["speech"].max() < 0.1 * moved["all"].max()


@pytest.mark.parametrize("kind", KINDS)
def test_level_and_offset_change_nothing(kind):
    assert_allclose(extract(0.01 * SPEECH + 0.002, kind), extract(SPEECH, kind), atol=5e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_a_long_recording_has_no_seams_between_blocks(kind):
    values = extract(np.tile(SPEECH[:8000], 12), kind)
    assert_allclose(values[500:600], values[100:200], atol=1e-3)


@given(
    st.sampled_from(KINDS),
    st.sampled_from(["zero", "tone", "square", "click", "gated"]),
    st.floats(0, 4000),
    st.integers(-30, 30),
    st.integers(1, 16),
)
def test_degenerate_signals_give_finite_features(kind, shape, hz, exponent, order):
    n = np.arange(1200)
    tone = np.cos(2 * np.pi * hz * n / RATE)
    signal = {"zero": 0 * n, "tone": tone, "square": np.sign(tone), "click": n == 600}
    samples = signal.get(shape, tone * (n > 600)) * 10.0**exponent
    assert np.isfinite(extract(samples.astype(np.float32), kind, order=order)).all()


def test_less_than_a_frame_is_refused():
    with pytest.raises(DataError, match="shorter than one 30 ms frame"):
        extract(SPEECH[:100])


@pytest.mark.parametrize("level", [0.0, 0.25])
def test_digital_silence_goes_and_times_are_kept(level):
    gap = np.full(RATE, level, np.float32)
    sound = drop_digital_silence(np.concatenate([gap, SPEECH, gap, SPEECH, gap]), RATE)
    assert abs(len(sound.samples) - 2 * len(SPEECH)) <= 4
    length = len(SPEECH) / RATE
    ranges = np.array([[0, len(SPEECH) - 4], [len(SPEECH) + 4, len(sound.samples)]])
    expected = [[1, 1 + length], [2 + length, 2 + 2 * length]]
    assert_allclose(sound.original_times(ranges), expected, atol=0.002)
    assert_array_equal(drop_digital_silence(SPEECH, RATE).samples, SPEECH)


def test_at_a_cut_a_start_falls_after_the_gap_and_an_end_before_it():
    sound = Waveform(np.ones(300), 100, np.array([[1.0, 2.0], [5.0, 6.0], [8.0, 9.0]]), 10.0)
    ranges = np.array([[-7, 100], [100, 200], [200, 307], [50, 250]])
    assert_allclose(sound.original_times(ranges), [[1, 2], [5, 6], [8, 9], [1.5, 8.5]])


def test_the_store_gives_back_what_was_written(tmp_path):
    item = Features(extract(SPEECH), np.arange(len(extract(SPEECH)), dtype=np.float32))
    write_store(tmp_path, [item, None, item])
    store = FeatureStore(tmp_path)
    assert len(store[1].values) == 0
    assert_array_equal(store[2].values, item.values)
    assert_array_equal(store[2].levels, item.levels)


@pytest.mark.parametrize("name", Features._fields)
def test_a_store_that_was_cut_short_is_named(tmp_path, name):
    posteriors = WordPosteriors(np.ones((5, 4)))
    write_store(tmp_path, [Features(np.ones((5, 3)), np.ones(5), posteriors)])
    assert FeatureStore(tmp_path)[0].posteriors.log_probabilities.shape == (5, 4)
    file = tmp_path / f"{name}.f32"
    file.write_bytes(file.read_bytes()[:-4])
    with pytest.raises(DataError, match="damaged; delete the folder"):
        FeatureStore(tmp_path)
