import numpy as np
import pytest
import soundfile

import asr
from asr.experiment.measures import MEASURES
from asr.experiment.runner import run_recipe
from tests.toy_speech import RATE, WORDS, say


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder, rng, utterances = tmp_path_factory.mktemp("words"), np.random.default_rng(0), []
    for speaker in "al", "bo":
        for word in WORDS:
            path = folder / f"{speaker}-{word}.wav"
            soundfile.write(path, say([word], rng)[0], RATE)
            utterances.append(asr.Utterance(path.stem, path, word, speaker))
    return utterances


def test_frames_are_counted_once_under_their_speaker_and_their_vowel(corpus):
    model = asr.train(corpus, "deviation", overrides={"model.loud_db": 150})
    mislabelled = asr.Utterance("wrong", corpus[0].audio, "three", "cy")
    unknown = asr.Utterance("unknown", corpus[0].audio, "nine", "di")
    tables = MEASURES["frame-accuracy"].function(model._recognizer, [*corpus, mislabelled, unknown])
    speakers, vowels = tables.values()
    assert list(speakers) == ["all", "al", "bo", "cy"]
    assert speakers["all"] == speakers["al"] + speakers["bo"] + speakers["cy"] == vowels["all"]
    assert vowels["one"].count == sum(len(model.features(each)) for each in corpus[1::4])
    assert speakers["cy"].mean < 0.5 < speakers["al"].mean


def test_mean_distance_falls_to_zero_at_the_order(corpus):
    free = {"model": {"directions": 12, "restriction": "free"}}
    model = asr.train(corpus, "deviation", overrides=free)
    [columns] = MEASURES["mean-distance"].function(model._recognizer, corpus).values()
    means = [tally.mean for tally in columns.values()]
    assert len(means) == 13 and np.all(np.diff(means) < 0)
    assert means[-1] == pytest.approx(0, abs=1e-5)


def test_each_measure_gives_tables_only_for_the_systems_that_it_suits(corpus):
    model = asr.train(corpus, "bayes", overrides={"model.sigma_factor": 1.25})
    tables = {
        name: measure.function(model._recognizer, corpus) for name, measure in MEASURES.items()
    }
    assert tables["frame-accuracy"] == tables["mean-distance"] == {}
    assert tables["sigma-factor"]["Sigma factor"]["mean over folds"].mean == 1.25
    seconds = sum(soundfile.info(each.audio.path).duration for each in corpus)
    timed = tables["front-end-time"]["Front-end time"]["ms per second of audio"]
    assert timed.count == pytest.approx(seconds)


@pytest.mark.parametrize("system, least", [("template", 0.8), ("bayes", 0.9)])
def test_accuracy_on_held_out_training_takes_of_fsdd(corpora, tmp_path, system, least):
    (tmp_path / "recipe.yaml").write_text("corpus: {name: fsdd}\nsplit: {development: true}")
    settings = {"corpus.path": str(corpora / "fsdd"), "system": system}
    [row] = run_recipe(tmp_path / "recipe.yaml", settings, out=tmp_path / "out", jobs=1).rows
    assert row.stages["trained"].counts.string_accuracy >= least
