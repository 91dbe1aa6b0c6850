"""The shipped model of number words. The voices here are synthetic."""

import numpy as np
import pytest
import soundfile

import asr
from asr.audio.simulation.synthesis import Phrase, Speech
from asr.cli.main import execute
from asr.grammar.lexicon.lexicon import make_lexicon
from asr.recognizer.building import with_lexicon
from asr.support.shipped import shipped_models
from asr.system.config import load_system


@pytest.fixture(scope="module")
def model(hub):
    return asr.load("english-numbers")


def spoken(text, rate=16000, voice="en-us+m3"):
    pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")
    ((samples, _),) = Speech(voice, (Phrase(text, 160, 50, 0.3, 0.3),), rate).render()
    return samples + 1e-3 * np.random.default_rng(0).standard_normal(len(samples)), rate


@pytest.mark.parametrize(
    ("said", "grammar", "answer"),
    [
        ("twenty million", None, "20000000"),
        ("sixty lakh", None, "6000000"),
        ("seven, nought, five", None, "705"),
        ("kay, double-you, seven five nine two", r"[A-Z]{2}\d{4}", "KW7592"),
        ("tango, romeo, niner, two", r"[A-Z]+\d+", "TR92"),
        ("seven point five", r"\d+(\.\d+)?", "7.5"),
        ("yes", r"yes|no|\d", "yes"),
        ("yes", None, ""),
    ],
)
def test_words_that_were_never_recorded_come_from_phones(model, said, grammar, answer):
    assert model.decode(spoken(said), grammar=grammar).digits == answer


def test_niner_is_heard_in_most_voices_and_never_surely_wrong(model):
    voices = "en-us+m3", "en-us+m1", "en-us+f2", "en-us+f4", "en+m3", "en+f2", "en-us", "en"
    clips = (spoken("tango, romeo, niner, two", voice=voice) for voice in voices)
    results = [model.decode(clip, grammar=r"[A-Z]+\d+") for clip in clips]
    wrong = [each.confidence for each in results if each.digits != "TR92"]
    assert len(wrong) <= 1 and all(confidence < 0.3 for confidence in wrong)


def test_it_is_small_calibrated_and_has_the_words_of_its_system(model):
    assert shipped_models()["english-numbers"].stat().st_size < 3_000_000
    system = load_system("english-numbers")
    made = with_lexicon(system, make_lexicon(system.lexicon)).model
    for key in "vocabulary", "written", "number_rules", "on_request":
        assert getattr(model.config.model, key) == getattr(made, key)
    assert model.describe()["confidence"].startswith("calibrated")


def test_numbers_are_understood_and_talk_is_passed_over(model):
    said = {
        "double five, seven thirty, fifteen": "5573015",
        "my number is eight hundred and twelve, sixty four, thank you": "81264",
        "we went to the market for some bread and milk": "",
    }
    assert {text: model.decode(spoken(text)).digits for text in said} == said
    by_telephone = [model.decode(spoken(text, 8000)) for text in said]
    assert [each.digits for each in by_telephone] == list(said.values())


def test_it_is_the_default(hub, tmp_path, capfd):
    soundfile.write(tmp_path / "call.wav", *spoken("triple nine, forty two"))
    assert execute(["decode", str(tmp_path / "call.wav"), "--digits"]) == 0
    assert capfd.readouterr().out == "99942\n"
    assert asr.load().decode(tmp_path / "call.wav").digits == "99942"


def test_a_wrong_length_lowers_its_confidence(model, english_call):
    right, short, long = (model.decode(english_call, length=n) for n in (10, 9, 11))
    assert right.digits == "4155550123"
    assert right.confidence > 1.5 * max(short.confidence, long.confidence)


@pytest.mark.parametrize(
    ("said", "amount"),
    [
        ("ten thousand five hundred", "10500"),
        ("two hundred thousand", "200000"),
        ("nineteen hundred and eighty four", "1984"),
    ],
)
def test_an_amount_is_read_as_that_amount(model, said, amount):
    audio = spoken(said)
    assert model.decode(audio).digits == model.decode(audio, length=len(amount)).digits == amount


@pytest.mark.parametrize(
    ("said", "expect", "written"),
    [
        ("twenty point four", None, "20.4"),
        ("forty one dollars and three cents", None, "41.03"),
        ("six o'clock", None, "06:00"),
        ("June eighteenth nineteen sixty eight", None, "1968-06-18"),
        ("you may have to wait a second", None, ""),
        ("twelve fifty", "money", "12.50"),
        ("noon", "time", "12:00"),
        ("six, seven, sixty eight", "date:dmy", "??68-07-06"),
        ("March twenty twenty nine", "expiry", "03/29"),
        ("can I speak to a human please", "date", ""),
    ],
)
def test_an_answer_is_written_as_it_was_meant(model, said, expect, written):
    assert model.decode(spoken(said), expect=expect).digits == written


def test_a_day_that_does_not_exist_is_not_taken_for_another(model):
    audio = spoken("April thirty first nineteen ninety")
    for expect in None, "date":
        assert model.decode(audio, expect=expect).confidence < 0.5


def test_a_grammar_chooses_among_a_types_answers(model):
    audio = spoken("March twenty twenty nine")
    assert model.decode(audio, expect="date", grammar=r"\d{4}-.*").digits == "2029-03-??"
    assert model.decode(audio, expect="date", grammar=r".*-\d\d").digits == "??29-03-20"
    forced = model.decode(audio, expect="date", grammar=r"2028-.*", min_confidence=0)
    assert forced.digits.startswith("2028-03")
    assert forced.confidence < 0.5
    with pytest.raises(asr.DataError, match="no likely answer of the type 'time' fits"):
        model.decode(audio, expect="time", grammar=r"\d{4}", min_confidence=0)


def test_the_letters_keep_their_phones_and_their_lead_over_talk(model):
    built = asr.build("en", ["numbers", "letters", "yes-no"])
    for letter in "a", "k":
        np.testing.assert_allclose(model.hmms[letter].means_, built.hmms[letter].means_, atol=1e-5)
    said = spoken("kay, A, are, ee, ex")
    assert model.decode(said, grammar="[A-Z]+", length=5).digits == "KAREX"
