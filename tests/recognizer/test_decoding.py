import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import soundfile
import soxr
from hmmlearn.hmm import GMMHMM
from numpy.testing import assert_allclose

import asr
from asr.recognizer.batch import align_corpus, decode_corpus, split_at_pauses
from asr.recognizer.result import timed_strings
from asr.support.errors import ConfigError, DataError
from tests.toy_speech import RATE, SMALL, say

SAID = "two zero three one"
SPEECH, TIMES = say(SAID.split(), np.random.default_rng(99))


def times_of(result):
    return np.array([(word.start, word.end) for word in result.words])


def test_words_come_with_their_true_times(toy_model):
    for result in (toy_model.decode((SPEECH, RATE)), toy_model.align((SPEECH, RATE), "2031")):
        assert result.text == SAID
        assert_allclose(times_of(result), TIMES, atol=0.06)
        assert 0.5 < result.confidence <= 1


@pytest.mark.parametrize(("length", "count"), [(4, 4), (3, 3), ("5-6", 5), ((1, 9), 4), (0, 0)])
def test_the_length_is_obeyed(toy_model, length, count):
    assert len(toy_model.decode((SPEECH, RATE), length=length).words) == count


@pytest.mark.parametrize("contexts", [0, 1])
@pytest.mark.parametrize("language_model", ["unigram", "bigram"])
def test_trying_free_length_first_changes_no_answer(toy_data, contexts, language_model):
    changes = {"model.context_states": contexts, "decode.language_model": language_model}
    model = asr.train(toy_data, overrides=SMALL | changes | {"mse.epochs": 0}, jobs=1)
    for length, pattern in (4, r"\d{4}"), (3, r"\d{3}"), ((3, 6), r"\d{3,6}"), (5, r"\d{5}"):
        quick = model.decode((SPEECH, RATE), length=length)
        full = model.decode((SPEECH, RATE), grammar=pattern)
        assert (quick.words, quick.score) == (full.words, pytest.approx(full.score))


def test_n_best_starts_with_the_answer(toy_model):
    best, several = (toy_model.decode((SPEECH, RATE), nbest=n) for n in (1, 5))
    assert several.words == best.words
    assert (several.nbest[0].text, several.nbest[0].score) == (SAID, pytest.approx(best.score))
    assert len({each.text for each in several.nbest}) == 5


def test_a_word_forced_by_the_grammar_has_low_confidence(toy_model):
    result = toy_model.decode((SPEECH, RATE), grammar="2001")
    assert [word.confidence > 0.5 for word in result.words][::3] == [True, True]
    assert min(word.confidence for word in result.words) < 0.5
    assert result.confidence < 0.5


def test_a_file_of_numbers(toy_model, tmp_path):
    path = tmp_path / "numbers.txt"
    path.write_text("# allowed\n0123\r\n\n(20) 3-0\n9999\n", encoding="utf-16")
    assert toy_model.decode((SPEECH, RATE), grammar=path).text == "two zero three zero"
    path.write_text("0123\n1.23E+09\n")
    with pytest.raises(ConfigError, match=r"numbers.txt:2: .*spreadsheet"):
        toy_model.decode((SPEECH, RATE), grammar=str(path))
    with pytest.raises(ConfigError, match="written '9'; its symbols are 0, 1, 2, 3"):
        toy_model.decode((SPEECH, RATE), grammar="9")


@pytest.mark.parametrize("rate", [8000, 11025, 48000])
@pytest.mark.parametrize(("gain", "offset"), [(1, 0), (0.01, 0), (0.5, 0.2)])
@pytest.mark.parametrize("offset_in_silence", [False, True])
def test_level_offset_and_digital_silence_change_only_the_times(
    toy_model, rate, gain, offset, offset_in_silence
):
    samples = soxr.resample(SPEECH, RATE, rate) * gain + offset
    padded = np.pad(samples, 3 * rate, constant_values=offset * offset_in_silence)
    result = toy_model.decode((padded, rate))
    assert result.text == SAID
    assert_allclose(times_of(result) - 3, TIMES, atol=0.06)


def test_silence_tones_and_clipping_give_finite_results(toy_model):
    assert toy_model.decode((np.zeros(RATE), RATE)).text == ""
    for samples in (np.sin(np.arange(RATE)), np.clip(50 * SPEECH, -1, 1)):
        result = toy_model.decode((samples, RATE), length=2)
        assert np.isfinite([result.score, result.confidence]).all()
    with pytest.raises(DataError, match="silent"):
        toy_model.decode((np.zeros(RATE), RATE), length=2)


def test_wrong_calls_are_named(toy_model):
    with pytest.raises(DataError, match="too short"):
        toy_model.decode((SPEECH[:2000], RATE), length=10)
    with pytest.raises(ConfigError, match="sample_rate"):
        toy_model.decode(SPEECH)
    with pytest.raises(ConfigError, match="nbest"):
        toy_model.decode((SPEECH, RATE), nbest=10**6)
    with pytest.raises(DataError, match="no word 'nine'"):
        toy_model.align((SPEECH, RATE), "nine")


def test_a_long_recording_comes_out_as_timed_strings(toy_model, tmp_path):
    rng = np.random.default_rng(1)
    period = np.append(SPEECH, 0.002 * rng.standard_normal(7 * RATE - len(SPEECH)))
    soundfile.write(tmp_path / "long.wav", np.tile(period, 5), RATE)
    result = toy_model.decode(tmp_path / "long.wav", nbest=3)
    strings = [words for words, _ in timed_strings(result)]
    assert [" ".join(word.text for word in string) for string in strings] == [SAID] * 5
    assert_allclose([string[0].start for string in strings], 0.2 + 7 * np.arange(5), atol=0.06)
    assert len(result.nbest) == 3
    assert result.nbest[0].text == result.text
    pieces = split_at_pauses(asr.Utterance("long", tmp_path / "long.wav"))
    assert [each.text for each in toy_model.decode_corpus(pieces, length=4)] == [SAID] * 5


def test_a_batch_goes_on_past_bad_recordings(toy_model, toy_data, tmp_path):
    corpus = [toy_data[0], asr.Utterance("lost", tmp_path / "lost.wav", "one"), toy_data[1]]
    for outcomes in (
        decode_corpus(toy_model._recognizer, corpus),
        align_corpus(toy_model._recognizer, corpus),
    ):
        first, lost, second = outcomes
        assert (first.text, second.text) == tuple(" ".join(u.words) for u in toy_data[:2])
        assert "lost.wav" in str(lost)


@pytest.mark.parametrize("length", [None, "reference", 4])
def test_a_caller_that_reads_no_confidence_gets_the_same_words(toy_model, toy_data, length):
    def timed_words(**asked):
        results = decode_corpus(toy_model._recognizer, toy_data, length=length, **asked)
        return [[(e.text, e.start, e.end) for e in result.words] for result in results]

    assert timed_words(min_confidence=0, with_confidence=False) == timed_words(min_confidence=0)


def test_the_reference_gives_its_length_and_nothing_else(toy_model, toy_data):
    scrambled = [replace(each, words=("zero",) * len(each.words)) for each in toy_data]
    results = toy_model.decode_corpus(scrambled, length="reference", jobs=2)
    assert [tuple(each.text.split()) for each in results] == [each.words for each in toy_data]


def test_word_models_are_hmmlearn_objects(toy_model):
    frames = toy_model.features((SPEECH, RATE))[round(100 * TIMES[0][0]) : round(100 * TIMES[0][1])]
    assert max(toy_model.hmms, key=lambda word: toy_model.hmms[word].score(frames)) == "two"
    hmm = toy_model.hmms["two"]
    assert isinstance(hmm, GMMHMM)
    assert np.diff(hmm.predict(frames)).min() >= 0
    assert hmm.sample(20, random_state=0)[0].shape == (20, 39)
    assert pickle.loads(pickle.dumps(toy_model)).decode((SPEECH, RATE)).text == SAID


def test_decoding_loads_no_heavy_library(toy_model, toy_data, english_call, tmp_path):
    toy_model.save(tmp_path / "m.asr")
    heavy = {"sklearn", "matplotlib", "scipy.signal", "scipy.stats", "asr.training.stages"}
    program = (
        "import asr, sys; _, model, toy, call = sys.argv;"
        "asr.load(model).decode(toy); asr.load('english-digits').decode(call);"
        f"print({heavy} & set(sys.modules))"
    )
    files = [tmp_path / "m.asr", toy_data[0].audio.path, english_call]
    subprocess.check_output([sys.executable, "-c", program, *files])  # compiling does load SciPy
    assert subprocess.check_output([sys.executable, "-c", program, *files]).strip() == b"set()"


def test_long_speech_in_heavy_noise_is_still_searched(toy_model):
    rng = np.random.default_rng(0)
    speech = say(["one", "two"] * 40, rng, pause=0.01)[0]
    result = toy_model.decode((speech + 0.12 * rng.standard_normal(len(speech)), RATE))
    assert result.duration > 20
    assert result.score != 0  # what skipping it all as a pause would give
    assert result.confidence < 0.9


def test_pauses_of_digital_silence_part_the_strings_too(toy_model):
    alone = toy_model.decode((SPEECH[: len(SPEECH) // 400 * 400], RATE))
    result = toy_model.decode((np.tile(np.pad(SPEECH, (0, 2 * RATE)), 8), RATE))
    assert result.text == " ".join([SAID] * 8)
    assert result.score == pytest.approx(8 * alone.score, rel=0.01)


def test_silence_suits_a_grammar_that_allows_no_words(toy_model):
    assert toy_model.decode((np.zeros(RATE), RATE), grammar=r"\d*").text == ""


def test_a_pause_bonus_is_paid_for_each_frame_outside_the_words(toy_data, toy_model):
    model = asr.train(toy_data, overrides=SMALL | {"decode.pause_frame_bonus": 0.01}, jobs=1)
    before, after = (each.decode((SPEECH, RATE)) for each in (toy_model, model))
    pause_frames = len(model.features((SPEECH, RATE))) - 100 * np.diff(times_of(after)).sum()
    assert after.score - before.score == pytest.approx(0.01 * pause_frames, abs=0.02)
