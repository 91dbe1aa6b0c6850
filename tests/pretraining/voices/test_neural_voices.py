"""Piper and Kokoro, judged by a recogniser that has heard neither."""

import numpy as np
import pytest

import asr
from asr.audio.simulation.synthesis import Phrase
from asr.corpus.config import CorpusConfig
from asr.corpus.named.published import DIGIT_WORDS
from asr.pretraining.voices.corpora import plan_calls, plan_digits
from asr.pretraining.voices.neural_voices import Accent, KokoroSpeech, PiperSpeech

pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")

SLOW, FAST = (Phrase("seven five, nine zero", speed, 50, 0.2, 0.2) for speed in (130, 220))


def test_an_accent_changes_phones_and_keeps_commas():
    phrase = Phrase("three, two", 170, 50, 0, 0)
    assert Accent("en-us", (("θ", "t"),)).phones([phrase]) == ["tɹˈiː, tˈuː."]


def test_piper_says_the_words_at_the_speed(hub):
    slow, fast = PiperSpeech("en_US-ljspeech-medium", Accent("en-us"), (SLOW, FAST), 16000).render()
    assert asr.load("english-digits").decode(slow, length=4).digits == "7590" and len(
        fast[0]
    ) < len(slow[0])


def test_kokoro_takes_its_voices_from_a_folder(hub, tmp_path):
    speech = KokoroSpeech("mine", Accent("en-us"), (FAST,), 16000, tmp_path)
    with pytest.raises(asr.DataError, match=r"mine\.bin: missing, or not a voice"):
        next(speech.render())
    np.zeros((4, 256), "<f4").tofile(tmp_path / "mine.bin")
    ((samples, rate),) = speech.render()
    assert rate == 16000 and 1 < len(samples) / rate < 5 and samples.std() > 1e-3


def test_a_blend_of_voices_has_the_mean_of_their_styles(tmp_path):
    for name, value in ("low", 1), ("high", 4):
        np.full((4, 256), value, "<f4").tofile(tmp_path / f"{name}.bin")
    styles = KokoroSpeech("low+high", Accent("en-us"), (FAST,), 16000, tmp_path).styles()
    assert styles.dtype == np.float32 and (styles == 2.5).all()


def test_the_blends_say_ten_digits_and_hold_no_voice_that_is_kept_for_validation():
    plans = plan_digits(CorpusConfig(name="kokoro-digits"))
    calls = (label for _, own in plan_calls(CorpusConfig(name="kokoro-numbers")) for label in own)
    held_out = {label.speaker for label in calls if label.tags["part"] == "validation"}
    assert len({speech.voice for speech, _ in plans}) == 100 and held_out
    for speech, labels in plans:
        assert held_out.isdisjoint(speech.voice.split("+"))
        for phrase, label in zip(speech.phrases, labels, strict=True):
            assert tuple(phrase.text.replace(",", "").split()) == label.words
            assert len(label.words) == 10 and set(label.words) <= {*DIGIT_WORDS, "oh"}


@pytest.mark.parametrize("name", ["espeak-numbers", "piper-numbers", "kokoro-numbers"])
def test_each_phrase_keeps_its_own_label_whatever_its_accent(name):
    plans = plan_calls(CorpusConfig(name=name, strings=5))
    labels = [label for _, own in plans for label in own]
    said = [phrase.text.lower().replace(",", "") for plan, _ in plans for phrase in plan.phrases]
    assert said == [" ".join(label.words) for label in labels]
    assert len({label.id for label in labels}) == 5 * len({label.speaker for label in labels})
    assert {label.tags["speech"] for label in labels} == {"synthetic"}
