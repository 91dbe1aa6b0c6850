"""The encoder's numbers, and models on it. Only the tests that take `hub` use real weights."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special, stats

import asr
from asr.features.front_end import FrontEnd
from asr.features.settings import load_feature_config
from asr.features.whisper import encoder, extractor
from asr.features.whisper.log_mel import log_mel
from asr.features.whisper.weights import open_weights
from tests.toy_speech import RATE, SMALL, say

NOISE = np.random.default_rng(0).standard_normal(40 * 16000, np.float32)


@pytest.fixture(scope="module")
def front_end(random_encoder):
    return FrontEnd(load_feature_config("whisper", {"encoder": str(random_encoder)}))


@pytest.fixture(scope="module")
def model(random_encoder, toy_data):
    settings = {"features.encoder": str(random_encoder), "features.lda.dimensions": 12}
    return asr.train(toy_data, "whisper", overrides=SMALL | settings | {"augment.copies": 0})


def test_the_kernels_equal_scipy():
    rows = np.random.default_rng(0).normal(1, 4, (7, 45)).astype(np.float32)
    rows[0, :2] = -300, 300
    assert_allclose(encoder.gelu(rows.copy()), rows * stats.norm.cdf(rows), atol=2e-6, rtol=1e-6)
    assert_allclose(encoder.softmax(rows.copy()), special.softmax(rows, axis=1), atol=1e-5)
    assert_allclose(encoder.layer_norm(rows), stats.zscore(rows, axis=1), atol=1e-5)


def transformers_encoder(name):
    pytest.importorskip("torch", reason="needs PyTorch")
    transformers = pytest.importorskip("transformers", reason="needs transformers")
    return transformers, transformers.WhisperModel.from_pretrained(name).encoder.float()


@pytest.mark.parametrize("size", ["tiny", "base", "small"])
def test_padded_to_30_seconds_it_equals_transformers(size, hub, english_call):
    transformers, theirs = transformers_encoder(name := f"openai/whisper-{size}")
    samples = asr.Utterance("call", english_call).audio.read(16000)[0]
    mel = transformers.WhisperFeatureExtractor()(samples, sampling_rate=16000, return_tensors="pt")
    own_mel = log_mel(np.pad(samples, (0, 480_000 - len(samples))), 80)
    assert_allclose(own_mel, mel.input_features[0].T, atol=1e-3)

    output = theirs.requires_grad_(False)(mel.input_features, output_hidden_states=True)
    gain, bias = (each.numpy() for each in theirs.layer_norm.parameters())
    last = open_weights(name, len(theirs.layers)).encoder(own_mel) * gain + bias
    assert np.abs(last - output.last_hidden_state[0].numpy()).max() < 0.02 * last.std()
    second = stats.zscore(output.hidden_states[2][0].numpy(), axis=1)
    assert_allclose(open_weights(name, 2).encoder(own_mel), second, atol=5e-3)
    both = open_weights(name, 3).encoder(own_mel, earlier=[2])
    third = stats.zscore(output.hidden_states[3][0].numpy(), axis=1)
    assert_allclose(both, np.hstack([second, third]), atol=2e-2)


def test_a_folder_that_transformers_saved_opens_in_half_precision(hub, tmp_path):
    transformers, _ = transformers_encoder("openai/whisper-tiny")
    transformers.WhisperModel.from_pretrained("openai/whisper-tiny").half().save_pretrained(
        tmp_path
    )
    assert open_weights(str(tmp_path), 3).digest == open_weights("openai/whisper-tiny", 3).digest


@given(st.integers(1, 5000))
def test_windows_give_every_frame_once_and_with_context(count):
    windows = list(extractor.windows(count))
    assert [frame for _, kept in windows for frame in kept] == list(range(count))
    for seen, kept in windows:
        assert len(seen) <= extractor._WINDOW
        assert seen.start == 0 or kept.start - seen.start == extractor._CONTEXT
        assert seen.stop == count or seen.stop - kept.stop == extractor._CONTEXT


def test_a_long_recording_has_no_seams(front_end):
    values = front_end.extract(np.tile(NOISE[:16000], 40)).values
    assert values.shape == (2000, 48)
    a_frame_off = np.abs(values[51:101] - values[50:100]).mean()
    seconds = values[50:-50].reshape(38, 50, 48)
    assert np.abs(seconds - seconds[0]).mean(axis=(1, 2)).max() < 0.5 * a_frame_off


def test_a_click_is_in_the_frame_whose_time_holds_it(front_end):
    for at in 8100, 8220, 24001:
        samples = 1e-3 * NOISE[:32000]
        samples[at] = 1
        frame = front_end.extract(samples).levels.argmax()
        start, end = front_end.extractor.frame_starts(np.array([frame, frame + 1]))
        assert start <= at < end


def test_times_do_not_drift_where_a_hop_is_no_whole_number_of_samples():
    config = load_feature_config("whisper", {"sample_rate": 11025})
    start = extractor.WhisperExtractor(config).frame_starts(np.array(180_000))
    assert start / 11025 == pytest.approx(3600 - 0.01, abs=1e-3)


def test_level_and_offset_change_nothing(front_end):
    plain, other = (front_end.extract(x) for x in (NOISE[:9000], 1e-3 * NOISE[:9000] + 0.01))
    assert_allclose(other.values, plain.values, atol=2e-3)


@pytest.mark.parametrize("samples", [np.zeros(320), np.ones(639), 1e30 * NOISE[:999]])
def test_degenerate_signals_give_finite_features(front_end, samples):
    values = front_end.extract(samples.astype(np.float32)).values
    assert len(values) == len(samples) // 320 and np.isfinite(values).all()


def test_the_whole_toolkit_works_on_it(model, toy_data, tmp_path):
    samples, times = say(["two", "zero", "one"], np.random.default_rng(5))
    audio = samples, RATE
    assert {record["stage"] for record in model.history} == {"MLE", "MSE"}
    for result in (
        model.decode(audio),
        model.decode(audio, grammar=r"2\d1"),
        model.align(audio, "201"),
        model.adapt(toy_data[:4]).decode(audio),
        model.with_hmms(model.hmms).decode(audio),
        pickle.loads(pickle.dumps(model)).decode(audio),
    ):
        assert result.text == "two zero one"
        assert_allclose([(word.start, word.end) for word in result.words], times, atol=0.05)
    assert ", layer 1) with LDA" in model.describe()["front end"]
    assert model.hmms["one"].means_.shape[2] == model.features(audio).shape[1] == 12
    named = [replace(each, speaker="one voice") for each in toy_data[::4]]
    assert [r.text for r in model.decode_corpus(named)] == [" ".join(e.words) for e in named]
    stream = model.stream(RATE)
    assert [each.text for each in stream.feed(samples) + stream.finish()] == ["two zero one"]


def test_a_model_file_holds_no_weights_and_the_pickle_neither(model, random_encoder, tmp_path):
    model.save(tmp_path / "a.asr")
    weights = (random_encoder / "model.safetensors").stat().st_size
    assert max((tmp_path / "a.asr").stat().st_size, len(pickle.dumps(model))) < weights / 8


def test_real_weights_learn_real_digits_from_a_few_strings(hub, corpora, english_call):
    digits = {"zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "oh"}
    strings = [each for each in asr.read_corpus(corpora / "an4") if digits.issuperset(each.words)]
    settings = {"augment.copies": 0, "decode.calibrate": False}
    model = asr.train(strings[:60], "whisper", overrides=settings)
    assert model.decode(english_call).text == "four one five five five five zero one two three"
    samples, rate = soundfile.read(english_call)
    assert len(model.decode((np.tile(samples, 3), rate), length=30).words) == 30


def test_a_stored_model_decodes_as_it_did(hub):
    fixtures = Path(__file__).parents[1] / "recognizer/fixtures"
    result = asr.load(fixtures / "format-3-whisper.asr").decode(fixtures / "two-zero-one.wav")
    expected = json.loads((fixtures / "format-3.json").read_text())["format-3-whisper"]
    assert result.text == "two zero one"
    assert result.score == pytest.approx(expected[0], rel=1e-3) and result.confidence > 0.8


def test_virtual_padding_comes_close_to_30_seconds_of_the_real_one(hub, english_call):
    word = asr.Utterance("call", english_call).audio.read(16000)[0][:12800]
    word, own = word * (0.5 / np.abs(word).max()), open_weights("openai/whisper-tiny", 4).encoder
    real = own(log_mel(np.pad(word, (0, 480_000 - len(word))), 80))[:40]
    short = log_mel(np.pad(word, (0, 3200)), 80)
    plain, padded = ((own(short, each)[:40] * real).mean() for each in (False, True))
    assert 1 - padded < (1 - plain) / 2  # correlations, since each row has variance 1
