import logging
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_array_equal

import asr
from asr.support.errors import DataError
from tests.toy_speech import RATE, SMALL, say, toy_corpus


@pytest.fixture(scope="module")
def strangers(tmp_path_factory):
    return toy_corpus(tmp_path_factory.mktemp("strangers"), 16, seed=1)


def train(corpus, system="baseline", cache=None, jobs=1, **changes):
    return asr.train(corpus, system, overrides=SMALL | changes, jobs=jobs, cache=cache)


def wrong_strings(model, corpus, **options):
    results = model.decode_corpus(corpus, **options)
    return sum(r.text != " ".join(u.words) for r, u in zip(results, corpus, strict=True))


def assert_same_parameters(first, second):
    for name, values in first._recognizer.to_arrays().items():
        assert_array_equal(values, second._recognizer.to_arrays()[name], err_msg=name)


@pytest.mark.parametrize(
    "changes",
    [
        {"features": "le-lpcc"},
        {"features": "mfcc", "features.cms_frames": "speech"},
        {"features.lda": {"dimensions": 12, "context": 2, "semi_tied": True}},
        {"features.lda": {"dimensions": 24, "classes": "words", "directions": "orthogonal"}},
        {"model.context_states": 1, "decode.language_model": "bigram"},
        {"model.frames_per_state": 5, "model.frames_per_gaussian": 20, "mle.variance_smoothing": 9},
        {"augment": {"copies": 2, "room": 0.3, "pause_seconds": 0.3, "noise_only": 0.1}},
        {"decode.adaptation_passes": 2},
        {"decode.calibrate": True, "decode.language_model": "unigram", "mse.known_length": False},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_every_switch_learns_the_toy_language(toy_data, strangers, tmp_path, changes):
    model = train(toy_data, **changes)
    assert wrong_strings(model, strangers, length="reference") == 0
    model.save(tmp_path / "m.asr")
    assert asr.load(tmp_path / "m.asr").decode(strangers[0]) == model.decode(strangers[0])


def test_a_quick_word_is_stretched_to_fit_long_models(toy_data):
    model = train(toy_data, **{"model.frames_per_state": 1.2})
    samples, [(start, end)] = say(["two"], np.random.default_rng(0))
    quick = samples[int((start + 0.06) * RATE) : int((end - 0.06) * RATE)], RATE
    assert len(model.features(quick)) < min(hmm.n_components for hmm in model.hmms.values())
    assert model.decode(quick, length=1).text == "two"


def test_speakers_are_adapted_to_without_their_transcripts(toy_data, strangers):
    model = train(toy_data, **{"decode.adaptation_passes": 3})
    results = model.decode_corpus(strangers)
    assert results == model.decode_corpus([replace(each, words=None) for each in strangers])
    assert sum(r.score for r in results) > sum(model.decode(each).score for each in strangers)
    # Asking for more strings decodes afresh, where the first reused adaptation's last pass.
    assert [r.words for r in model.decode_corpus(strangers, nbest=2)] == [r.words for r in results]


def test_the_model_does_not_depend_on_the_number_of_cores(tmp_path):
    corpus = toy_corpus(tmp_path, 90)  # several shards
    assert_same_parameters(train(corpus, jobs=1), train(corpus, jobs=3))


def test_training_resumes_from_the_last_epoch(toy_data, toy_model, tmp_path, caplog):
    caplog.set_level(logging.DEBUG, "asr")

    def interrupt(record):
        if record.getMessage().startswith("MSE epoch 2"):
            raise KeyboardInterrupt
        return True

    caplog.handler.addFilter(interrupt)
    with pytest.raises(KeyboardInterrupt):
        train(toy_data, cache=tmp_path)
    caplog.handler.removeFilter(interrupt)
    caplog.clear()
    assert_same_parameters(train(toy_data, cache=tmp_path), toy_model)
    assert "MSE epoch 2" in caplog.text and "MSE epoch 1" not in caplog.text


def test_any_language_and_numerals_that_stay_text(toy_data, strangers, tmp_path):
    names = {"zero": "null", "one": "no", "two": "007", "three": "மூன்று"}
    corpus = [replace(each, words=[names[word] for word in each.words]) for each in toy_data]
    system = tmp_path / "system.yaml"
    system.write_text(
        "extends: baseline\nmodel:\n  vocabulary: [null, no, 007, மூன்று]\n"
        "  numerals: {null: 0, no: 1, மூன்று: 3}\n",
        encoding="utf-8",
    )
    model = train(corpus, system)
    assert set(model.vocabulary) == set(names.values())
    assert model.numerals == {"null": "0", "no": "1", "மூன்று": "3"}
    assert model.decode(strangers[0]).text.split() == [names[w] for w in strangers[0].words]


def test_numerals_and_words_are_the_same_transcript(toy_data, toy_model):
    digits = {"zero": "0", "one": "1", "two": "2", "three": "3"}
    written = [replace(each, words="".join(digits[w] for w in each.words)) for each in toy_data]
    assert_same_parameters(train(toy_data[:12] + written[12:]), toy_model)
    assert train(written).vocabulary == ("0", "1", "2", "3")


def test_words_outside_the_vocabulary_are_learned_as_other_speech(toy_data):
    model = train(toy_data, **{"model.vocabulary": ["zero", "one", "two"]})
    samples, _ = say(["one", "three", "two"], np.random.default_rng(5))
    assert model.decode((samples, RATE)).text == "one two"


def test_poor_data_gives_finite_parameters_and_is_named(toy_data, tmp_path, caplog):
    soundfile.write(tmp_path / "mute.wav", np.zeros(RATE), RATE)
    soundfile.write(tmp_path / "said.wav", say(["one"] * 4, np.random.default_rng(0))[0], RATE)
    lonely = say(["one", "two"], np.random.default_rng(1))[0]
    soundfile.write(tmp_path / "lonely.wav", lonely, RATE)
    corpus = [
        *toy_data,
        asr.Utterance("mute", tmp_path / "mute.wav", "one"),
        asr.Utterance("mislabelled", tmp_path / "said.wav", "two three"),
        asr.Utterance("lonely", tmp_path / "lonely.wav", "once two"),
    ]
    model = train(corpus)
    assert all(np.isfinite(values).all() for values in model._recognizer.to_arrays().values())
    for expected in ("rare word 'once'", "'mute'", "'mislabelled'"):
        assert expected in caplog.text


@pytest.mark.parametrize("system", ["baseline", "best"])
def test_one_recording_is_enough_to_finish(toy_data, system):
    model = asr.train(toy_data[:1], system, jobs=1)
    assert model.decode(toy_data[0], length=len(toy_data[0].words)).text.split() == [
        *toy_data[0].words
    ]


def test_training_checks_first(toy_data, tmp_path):
    with pytest.raises(DataError, match=r"lost\.wav"):
        train([*toy_data, asr.Utterance("lost", tmp_path / "lost.wav", "one")])
    with pytest.raises(DataError, match="transcript"):
        train([replace(each, words=None) for each in toy_data])


def test_adapting_to_one_recording_warns_of_nothing(toy_model, toy_data, caplog):
    toy_model.adapt(toy_data[:1])
    assert "rare" not in caplog.text


def test_adaptation_helps_a_very_different_voice(toy_model, tmp_path):
    voice = toy_corpus(tmp_path, 40, seed=2, stretch=0.68)
    before = wrong_strings(toy_model, voice[8:])
    assert wrong_strings(toy_model.adapt(voice[:8]), voice[8:]) < before / 2
    assert wrong_strings(toy_model, voice[8:]) == before


def test_a_changed_noise_file_or_front_end_invalidates_the_cache(toy_data, tmp_path):
    histories = []
    for seed, gain in ((0, 1), (1, 1), (1, 2)):
        soundfile.write(tmp_path / "noise.wav", np.random.default_rng(seed).random(RATE), RATE)
        asr.register_front_end("test-gain")(
            lambda frames, config, gain=gain: gain * frames[:, 99:103]
        )
        augment = {"copies": 1, "noisy": 1, "noise": tmp_path / "noise.wav"}
        model = train(toy_data, cache=tmp_path, features="test-gain", augment=augment)
        histories.append(model.history[0]["log_likelihood"])
    assert len(set(histories)) == 3


def test_the_validation_part_calibrates_and_is_not_trained_on(toy_data):
    marked = [
        asr.Utterance(e.id, e.audio, e.words, e.speaker, {"part": "validation"})
        for e in toy_data[18:]
    ]
    settings = SMALL | {"decode.calibrate": True}
    plain = asr.train(toy_data[:18], overrides=SMALL, jobs=1)
    model = asr.train(toy_data[:18] + marked, overrides=settings, jobs=1)
    assert np.array_equal(model.hmms["one"].means_, plain.hmms["one"].means_)
    assert model.describe()["confidence"].startswith("calibrated")
    assert asr.train(marked, overrides=SMALL, jobs=1).vocabulary == model.vocabulary
