import csv
import json
from pathlib import Path

import pytest

import asr
from asr.corpus.scoring.errors import count_errors
from asr.corpus.scoring.transcripts import read_transcripts
from asr.experiment.measures import MEASURES, Measure, RunningMean
from asr.experiment.reporting.records import as_json
from asr.experiment.reporting.tables import main_table, markdown_table
from asr.experiment.runner import run_recipe
from asr.support.errors import ConfigError

ONE_MLE_ROW = {"features": "lpcc", "mse.epochs": 0}


def test_rows_pool_their_folds_and_find_the_mislabelled_word(finished):
    table = main_table(finished)
    assert table.header[1:4] == ["Front end", "MLE word error", "MLE string accuracy"]
    for line, name in zip(table.body, ["LPCC", "MFCC"], strict=True):
        assert line[1:] == [name, *["1.04% (1/96)", "96.88% (31/32)"] * 2, "1.000", "1.000"]


def test_the_files_agree_with_each_other(finished):
    folder = finished.folder
    stored = json.loads((folder / "results.json").read_text())
    stage = stored["rows"][1]["stages"]["MSE"]
    assert (stored["format"], stage["against"]["row"], stage["speakers"]["bo"]["errors"]) == (
        1,
        1,
        1,
    )
    *_, line = csv.DictReader((folder / "results.csv").read_text().splitlines())
    assert (line["features"], float(line["word_error"])) == ("mfcc", stage["word_error"])
    assert markdown_table(finished) in (folder / "results.md").read_text()
    assert r"1.04\% (1/96)" in (folder / "results.tex").read_text()
    assert "hmmlearn==" in (folder / "versions.txt").read_text()

    cell = folder / "cells/2-mfcc"
    hypotheses = read_transcripts(cell / "mse.txt")
    assert count_errors(read_transcripts(cell / "reference.txt"), hypotheses).errors == 1
    result = asr.load(cell / "mse-fold-1.asr").decode(folder.parent / "data/al-0.wav", length=3)
    assert tuple(result.text.split()) == hypotheses["al-0"]


@pytest.mark.parametrize(
    ("changes", "is_scored"),
    [({}, True), ({"decode.switch_penalty": 5}, False), ({"mse.update": ["penalties"]}, False)],
)
def test_talk_is_not_scored_if_the_system_is_meant_to_pass_over_it(recipe, changes, is_scored):
    settings = {"grid": {}, "model.vocabulary": ["one", "two"], "mse.epochs": 0}
    (row,) = run_recipe(recipe, settings | changes, jobs=1).rows
    assert any("three" in each.reference for each in row.final.decoded.values()) == is_scored


def test_the_resolved_config_repeats_the_run_from_any_folder(recipe, monkeypatch):
    first = run_recipe(recipe.name, ONE_MLE_ROW | {"features.order": "2", "seed": "3"})
    assert first.folder == Path("runs/whistles")
    resolved = first.folder.resolve() / "config.yaml"
    monkeypatch.chdir("data")
    assert as_json(run_recipe(resolved))["rows"] == as_json(first)["rows"]


def test_rows_are_compared_only_on_the_same_test_audio(recipe):
    grid = {"corpus.test_snr_db": ["null", "-10"], "decode.length": ["reference", "2", "1-4"]}
    results = run_recipe(recipe, {"grid": grid, "mse.epochs": 0})
    tests = [results.against_first(row, "MLE") for row in results.rows]
    assert [test and test.row for test in tests] == [None, 1, 1, None, 4, 4]
    assert (tests[1].tests.strings.only_first, tests[1].tests.strings.only_second) == (31, 0)
    assert [group.rows for group in results.group_tests] == [(1, 2, 3), (4, 5, 6)]
    assert "Cochran's Q over rows 1 to 3, MLE" in markdown_table(results)


def test_an_undecodable_utterance_counts_as_deletions_and_is_named(recipe, caplog):
    Path("test.csv").write_text("id,audio,text\nfine,data/al-0.wav,123\nlost,gone.wav,one two\n")
    results = run_recipe(recipe, ONE_MLE_ROW | {"corpus.test": "test.csv", "split.kind": "own"})
    stage = results.rows[0].stages["MLE"]
    assert stage.decoded["fine"].reference == ("one", "two", "three")
    assert stage.counts.alignments["lost"] == [("one", None), ("two", None)]
    assert list(results.failures) == ["lost"]
    assert "counted as deletions: lost." in markdown_table(results)
    assert "gone.wav" in caplog.text


def test_measures_are_pooled_over_folds_into_tables(recipe, monkeypatch):
    def share_of_al(model, utterances):
        count = sum(each.speaker == "al" for each in utterances)
        return {"Share of al": {"all": RunningMean(count, len(utterances))}}

    monkeypatch.setitem(MEASURES, "share", Measure(share_of_al, ".1%"))
    results = run_recipe(
        recipe, ONE_MLE_ROW | {"measures": ["share", "confusions", "speakers"]}, jobs=1
    )
    page = (results.folder / "results.md").read_text()
    assert all(part in page for part in ["Share of al", "25.0%", "4.17% (1/24)"])
    assert len(list(results.folder.glob("figures/confusions-*.pdf"))) == 1


def test_a_taken_folder_is_refused_before_any_work(recipe):
    Path("results.md").write_text("mine")
    with pytest.raises(ConfigError, match="not made by"):
        run_recipe(recipe, out=Path())
    assert not Path("cache").exists()


def test_unseen_speakers_are_the_sample_and_known_ones_are_not(finished, recipe):
    stage = json.loads((finished.folder / "results.json").read_text())["rows"][0]["stages"]["MLE"]
    assert stage["grouped_by"] == "speaker"
    assert "take a speaker as their unit" in markdown_table(finished)
    known = run_recipe(recipe, ONE_MLE_ROW | {"split.kind": "fraction"})
    assert known.rows[0].stages["MLE"].counts.grouping.unit == "utterance"


def test_an_utterance_that_two_development_folds_test_counts_twice(recipe):
    split = {"kind": "leave-speaker-out", "development": True, "fraction": 0.6}
    results = run_recipe(recipe, ONE_MLE_ROW | {"split": split})
    assert results.rows[0].stages["MLE"].counts.strings == 4 * 2 * 8
    assert len(read_transcripts(results.folder / "cells/1-lpcc/mle.txt")) == 4 * 2 * 8
