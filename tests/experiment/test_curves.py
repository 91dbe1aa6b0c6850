"""A curve of error against noise: its labels, its caption, its verdict and its confusions."""

import pytest

from asr.experiment.reporting import charts
from asr.experiment.reporting.captions import describe_run
from asr.experiment.reporting.labels import settings_label
from asr.experiment.reporting.notes import name_rows
from asr.experiment.runner import run_recipe
from tests.experiment.conftest import write_recipe


@pytest.fixture(scope="module")
def curve(tmp_path_factory):
    folder = tmp_path_factory.mktemp("curve")
    changes = {
        "features": "mfcc",
        "mse.epochs": 0,
        "grid.corpus.test_snr_db": [None, 20, 0, -10],
        "measures": ["confusions"],
    }
    return run_recipe(write_recipe(folder), changes, out=folder / "out", jobs=1)


def test_numbers_are_joined_on_a_true_scale_with_clean_at_the_end(curve):
    (chart,) = charts.grid_charts(curve)
    assert chart.joined and chart.x_label == "Test SNR (dB)"
    assert chart.x_ticks == {-10: "-10", 0: "0", 20: "20", 40: "clean"}


def test_the_caption_describes_the_run_that_was_made(curve):
    caption = describe_run(curve)
    assert "MFCC features with MLE training" in caption
    assert "32 strings by 4 speakers, in 2 folds" in caption
    for name in "results.md", "results.tex":
        text = (curve.folder / name).read_text()
        assert "MFCC features with MLE training" in text and "clean" in text
        assert not any(word in text for word in ("Whistled", "MSE", "LPCC", "null", "snr_db"))


def test_each_row_has_a_figure_of_its_confusions(curve):
    names = ["1-mfcc-clean", "2-mfcc-20-db", "3-mfcc-0-db", "4-mfcc-10-db"]
    for ending in "pdf", "png":
        found = sorted(each.stem for each in curve.folder.glob(f"figures/confusions*.{ending}"))
        assert found == [f"confusions-{name}" for name in names]


def test_the_report_names_its_rows_for_a_reader(curve):
    page = (curve.folder / "report.html").read_text()
    assert "1. MFCC, clean" in page and "2. MFCC, 20 dB" in page


@pytest.mark.parametrize(("level", "label"), [("null", "clean"), ("5", "white noise, 5 dB")])
def test_clean_speech_has_no_kind_of_noise(level, label):
    assert settings_label({"corpus.test_noise": "white", "corpus.test_snr_db": level}) == label


def test_a_sentence_says_what_was_significant(finished):
    text = (finished.folder / "results.md").read_text()
    assert "Against MLE, MSE makes no significant difference to word error" in text


@pytest.mark.parametrize(
    ("numbers", "name"),
    [([2], "row 2"), ([1, 2], "rows 1, 2"), ([3, 4, 5, 7, 9, 10, 11], "rows 3 to 5, 7, 9 to 11")],
)
def test_runs_of_rows_are_named_by_their_ends(numbers, name):
    assert name_rows(numbers) == name
