"""Speech that plainly holds no answer gives none, unless one is forced. The voice is synthetic."""

import io
import sys

import numpy as np
import pytest
import soundfile

import asr
from asr.audio.simulation.synthesis import Phrase, Speech
from asr.cli.main import execute

RATE = 16000
ASKED = [{"length": 10}, {"grammar": "luhn:16"}, {"length": 1}]


@pytest.fixture(scope="module", params=["english-digits", "english-numbers"])
def model(request):
    if request.param == "english-numbers":
        request.getfixturevalue("hub")
    return asr.load(request.param)


@pytest.fixture(scope="module")
def talk():
    pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")
    phrase = Phrase("can I speak with a human being about my last bill please", 150, 50, 0.3, 0.3)
    ((samples, _),) = Speech("en-us+m3", (phrase,), RATE).render()
    return samples + np.random.default_rng(0).normal(0, 1e-3, len(samples))


@pytest.fixture(scope="module")
def hiss():
    return np.random.default_rng(0).normal(0, 0.05, 5 * RATE)


def streamed(model, samples, **asked):
    stream = model.stream(RATE, **asked)
    return stream.feed(samples) + stream.finish()


@pytest.mark.parametrize("asked", ASKED, ids=str)
@pytest.mark.parametrize("sound", ["talk", "hiss"])
def test_no_route_gives_a_number(model, sound, asked, request):
    samples = request.getfixturevalue(sound)
    result = model.decode((samples, RATE), **asked)
    assert (result.digits, result.rejected) == ("", True) and result.confidence < 0.5
    assert model.decode_corpus([asr.Utterance("a", (samples, RATE))], **asked) == [result]
    assert model.decode((samples, RATE), split=True, **asked) == []
    assert streamed(model, samples, **asked) == []


def test_a_least_confidence_of_zero_forces_one_on_every_route(model, talk):
    asked = {"length": 10, "min_confidence": 0}
    results = [
        model.decode((talk, RATE), **asked),
        *model.decode_corpus([asr.Utterance("a", (talk, RATE))], **asked),
        *streamed(model, talk, **asked),
    ]
    assert [len(each.digits) for each in results] == [10] * 3


def test_the_length_of_a_transcript_forces_one(model, talk):
    corpus = [asr.Utterance("a", (talk, RATE), "4155550123")]
    (result,) = model.decode_corpus(corpus, length="reference")
    assert len(result.digits) == 10


def test_a_model_with_no_filler_gives_its_best_string(toy_model, hiss):
    assert len(toy_model.decode((hiss, RATE), length=10).words) == 10


def test_a_phone_number_is_not_padded_out_to_a_card(model, english_call):
    assert model.decode(english_call, grammar="luhn:16").rejected
    assert model.decode(english_call, length=10).digits == "4155550123"


@pytest.mark.parametrize("level", [0, 1], ids=["silent", "short"])
def test_too_little_audio_is_an_error_only_if_an_answer_is_forced(model, hiss, level):
    audio = level * hiss[: RATE // 4], RATE
    assert model.decode(audio, length=16).rejected
    with pytest.raises(asr.DataError, match=r"silent|too short"):
        model.decode(audio, length=16, min_confidence=0)


def test_a_stream_rejects_what_is_under_its_least_confidence(model, english_call):
    samples, _ = soundfile.read(english_call)
    (result,) = streamed(model, samples, length=10, min_confidence=1)
    assert (result.digits, result.rejected, result.nbest[0].digits) == ("", True, "4155550123")


def test_the_commands_print_no_number_unless_it_is_forced(talk, tmp_path, capfd, monkeypatch):
    soundfile.write(path := tmp_path / "talk.wav", talk, RATE)

    def printed(*arguments):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
        assert execute([*arguments, "--model", "english-digits", "--length", "10", "--digits"]) == 0
        return capfd.readouterr()

    out, err = printed("decode", str(path))
    assert out == "\n" and "no answer" in err
    assert printed("decode", str(path), "--nbest", "3").out == "\n"
    assert printed("listen", "-").out == ""
    assert len(printed("decode", str(path), "--min-confidence", "0").out.strip()) == 10
    assert len(printed("listen", "-", "--min-confidence", "0").out.strip()) == 10


def test_no_is_not_taken_for_a_digit_by_default(hub, corpora):
    model = asr.load()
    results = [model.decode(path) for path in sorted(corpora.glob("speech-commands/no/*"))]
    sure = [each for each in results if each.words and each.confidence >= 0.8]
    assert len(results) >= 50 and len(sure) <= 0.03 * len(results)


def test_split_forces_an_answer_from_each_number_that_it_hears(model, english_call):
    (result,) = model.decode(english_call, split=True, length=14, min_confidence=0)
    assert len(result.digits) == 14
