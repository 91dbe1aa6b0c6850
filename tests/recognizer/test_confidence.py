"""What lowers a string's confidence, although its words sound right."""

import numpy as np
import pytest

import asr
from asr.recognizer import decoder
from asr.recognizer.string_cues import StringCues, dropout_cue, echo_cue, unexplained_cue
from asr.search.nbest import out_of_room
from tests.toy_speech import RATE, SMALL, say, toy_corpus

SPEECH, TIMES = say(["two", "zero", "one", "three"], np.random.default_rng(0))


def levels(*stretches):
    return np.concatenate([np.full(frames, float(db)) for db, frames in stretches])


def test_a_length_that_is_one_off_has_low_confidence(toy_model):
    free, right, short, long = (toy_model.decode((SPEECH, RATE), length=n) for n in (None, 4, 3, 5))
    assert right.confidence == free.confidence > 0.8
    assert max(short.confidence, long.confidence) < 0.2
    assert min(word.confidence for word in short.words) > 0.5  # so the words alone do not show it


@pytest.mark.parametrize("seconds", [0.18, 0.3])
def test_lost_packets_lower_it_whether_or_not_the_silence_is_cut_out(toy_model, seconds):
    start, damaged = round(RATE * (TIMES[1][0] + 0.03)), SPEECH.copy()
    damaged[start : start + round(RATE * seconds)] = 0
    assert toy_model.decode((damaged, RATE)).confidence < 0.6


def test_only_a_word_far_fainter_than_the_rest_may_be_an_echo():
    spans = np.array([[0, 30], [30, 60], [60, 90]])
    assert echo_cue(levels((0, 30), (-4, 30), (-28, 30)), spans) == 1
    assert echo_cue(levels((0, 30), (-4, 30), (-14, 30)), spans) == 0
    assert echo_cue(levels((0, 30), (-25, 30), (-28, 30)), spans) == 0  # one is loud, none faint


def test_only_silence_that_cuts_into_speech_is_a_dropout():
    room, word, nothing = (-45, 30), (-5, 30), (-150, 20)
    assert dropout_cue(levels(room, word, nothing, word, room), [], 0.01) == 1
    assert dropout_cue(levels(room, word, word, room), [60], 0.01) == 1
    assert dropout_cue(levels(room, word, room, nothing, room, word), [], 0.01) == 0
    assert dropout_cue(levels(nothing, word, room, word, nothing), [], 0.01) == 0
    assert dropout_cue(levels(room, word, (-150, 4), word, room), [], 0.01) == 0
    assert dropout_cue(levels(*[word, nothing] * 4, word), [], 0.01) < 0.05  # spliced


def test_sound_is_unexplained_if_it_is_loud_and_near_the_words():
    heard = levels((0, 20), (-40, 10), (-3, 10), (-40, 10), (0, 20), (-40, 60), (0, 20))
    assert unexplained_cue(heard, np.array([[0, 20], [50, 70]]), 0.01) == 0.5
    assert unexplained_cue(heard, np.array([[0, 20], [30, 40], [50, 70]]), 0.01) == 0


def test_calibration_learns_that_a_forced_length_is_a_bad_sign(tmp_path):
    model = asr.train(toy_corpus(tmp_path, 120), overrides=SMALL | {"decode.calibrate": True})
    model.save(tmp_path / "a.asr")
    weights = StringCues(*np.load(tmp_path / "a.asr")["string_confidence"][2:])
    assert weights.forcing < -1 and weights.rival > 0
    right, wrong = (asr.load(tmp_path / "a.asr").decode((SPEECH, RATE), length=n) for n in (4, 3))
    assert right.confidence > 0.95 and wrong.confidence < 0.2


def test_a_search_for_rivals_that_runs_out_of_room_only_lowers_it(tmp_path, monkeypatch):
    def no_room(*_):
        raise out_of_room()

    model = asr.train(toy_corpus(tmp_path, 120), overrides=SMALL | {"decode.calibrate": True})
    usual = model.decode((SPEECH, RATE))
    monkeypatch.setattr(decoder, "best_strings", no_room)
    cramped = model.decode((SPEECH, RATE))
    assert cramped.text == usual.text and cramped.confidence < usual.confidence
