"""A study from Python: corpora, recipes and scores."""

import csv
import json
from dataclasses import asdict

import numpy as np
import pytest

import asr
from asr.cli.main import execute
from tests.toy_speech import SMALL


def test_scores_are_those_of_the_command(tmp_path, capfd):
    said = {"a": "One, two three.", "b": "405", "c": "oh six", "d": "nine", "e": "twenty three"}
    heard = {"a": "one three three four", "b": "four oh five", "c": "zero", "e": "23"}
    for name, side in ("ref", said), ("hyp", heard):
        (tmp_path / name).write_text("".join(f"{id} {text}\n" for id, text in side.items()))
    for flags in [], ["--digits"]:
        execute(["score", str(tmp_path / "ref"), str(tmp_path / "hyp"), "--json", *flags])
        (printed,) = json.loads(capfd.readouterr().out)["systems"]
        figures = asdict(asr.score(said, heard, digits=bool(flags)))
        assert figures.pop("thresholds") == () and figures.items() <= printed.items()
    assert (printed["errors"], printed["words"], printed["correct_strings"]) == (4, 11, 2)


def test_utterances_and_results_are_paired_in_order(toy_data, toy_model):
    results = toy_model.decode_corpus(toy_data[:4])
    texts = [" ".join(each.words) for each in toy_data[:4]], [each.text for each in results]
    assert asr.score(toy_data[:4], iter(results)) == asr.score(*texts)
    assert asr.score(toy_data[0], results[0]).words == len(toy_data[0].words)


@pytest.mark.parametrize(
    ("references", "results", "cause"),
    [
        (["one", "two"], ["one"], "2 references but 1 results"),
        ({"a": "one"}, {"b": "one"}, "'b' has no reference"),
        ({"a": "one"}, ["one"], "both as lists"),
        ({"one", "two"}, ["one", "two"], "a set"),
        (asr.Utterance("a", "a.wav", "one"), asr.Utterance("b", "b.wav", "one"), "paired with"),
        ([], [], "no references"),
        ([123], ["123"], r"references\[0\].*not int"),
        (asr.Utterance("a", "a.wav"), "one", "no transcript"),
    ],
)
def test_what_cannot_be_scored_is_named(references, results, cause):
    with pytest.raises(asr.AsrError, match=cause):
        asr.score(references, results)


def test_columns_of_pandas_are_paired_by_their_index():
    pandas = pytest.importorskip("pandas", reason="needs the extra 'dev'")
    frame = pandas.DataFrame({"text": ["one", "two"]})
    assert asr.score(frame.text, frame.text[::-1]).errors == 0
    assert asr.score(frame.text[::-1], ["one", "two"]).errors == 2
    with pytest.raises(asr.ConfigError, match="one column"):
        asr.score(frame, frame)
    assert asr.Utterance("a", "a.wav", pandas.NA).words is None


def test_samples_in_memory_train_the_model_that_their_files_do(toy_data, toy_model):
    held = [asr.Utterance(e.id, e.audio.read(), e.words, e.speaker, e.tags) for e in toy_data]
    model = asr.train(held, overrides=SMALL, jobs=1)
    assert model.decode(held[0]) == toy_model.decode(toy_data[0])


def test_an_utterance_takes_what_a_data_frame_holds():
    utterance = asr.Utterance("a", (np.int16([[1, 1], [16384, 16384]]), 8000), np.nan, np.nan)
    assert utterance.audio.read()[0][1] == 0.5 and utterance.words is utterance.speaker is None
    for audio, words, cause in (
        (np.zeros(9), "one", "sample_rate"),
        ((np.array([np.inf]), 8000), "one", "samples of 'a'"),
        ("a.wav", 123, "in quotes"),
    ):
        with pytest.raises(asr.AsrError, match=cause):
            asr.Utterance("a", audio, words)


def test_a_corpus_is_read_by_its_name_unless_a_folder_has_it(corpora, tmp_path, monkeypatch):
    named = asr.read_corpus("an4-digits", overrides={"path": corpora})
    assert len(named) == 204 and named[0].tags["corpus"] == "an4-digits"
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fsdd").mkdir()
    (tmp_path / "fsdd/manifest.csv").write_text("audio,text\nmine.wav,one\n")
    assert [each.id for each in asr.read_corpus("fsdd")] == ["mine"]


def test_a_run_gives_its_files_text_and_records(toy_data, tmp_path):
    pandas = pytest.importorskip("pandas", reason="needs the extra 'dev'")
    rows = [f"{e.audio.path},{' '.join(e.words)},{e.speaker}\n" for e in toy_data]
    (tmp_path / "data.csv").write_text("audio,text,speaker\n" + "".join(rows))
    (tmp_path / "<b>.yaml").write_text("corpus: {path: data.csv}\nmeasures: confusions\n")
    split = {"split": {"kind": "speaker-folds", "folds": 2}}
    tables = asr.run(tmp_path / "<b>.yaml", SMALL | split, out=str(tmp_path / "out"), jobs=1)
    assert str(tables) == (tables.folder / "results.md").read_text()
    assert "paired permutation test" in str(tables) and "McNemar" not in str(tables)
    assert (tables.folder / "figures" / "confusions-1.pdf").is_file()
    assert "<figcaption>&lt;b&gt;</figcaption>" in tables._repr_html_()
    frame = pandas.DataFrame(tables)
    with (tables.folder / "results.csv").open() as file:
        written = list(csv.DictReader(file))
    assert list(frame.columns) == list(written[0]) and list(frame.stage) == ["MLE", "MSE"]
    assert list(frame.errors) == [int(each["errors"]) for each in written]
