"""The system of `english-numbers`, trained on toy speech with a tiny encoder, without the hub."""

import numpy as np
import pytest
import soundfile

import asr
from tests.toy_speech import RATE, say, toy_corpus


@pytest.fixture(scope="module")
def model(random_encoder, tmp_path_factory):
    """Trained on "zero", "one" and "two", with "three" as other speech. The rest are phones."""
    pytest.importorskip("espeakng_loader", reason="needs the extra 'synth'")
    folder = tmp_path_factory.mktemp("default-kind")
    corpus = toy_corpus(folder, 60)
    (folder / "words.txt").write_text("one = 1\ntwo = 2")
    shared = {
        "features.encoder": str(random_encoder),
        "features.layer": 2,
        "features.earlier_layers": [1],
        "features.lda.dimensions": 16,
        "scenes.hours": 0.15,
        "model.background_mixtures": 4,
    }
    for_phones = {
        "lexicon.words": str(folder / "words.txt"),
        "decode.other_frame_penalty": 1,  # with a fifth of the shipped models' dimensions
        "decode.calibrate": False,
    }
    asr.train(corpus, "phones", overrides=shared | for_phones, jobs=1).save(folder / "phones.asr")
    for_numbers = {
        "model.vocabulary": ["zero", "one", "two"],
        "mse.epochs": 4,  # of a seventieth of the scenes
        "lexicon.phones": folder / "phones.asr",
        "lexicon.on_request": "yes-no",
        "lexicon.penalty": 250,  # or the lexicon's own "three" would be heard
    }
    trained = asr.train(corpus, "english-numbers", overrides=shared | for_numbers, jobs=1)
    trained.save(folder / "numbers.asr")
    return asr.load(folder / "numbers.asr")


def spoken(text, seed=0):
    samples, _ = say(text.split(), np.random.default_rng(seed))
    return samples


def test_it_runs_two_layers_in_int8_with_virtual_padding(model):
    features = model.config.features
    assert features.precision == "int8"
    assert features.virtual_padding
    assert features.earlier_layers == (1,)
    assert model.features((spoken("one"), RATE)).shape[1] == 16  # the phone models' own


def test_files_are_decoded_and_other_speech_is_passed_over(model, tmp_path):
    answers = {"one two zero two": "1202", "three one two three three": "12", "three three": ""}
    corpus = []
    for text in answers:
        path = tmp_path / f"{len(corpus)}.wav"
        soundfile.write(path, spoken(text), RATE)
        corpus.append(asr.Utterance(path.stem, path))
    results = model.decode_corpus(corpus, jobs=2)
    assert [result.digits for result in results] == list(answers.values())


@pytest.mark.parametrize("size", [160, 3001, 100_000])
def test_a_stream_gives_each_string_however_it_is_cut(model, size):
    pause = 0.002 * np.random.default_rng(0).standard_normal(3 * RATE, np.float32)
    samples = np.concatenate([spoken("one two zero two"), pause, spoken("two one", seed=1)])
    stream = model.stream(RATE)
    results = []
    for first in range(0, len(samples), size):
        results += stream.feed(samples[first : first + size])
    results += stream.finish()
    assert [result.digits for result in results] == ["1202", "21"]


def test_number_rules_write_unrecorded_and_recorded_words_together(model):
    audio = spoken("one two"), RATE
    assert model.align(audio, "twenty two").digits == "22"
    assert model.align(audio, "double two").digits == "22"
    assert model.decode(audio, grammar="12|20").text == "one two"


def test_a_word_on_request_is_heard_when_the_grammar_names_it(model):
    audio = spoken("three three", seed=3), RATE
    assert model.decode(audio).text == ""
    assert model.decode(audio, grammar="yes|no", min_confidence=0).text in ("yes", "no")
