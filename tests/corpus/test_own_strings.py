"""Strings that are spliced from a user's isolated words."""

import shutil

import numpy as np
import pytest
import soundfile

import asr
from asr.corpus.config import CorpusConfig
from asr.corpus.split import SplitConfig, make_folds
from asr.corpus.utterance import takes_of
from asr.support.storage.cache import StageCache
from asr.system.corpora import load_corpus
from tests.toy_speech import RATE, SMALL, WORDS, say


def record(folder, speakers, takes, name="{word}_{speaker}_{take}.wav"):
    rng = np.random.default_rng(0)
    for speaker, take, word in np.ndindex(speakers, takes, len(WORDS)):
        word = list(WORDS)[word]
        path = folder / "my words" / name.format(word=word, speaker=f"s{speaker}", take=take)
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, np.pad(say([word], rng)[0], RATE), RATE)
    return folder


def load(folder, **keys):
    config = CorpusConfig(name="own-strings", path=folder, **keys)
    return load_corpus(config, cache=StageCache(folder / ".cache"))


def takes_in(strings):
    return {take for each in strings for take in takes_of(each)}


@pytest.mark.parametrize(
    ("speakers", "takes", "count", "strangers"),
    [(5, 1, 4, True), (2, 1, 2, True), (1, 2, 2, False), (1, 7, 3, False), (3, 3, 3, False)],
)
def test_each_recording_is_tested_once_and_never_on_both_sides(
    tmp_path, speakers, takes, count, strangers
):
    folds = make_folds(load(record(tmp_path, speakers, takes)), SplitConfig())
    assert [fold.tests_unseen_speakers for fold in folds] == [strangers] * count
    assert sum(len(takes_in(fold.test)) for fold in folds) == speakers * takes * len(WORDS)
    for fold in folds:
        assert takes_in(fold.train).isdisjoint(takes_in(fold.test))
        assert {word for each in fold.train for word in each.words} == set(WORDS)
        for each in fold.test:
            named = [take.rpartition("/")[2].split("_")[:2] for take in takes_of(each)]
            assert named == [[word, each.speaker] for word in each.words] and len(named) == 10
            assert each.audio.duration() < 10  # the seconds of silence round each word are gone


def test_a_copy_of_a_recording_is_left_out(tmp_path, caplog):
    folder = record(tmp_path, 1, 2) / "my words"
    shutil.copy(folder / "one_s0_0.wav", folder / "one_s0_9.wav")
    assert len(takes_in(load(folder))) == 2 * len(WORDS) and "the same recording" in caplog.text


def test_folders_of_words_need_no_speakers(tmp_path, caplog):
    strings = load(record(tmp_path, 1, 3, "{word}/{take}.wav") / "my words", length=4)
    assert {len(each.words) for each in strings} == {4} and "speakers are not named" in caplog.text


@pytest.mark.parametrize(
    ("takes", "name", "keys", "message"),
    [
        (1, "{word}_{speaker}_{take}.wav", {}, r"too few recordings of '\w+' \(1\).*several"),
        (2, "{word}_{speaker}_{take}.wav", {"words": ["one"]}, "of one word"),
        (2, "{word}{take}.wav", {}, r"no transcript.*corpus\.pattern"),
        (2, "{word}-one_{speaker}_{take}.wav", {}, "do not part it into the 2 words"),
    ],
)
def test_what_cannot_be_used_is_named(tmp_path, takes, name, keys, message):
    with pytest.raises(asr.DataError, match=message):
        load(record(tmp_path, 1, takes, name), **keys)


@pytest.mark.parametrize(("speakers", "takes", "unit"), [(3, 1, "speaker"), (1, 3, "recording")])
def test_the_recipe_prints_the_table_of_the_study(tmp_path, speakers, takes, unit):
    folder = record(tmp_path, speakers, takes, "{speaker}-{word}-{take}.wav")
    settings = [f"corpus.path={folder}", "corpus.pattern={speaker}-{words}-{take}.wav"]
    settings += [f"{key}={value}" for key, value in SMALL.items()]
    tables = asr.run("own-strings", settings, out=tmp_path / "out", jobs=1)
    assert [(each["features"], each["stage"], each["speech"]) for each in tables] == [
        (name, stage, "spliced") for name in ("lpcc", "le-lpcc") for stage in ("MLE", "MSE")
    ]
    assert tables.records[1]["word_error"] < 0.1 and f"take a {unit} as their unit" in str(tables)
