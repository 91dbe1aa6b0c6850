"""The encoder's numbers, and models on it. Only the tests that take `hub` use real weights."""

import json
import pickle
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from numpy.testing import assert_allclose
from scipy import special, stats

import asr
from asr.features.config import WhisperConfig
from asr.features.front_end import FrontEnd
from asr.features.settings import load_feature_config
from asr.features.whisper import extractor
from asr.features.whisper.checkpoint import read_tensors
from asr.features.whisper.encoder import Encoder, open_encoder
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


def encoder_of(name, layer, **settings):
    return open_encoder(WhisperConfig(encoder=str(name), layer=layer, **settings))


def plain_encoder(tensors, spectrogram, heads):
    """The first layer's output, straight from the paper's definitions."""

    def linear(name, rows):
        return rows @ tensors[f"{name}.weight"].T + tensors.get(f"{name}.bias", 0)

    def normed(name, rows):
        return stats.zscore(rows, axis=1) * tensors[f"{name}.weight"] + tensors[f"{name}.bias"]

    rows = spectrogram.astype(float)
    for name, stride in ("conv1", 1), ("conv2", 2):
        windows = sliding_window_view(np.pad(rows, ((1, 1), (0, 0))), 3, axis=0)[::stride]
        rows = (
            np.einsum("tik,oik->to", windows, tensors[f"{name}.weight"]) + tensors[f"{name}.bias"]
        )
        rows *= stats.norm.cdf(rows)
    rows += tensors["embed_positions.weight"][: len(rows)]
    given = normed("layers.0.self_attn_layer_norm", rows)
    q, k, v = (np.hsplit(linear(f"layers.0.self_attn.{n}_proj", given), heads) for n in "qkv")
    mixed = [
        special.softmax(a @ b.T / a.shape[1] ** 0.5, 1) @ c for a, b, c in zip(q, k, v, strict=True)
    ]
    rows += linear("layers.0.self_attn.out_proj", np.hstack(mixed))
    hidden = linear("layers.0.fc1", normed("layers.0.final_layer_norm", rows))
    return stats.zscore(rows + linear("layers.0.fc2", hidden * stats.norm.cdf(hidden)), axis=1)


@pytest.mark.parametrize(
    ("precision", "least", "most"), [("float32", 0, 1e-3), ("int8", 1e-3, 0.03)]
)
def test_the_graph_equals_the_definition(random_encoder, precision, least, most):
    spectrogram = NOISE[: 41 * 80].reshape(41, 80)
    expected = plain_encoder(
        read_tensors([random_encoder / "model.safetensors"], 1), spectrogram, 2
    )
    error = encoder_of(random_encoder, 1, precision=precision)(spectrogram) - expected
    assert least <= error.std() < most


def test_two_neighbouring_int8_products_fit_in_16_bits(random_encoder, tmp_path, monkeypatch):
    import onnx

    monkeypatch.setenv("ASR_CACHE", str(tmp_path))
    encoder_of(random_encoder, 1, precision="int8")
    constants = onnx.load(next(tmp_path.glob("encoders/*/model.onnx"))).graph.initializer
    weights = [w.astype(int) for w in map(onnx.numpy_helper.to_array, constants) if w.dtype == "i1"]
    largest = [255 * np.abs(each[1:] + each[:-1]).max() for each in weights]
    assert len(largest) == 5 and min(largest) > 2**14 and max(largest) < 2**15


def test_int8_stays_close_to_float32_on_real_weights(hub, english_call):
    spectrogram = log_mel(asr.Utterance("call", english_call).audio.read(16000)[0], 80)
    exact, rounded = (
        encoder_of("openai/whisper-base", 6, precision=each, virtual_padding=True)(spectrogram)
        for each in ("float32", "int8")
    )
    assert (exact * rounded).mean(axis=1).min() > 0.98  # each frame's correlation


def test_the_graph_is_cached_if_it_can_be_and_damage_is_named(
    random_encoder, tmp_path, monkeypatch, caplog
):
    def encoded(cache):
        monkeypatch.setenv("ASR_CACHE", str(tmp_path / cache))
        return encoder_of(random_encoder, 1, precision="int8")(NOISE[:800].reshape(10, 80))

    (tmp_path / "file").touch()
    first = encoded("cache")
    assert np.array_equal(encoded("file/cannot be made"), first)
    for copy in "copy", "damaged":
        shutil.copytree(tmp_path / "cache", tmp_path / copy)
    (graph,) = tmp_path.glob("copy/encoders/*/model.onnx")
    written = graph.stat().st_mtime_ns
    assert np.array_equal(encoded("copy"), first)
    assert list(tmp_path.glob("copy/encoders/*/model.onnx")) == [graph]
    assert graph.stat().st_mtime_ns == written

    (weights,) = tmp_path.glob("damaged/encoders/*/weights.bin")
    weights.write_bytes(b"")
    with pytest.raises(asr.DataError, match=r"damaged.*delete the folder"):
        Encoder(weights.parent, digest="")
    assert np.array_equal(encoded("damaged"), first)
    assert "is damaged, so it is made again" in caplog.text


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
    last = encoder_of(name, len(theirs.layers), precision="float32")(own_mel) * gain + bias
    assert np.abs(last - output.last_hidden_state[0].numpy()).max() < 0.02 * last.std()
    second = stats.zscore(output.hidden_states[2][0].numpy(), axis=1)
    assert_allclose(encoder_of(name, 2, precision="float32")(own_mel), second, atol=5e-3)
    both = encoder_of(name, 3, earlier_layers=[2], precision="float32")(own_mel)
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


def test_level_and_offset_change_nothing(random_encoder):
    settings = {"encoder": str(random_encoder), "precision": "float32"}  # int8 may round either way
    front_end = FrontEnd(load_feature_config("whisper", settings))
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
    assert " in int8, layer 1) with LDA" in model.describe()["front end"]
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
    word = word * (0.5 / np.abs(word).max())
    own = [encoder_of("openai/whisper-tiny", 4, virtual_padding=each) for each in (False, True)]
    real = own[0](log_mel(np.pad(word, (0, 480_000 - len(word))), 80))[:40]
    short = log_mel(np.pad(word, (0, 3200)), 80)
    plain, padded = ((each(short)[:40] * real).mean() for each in own)
    assert 1 - padded < (1 - plain) / 2  # correlations, since each row has variance 1


def test_a_second_fold_extracts_only_the_speakers_that_it_adds(
    random_encoder, toy_data, tmp_path, monkeypatch
):
    def trained(speakers, cache):
        corpus = sorted((e for e in toy_data if e.speaker in speakers), key=lambda e: e.speaker)
        features = {"kind": "whisper", "encoder": str(random_encoder), "layer": 2}
        settings = SMALL | {"features": features, "augment.copies": 1, "mse.epochs": 0}
        return asr.train(corpus, overrides=settings, cache=tmp_path / cache, jobs=1)

    alone = trained({"s1", "s2", "s3"}, "empty")
    trained({"s0", "s1", "s2"}, "shared")
    calls = []
    encode = Encoder.__call__
    monkeypatch.setattr(Encoder, "__call__", lambda *given: calls.append(1) or encode(*given))
    assert trained({"s1", "s2", "s3"}, "shared").history == alone.history
    assert len(calls) == 2 * sum(each.speaker == "s3" for each in toy_data)
