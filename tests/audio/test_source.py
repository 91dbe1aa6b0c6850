import pickle
import tracemalloc

import numpy as np
import pytest
import soundfile
from scipy.signal import firwin, resample_poly

from asr.audio.resample import resample
from asr.audio.source import AudioSource, to_mono
from asr.support import limits
from asr.support.errors import DataError
from tests.audio.signals import tone, write_tone


def write(tmp_path, samples, rate=8000, subtype="FLOAT"):
    soundfile.write(tmp_path / "a.wav", samples, rate, subtype)
    return tmp_path / "a.wav"


@pytest.mark.parametrize("rate", [6000, 8000, 11025, 44100, 192000])
@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24"])
def test_any_rate_gives_the_same_tone(tmp_path, rate, subtype):
    samples, given = AudioSource(write(tmp_path, tone(1, rate), rate, subtype)).read(8000)
    assert (len(samples), given) == (8000, 8000)
    np.testing.assert_allclose(samples[200:-200], tone()[200:-200], atol=2e-4)


def test_resampling_keeps_the_band_and_does_not_alias():
    def gain_db(hz):
        given = tone(1, 16000, hz)
        return 20 * np.log10(resample(given, 16000, 8000)[500:-500].std() / given.std())

    assert max(abs(gain_db(hz)) for hz in range(100, 3501, 200)) < 0.02
    assert max(map(gain_db, range(4480, 8000, 10))) < -59  # the filter's first side lobe


def test_halving_the_rate_is_scipys_polyphase_filter():
    noise = np.random.default_rng(0).normal(0, 0.1, 4000)
    expected = resample_poly(noise, 1, 2, window=firwin(63, 0.5, window=("kaiser", 5.7)))
    np.testing.assert_allclose(resample(noise, 16000, 8000), expected, atol=1e-4)


@pytest.mark.parametrize("gains", [(1, 1), (1, 0), (0, 1), (1, -1), (0, 0, 1, -1, 1, 0)])
def test_silent_and_opposed_channels_lose_nothing(tmp_path, gains):
    channels = np.outer(tone(), gains)
    np.testing.assert_allclose(AudioSource(write(tmp_path, channels)).read()[0], tone(), atol=1e-6)
    np.testing.assert_allclose(to_mono(channels, "x"), tone(), atol=1e-6)


def test_an_offset_does_not_hide_that_channels_cancel():
    mono = to_mono(np.c_[tone() + 0.5, 0.5 - tone()], "x")
    np.testing.assert_allclose(mono - mono.mean(), tone(), atol=1e-5)


def test_both_sides_of_a_call_are_heard_unless_one_is_picked(tmp_path):
    left, right = np.r_[tone(), 0 * tone()], np.r_[0 * tone(), tone(hertz=700)]
    path = write(tmp_path, np.c_[left, right])
    np.testing.assert_allclose(AudioSource(path).read()[0], (left + right) / 2)
    np.testing.assert_array_equal(AudioSource(path, channel=1).read()[0], right)
    with pytest.raises(DataError, match="no channel 2; it has 2"):
        AudioSource(path, channel=2).read()


@pytest.mark.parametrize("samples", [np.zeros((800, 2)), np.sign(np.c_[tone(), -tone()])])
def test_silence_and_clipping_stay_finite(tmp_path, samples):
    assert np.isfinite(AudioSource(write(tmp_path, samples)).read(16000)[0]).all()


def test_a_long_file_is_mixed_and_resampled_in_blocks(tmp_path):
    long = np.tile(tone(1, 48000), 120)
    path = write(tmp_path, np.c_[long, -long], 48000, "PCM_16")
    tracemalloc.start()
    samples, _ = AudioSource(path).read(8000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < long.nbytes * 0.7
    np.testing.assert_allclose(samples, resample(long, 48000, 8000), atol=1e-4)


@pytest.mark.parametrize("subtype", ["PCM_16", "PCM_24"])
def test_an_overlong_recording_is_refused_but_its_segments_are_not(tmp_path, subtype):
    path = write(tmp_path, np.zeros(limits.RECORDING_SECONDS + 1), 1, subtype)
    for action in (AudioSource(path).read, AudioSource(path).duration):
        with pytest.raises(DataError, match="limit of 4 hours"):
            action()
    assert AudioSource(path, 10, 20).duration() == 10


def test_segments_may_overshoot_a_little(tmp_path):
    path = write(tmp_path, tone())
    np.testing.assert_array_equal(AudioSource(path, 0.5, 1.2).read()[0], tone()[4000:])
    for start, end in ((0.5, 2), (1.5, None), (1e300, None)):
        with pytest.raises(DataError, match=r"ends at 1\.00 s"):
            AudioSource(path, start, end).read()


@pytest.mark.parametrize(
    ("samples", "subtype", "message"),
    [
        ([0, np.nan], "FLOAT", "non-finite"),
        ([np.inf], "FLOAT", "non-finite"),
        ([], "PCM_16", "empty"),
    ],
)
def test_unusable_samples_are_named(tmp_path, samples, subtype, message):
    with pytest.raises(DataError, match=rf"a\.wav: .*{message}"):
        AudioSource(write(tmp_path, np.array(samples, float), subtype=subtype)).read()


def test_missing_files_and_folders_are_named(tmp_path):
    with pytest.raises(DataError, match=r"gone\.wav: no such"):
        AudioSource(tmp_path / "gone.wav").fingerprint()
    with pytest.raises(DataError, match="cannot read"):
        AudioSource(tmp_path).read()


@pytest.mark.parametrize("seconds", [1, 140])
def test_a_fingerprint_follows_the_samples_and_not_the_place(tmp_path, seconds):
    first = AudioSource(write_tone(tmp_path / "a.wav", seconds))
    before = first.fingerprint()
    assert pickle.loads(pickle.dumps(first)).fingerprint() == before
    assert AudioSource(write_tone(tmp_path / "b.wav", seconds)).fingerprint() == before
    assert AudioSource(first.path, 0.1).fingerprint() != before
    write_tone(first.path, seconds, hertz=500)
    assert first.fingerprint() != before


@pytest.mark.parametrize(
    "samples",
    [
        np.array([0, 16384, -32768], np.int16),
        np.array([128, 192, 0], np.uint8),
        np.array([[0], [1 << 30], [-(1 << 31)]], np.int32),
        [0, 16384, -32768],
        [0, 0.5, -1],
    ],
)
def test_arrays_are_scaled_by_their_type(samples):
    mono = to_mono(samples, "x")
    assert (mono.tolist(), mono.dtype) == ([0, 0.5, -1], np.float32)


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        ([], "empty"),
        ([1e300], "non-finite"),
        (np.ones((2, 800)), "transpose"),
        ("a", "real numbers"),
    ],
)
def test_unusable_arrays_are_named(samples, message):
    with pytest.raises(DataError, match=f"x: .*{message}"):
        to_mono(samples, "x")
