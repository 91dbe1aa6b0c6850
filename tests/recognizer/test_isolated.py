import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import soundfile

import asr
from asr.audio.resample import resample
from asr.recognizer.batch import decode_corpus
from asr.support.errors import ConfigError, DataError
from asr.support.storage.model_archive import read_model_file, write_model_file
from tests.toy_speech import RATE, WORDS, say

SYSTEMS = ["template", "bayes", "deviation"]


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder, rng, utterances = tmp_path_factory.mktemp("words"), np.random.default_rng(0), []
    for take in range(9):
        for word in WORDS:
            path = folder / f"{word}{take}.wav"
            soundfile.write(path, say([word], rng)[0], RATE)
            utterances.append(asr.Utterance(path.stem, path, [word], speaker=f"s{take % 3}"))
    return utterances


@pytest.fixture(scope="module", params=SYSTEMS)
def model(request, corpus):
    return asr.train(corpus, request.param, jobs=1)


def spoken(word, seed=1):
    return say([word], np.random.default_rng(seed))[0], RATE


def hears_every_word(model):
    return [model.decode(spoken(word)).text for word in WORDS] == list(WORDS)


def test_new_takes_are_recognised_with_times_confidence_and_alternatives(model):
    for word in WORDS:
        samples, [(start, end)] = say([word], np.random.default_rng(2))
        result = model.decode((samples, RATE), nbest=10)
        assert result.text == result.nbest[0].text == word
        assert (result.words[0].start, result.words[0].end) == pytest.approx((start, end), abs=0.02)
        assert 0.5 < result.confidence <= 1
        assert sorted(each.text for each in result.nbest) == sorted(WORDS)
        assert np.all(np.diff([each.score for each in result.nbest]) < 0)


@pytest.mark.parametrize("rate", [8000, 11025, 48000])
@pytest.mark.parametrize("room", [0, 0.002])
def test_silence_level_and_sample_rate_change_only_the_times(model, rate, room):
    for word in WORDS:
        before, after = np.random.default_rng(3).normal(0, room, (2, 2 * RATE))
        samples = resample(np.concatenate([before, spoken(word)[0], after]), RATE, rate)
        result = model.decode((0.05 * samples, rate))
        assert result.text == word
        assert result.words[0].start == pytest.approx(2.2, abs=0.02)


def test_lengths_and_grammars_that_allow_one_word(model, tmp_path):
    audio = spoken("two")
    assert model.decode(audio, length=1).text == model.decode(audio, length=(0, 9)).text == "two"
    ranking = [each.text for each in model.decode(audio, nbest=4).nbest]
    limited = model.decode(audio, grammar="[013]|22", nbest=4)
    assert [each.text for each in limited.nbest] == ranking[1:]
    (tmp_path / "numbers").write_text("3\n12\n20\n")
    assert model.decode(audio, grammar=tmp_path / "numbers").text == "three"
    assert model.decode(audio, grammar=tmp_path / "numbers").confidence == 1


@pytest.mark.parametrize(
    "options", [{"length": 2}, {"length": (3, 5)}, {"grammar": r"\d\d"}, {"grammar": "luhn:16"}]
)
def test_requests_for_several_words_are_refused(model, options):
    with pytest.raises(ConfigError, match="one word per recording"):
        model.decode(spoken("two"), **options)


def test_a_reference_of_several_words_fails_alone(model, corpus):
    pair = [replace(corpus[0], words="zero one"), corpus[1]]
    failure, result = decode_corpus(model._recognizer, pair, length="reference")
    assert "zero0.wav" in str(failure) and "one word per recording, not 2" in str(failure)
    assert result.text == "one"


def test_silence_tones_and_scraps(model):
    silence = np.zeros(RATE), RATE
    assert model.decode(silence).words == ()
    with pytest.raises(DataError, match="silent"):
        model.decode(silence, length=1)
    with pytest.raises(DataError, match="shorter than one"):
        model.decode((np.sin(np.arange(100)), RATE))
    tone = np.sin(0.3 * np.arange(RATE))
    click = 1e-3 * np.random.default_rng(0).standard_normal(RATE) + (np.arange(RATE) == RATE - 9)
    for samples in tone, np.sign(tone), click:
        result = model.decode((samples, RATE))
        assert np.isfinite([result.score, result.confidence]).all()
        assert 0 <= result.words[0].start < result.words[0].end <= 1


def test_saved_and_pickled_models_give_the_same_result(model, tmp_path):
    model.save(tmp_path / "model.asr")
    for copy in asr.load(tmp_path / "model.asr"), pickle.loads(pickle.dumps(model)):
        assert copy.decode(spoken("one"), nbest=4) == model.decode(spoken("one"), nbest=4)
        assert copy.describe() == model.describe()


def test_a_missing_misshapen_or_huge_array_is_refused(model, tmp_path):
    path = tmp_path / "model.asr"
    model.save(path)
    header, arrays = read_model_file(path)
    spoiled = [arrays | {"projection": np.eye(12)}, arrays | {"confidence_scale": np.array(-1)}]
    for name, array in arrays.items():
        others = {key: value for key, value in arrays.items() if key != name}
        spoiled += [others, others | {name: array[None]}, others | {name: array + 1e30}]
        if name in ("sigmas", "bases", "priors"):
            spoiled.append(others | {name: 0 * array})
    for each in spoiled:
        write_model_file(path, header, each)
        with pytest.raises(DataError, match="damaged"):
            asr.load(path)


def test_decoding_loads_no_heavy_library(model, corpus, tmp_path):
    model.save(tmp_path / "model.asr")
    code = (
        "import sys, asr; print(asr.load(sys.argv[1]).decode(sys.argv[2]).text, "
        "*{'sklearn', 'hmmlearn', 'scipy.signal', 'scipy.stats'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, tmp_path / "model.asr", corpus[1].audio.path]
    assert subprocess.check_output(command, text=True) == "one\n"


@pytest.mark.parametrize("system", ["template", "bayes"])
@pytest.mark.parametrize("features", ["lpcc", "le-lpcc", "mfcc"])
def test_any_cepstral_front_end_can_be_swapped_in(corpus, system, features):
    assert hears_every_word(asr.train(corpus, system, overrides={"features": features}, jobs=1))


@pytest.mark.parametrize("system", ["template", "bayes"])
@pytest.mark.parametrize("directions", ["classical", "orthogonal"])
def test_lda_is_learned_and_stored(corpus, system, directions, tmp_path):
    lda = {"features.lda": {"dimensions": 8, "directions": directions}}
    asr.train(corpus, system, overrides=lda, jobs=1).save(tmp_path / "model.asr")
    model = asr.load(tmp_path / "model.asr")
    assert model.features(spoken("one")).shape[1] == 8
    assert hears_every_word(model)


def test_the_lattice_comes_near_the_batch_scores(corpus):
    batch, lattice = (
        asr.train(corpus, "deviation", overrides={"model.lattice": flag}, jobs=1)
        for flag in (False, True)
    )
    assert hears_every_word(lattice)
    one, other = (each.decode(spoken("one")).score for each in (batch, lattice))
    assert one != other == pytest.approx(one, abs=0.2)


def test_augmented_copies_change_the_model(corpus):
    copies = {"augment": {"copies": 1, "noise_only": 0.5}}
    plain, augmented = (asr.train(corpus, "bayes", overrides=o, jobs=1) for o in ({}, copies))
    assert hears_every_word(augmented)
    assert plain.decode(spoken("one")).score != augmented.decode(spoken("one")).score


def test_lpc_lda_is_a_system_of_hmms_on_twelve_orthonormal_directions(corpus, tmp_path):
    model = asr.train(corpus, "lpc-lda", overrides={"model.mixtures": 2}, jobs=1)
    model.save(tmp_path / "model.asr")
    projection = read_model_file(tmp_path / "model.asr")[1]["projection"]
    assert projection.shape == (12, 24)
    np.testing.assert_allclose(projection @ projection.T, np.eye(12), atol=1e-6)
    assert hears_every_word(model)


@pytest.mark.parametrize("words, remedy", [("one two", "HMM system"), ("10", "model.vocabulary")])
def test_a_transcript_of_several_words_is_named(corpus, words, remedy):
    with pytest.raises(DataError, match=f"zero0.wav: .* has several words.*{remedy}"):
        asr.train([replace(corpus[0], words=words), *corpus[1:]], "template")


@pytest.mark.parametrize(
    "system, overrides, message",
    [
        ("deviation", {"features": "mfcc"}, "prediction filters"),
        ("deviation", {"features.order": 4}, "model.directions: at most"),
        ("deviation", {"model.directions": 7}, "need as many limits"),
        ("bayes", {"features.lda": {"dimensions": 3, "semi_tied": True}}, "needs HMMs"),
        ("template", {"model.frame": 3}, "did you mean 'frames'"),
    ],
)
def test_settings_that_cannot_work_are_refused(corpus, system, overrides, message):
    with pytest.raises(ConfigError, match=message):
        asr.train(corpus, system, overrides=overrides)


@pytest.mark.parametrize("system", SYSTEMS)
def test_one_take_of_each_word_is_enough_and_a_silent_one_is_named(
    corpus, system, tmp_path, caplog
):
    soundfile.write(tmp_path / "mute.wav", np.zeros(RATE), RATE)
    mute = asr.Utterance("mute", tmp_path / "mute.wav", "one")
    model = asr.train([*corpus[:4], mute], system, jobs=1)
    assert "'mute'" in caplog.text and "not calibrated" in caplog.text
    assert [model.decode(each).text for each in corpus[:4]] == list(WORDS)
    with pytest.raises(DataError, match="no usable recording has 'one'"):
        asr.train([corpus[0], mute], system, jobs=1)


def test_stages_are_cached_until_their_settings_or_transcripts_change(corpus, tmp_path):
    def train(utterances=corpus, **model):
        asr.train(utterances, "bayes", overrides={"model": model}, cache=tmp_path, jobs=1)
        return [len(list((tmp_path / stage).iterdir())) for stage in ("features", "classifier")]

    assert train() == [1, 1]
    (stored,) = tmp_path.glob("classifier/*/model.asr")
    assert train(parts=5) == [1, 2]
    assert train([replace(corpus[0], words="two"), *corpus[1:]]) == [1, 3]
    assert train(endpoints="differences") == [2, 4]
    assert train() == [2, 4]

    # A mark on the stored model comes back, which it would not if the model were trained again.
    header, arrays = read_model_file(stored)
    write_model_file(stored, header, arrays | {"sigma_factor": np.array(77.0)})
    again = asr.train(corpus, "bayes", cache=tmp_path, jobs=1)
    again.save(tmp_path / "again.asr")
    assert read_model_file(tmp_path / "again.asr")[1]["sigma_factor"] == 77
