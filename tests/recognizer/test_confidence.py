"""The features of an answer's confidence, and their calibration."""

import numpy as np
import pytest
from scipy.special import expit

import asr
from asr.recognizer.decoding.confidence import Evidence, gather_evidence, usual_calibration
from asr.recognizer.decoding.other_speech import find_other_speech
from asr.recognizer.request import Request
from asr.training.calibration.fitting import fit_logistic
from tests.toy_speech import RATE, SMALL, say, toy_corpus

SPEECH, TIMES = say(["two", "zero", "one", "three"], np.random.default_rng(0))


@pytest.fixture(scope="module")
def calibrated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calibrated")
    model = asr.train(toy_corpus(folder, 120), overrides=SMALL | {"decode.calibrate": True})
    model.save(folder / "a.asr")
    return asr.load(folder / "a.asr")


def evidence(model, samples, request=None):
    recognizer = model._recognizer
    features, timeline = recognizer.as_one_piece((samples, RATE))
    found = recognizer.decoder.decode(recognizer.scorer.score(features), request or Request())
    other = find_other_speech(found, recognizer.topology, 0.01)
    return gather_evidence(found, other, recognizer.topology, 0.01, timeline.cuts)


def scaled(word, gain):
    samples, (start, end) = SPEECH.copy(), np.int64(RATE * np.array(TIMES[word]))
    samples[start:end] *= gain
    return samples


def test_a_length_that_is_one_off_has_low_confidence(toy_model, calibrated):
    for model in toy_model, calibrated:
        free, right, short, long = (model.decode((SPEECH, RATE), length=n) for n in (None, 4, 3, 5))
        assert min(right.confidence, free.confidence) > 0.95
        assert short.confidence < 0.2 and long.confidence < 0.25  # "zero zero" fits fairly well


@pytest.mark.parametrize("seconds", [0.18, 0.3])
def test_lost_packets_lower_it_whether_or_not_the_silence_is_cut_out(toy_model, seconds):
    start, damaged = round(RATE * (TIMES[1][0] + 0.03)), SPEECH.copy()
    damaged[start : start + round(RATE * seconds)] = 0
    assert evidence(toy_model, damaged).dropout > 0.5
    assert toy_model.decode((damaged, RATE)).confidence < 0.6


def test_clean_speech_has_no_sign_of_a_fault_even_beside_digital_silence(toy_model):
    for samples in SPEECH, np.concatenate([np.pad(SPEECH, RATE // 6), SPEECH[::-1][:800]]):
        found = evidence(toy_model, samples)
        assert found.dropout == found.restart == 0


def test_a_word_far_fainter_than_the_rest_may_be_an_echo(toy_model):
    def faintness(gain_db):
        return evidence(toy_model, scaled(3, 10 ** (gain_db / 20)), Request((4, 4))).faint_word

    assert faintness(0) < 0.3
    assert faintness(-24) - faintness(-18) == pytest.approx(6 / 12, abs=0.1)


def test_a_word_that_the_grammar_leaves_out_is_other_speech(toy_model):
    ((start, end),) = toy_model.decode((SPEECH, RATE), grammar="201").other_speech
    assert start == pytest.approx(TIMES[3][0], abs=0.03) and start + 0.12 < end <= TIMES[3][1]
    assert toy_model.decode((SPEECH, RATE)).other_speech == ()


def test_sound_between_words_that_is_as_loud_as_they_are_is_a_doubt(toy_model):
    assert evidence(toy_model, SPEECH).loud_gap < 0.3
    hiss = 2 * SPEECH.std() * np.random.default_rng(0).standard_normal(RATE // 2)
    samples = np.concatenate([SPEECH, hiss, SPEECH])
    assert evidence(toy_model, samples, Request((8, 8))).loud_gap == 1


def test_sound_after_an_answer_is_a_doubt_only_where_the_answer_may_be_longer(toy_model):
    hiss = SPEECH.std() * np.random.default_rng(0).standard_normal(RATE // 2)
    samples = np.concatenate([SPEECH, hiss])
    assert evidence(toy_model, SPEECH).loud_end < 0.3
    assert evidence(toy_model, samples, Request((4, 4))).loud_end == 0
    assert evidence(toy_model, samples, Request(words=frozenset(["two"]))).loud_end == 1


def test_it_is_the_stored_regression_and_nothing_else(calibrated, tmp_path):
    calibrated.save(tmp_path / "a.asr")
    weights = np.load(tmp_path / "a.asr")["confidence_weights"]
    assert calibrated.describe()["confidence"].startswith("calibrated")
    assert Evidence(*weights) != usual_calibration(calibrated._recognizer.topology).weights
    for samples in SPEECH, scaled(3, 0.1), scaled(1, 0), np.concatenate([SPEECH, SPEECH]):
        expected = expit(weights @ evidence(calibrated, samples))
        assert calibrated.decode((samples, RATE)).confidence == pytest.approx(expected)


def test_no_word_is_less_sure_than_its_string(calibrated):
    result = calibrated.decode((SPEECH, RATE), grammar="2001")
    sure = [word.confidence for word in result.words]
    assert result.confidence <= min(sure) == sure[2] < 0.5 and sure[0] > 0.9  # the third is forced


def test_the_regression_recovers_known_weights():
    rng = np.random.default_rng(0)
    features = np.column_stack([np.ones(20_000), rng.normal(size=20_000)])
    right = rng.random(20_000) < expit(features @ [1.0, -2.0])
    assert fit_logistic(features, right, np.zeros(2))[0] == pytest.approx([1, -2], abs=0.08)


def test_a_search_with_no_room_for_rivals_only_lowers_it(calibrated):
    usual = calibrated.decode((SPEECH, RATE))
    just_the_path = 8 * len(calibrated.features((SPEECH, RATE))) * 2  # at two nodes
    cramped = calibrated._recognizer.decode((SPEECH, RATE), Request(most_bytes=just_the_path))
    assert cramped.text == usual.text and cramped.confidence < usual.confidence
