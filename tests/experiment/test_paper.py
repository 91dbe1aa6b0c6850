"""What a run leaves for a paper: its figures, and LaTeX that compiles."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.image import imread

import asr
from asr.experiment.reporting import charts
from asr.experiment.reporting.formats import Table
from asr.experiment.reporting.latex import latex_document
from asr.support.yaml_files import read_yaml


def compiled(folder, name):
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", f"{name}.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout
    return re.findall(r"\\newlabel\{(.*?)\}", (folder / f"{name}.aux").read_text())


def test_figures_are_a_column_wide_and_grey(finished):
    names = ["mse-training-loss-by-epoch", "string-accuracy-by-features", "word-error-by-features"]
    for ending in "pdf", "png":
        assert sorted(each.stem for each in finished.folder.glob(f"figures/*.{ending}")) == names
    pixels = imread(finished.folder / "figures/word-error-by-features.png")[..., :3]
    assert pixels.shape[1] == 3.3 * 300 and pixels.min() == 0 and np.ptp(pixels, axis=2).max() == 0
    assert b"Type3" not in (finished.folder / "figures/word-error-by-features.pdf").read_bytes()


def test_charts_hold_the_figures_of_the_table(finished):
    (chart,) = charts.grid_charts(finished, charts.STRING_ACCURACY)
    assert [(line.name, line.points[1].y) for line in chart.lines] == [
        ("MLE", 100 * 31 / 32),
        ("MSE", 100 * 31 / 32),
    ]


def test_the_tables_compile_alone_and_inside_a_paper(finished, tmp_path):
    shutil.copytree(finished.folder, tmp_path, dirs_exist_ok=True)
    tables = ["tab:whistles", "tab:whistles-95-intervals-and-significance"]
    alone = compiled(tmp_path, "results")
    assert alone[:2] == tables and "fig:whistles-word-error-by-features" in alone
    (tmp_path / "paper.tex").write_text(
        r"\documentclass[twocolumn]{article}\usepackage{graphicx}\begin{document}"
        r"\input{results}\section{After}\label{after}\end{document}"
    )
    assert sorted(compiled(tmp_path, "paper")) == ["after", *tables]


def test_any_script_and_any_width_compile(tmp_path):
    words = ["ஒன்று", "ноль", "零", "pięć", "þrír", "«ħ»", r"\fi #1 %"] * 3
    (tmp_path / "a.tex").write_text(
        latex_document("a", [Table("t", words, [words], 1)], []), "utf-8"
    )
    assert compiled(tmp_path, "a") == ["tab:a"]


def test_a_dict_an_array_and_a_list_of_settings_are_taken(recipe):
    values = read_yaml(recipe) | {"grid": {"features.order": np.arange(8, 14, 2)}}
    tables = asr.run(values, ["mse.epochs=0", "split.kind=fraction"], jobs=1)
    assert [(each["features.order"], each["stage"]) for each in tables] == [
        (order, "MLE") for order in ("8", "10", "12")
    ]
    assert (tables.folder / "figures/word-error-by-features-order.pdf").is_file()

    one_row = {"grid.features.order": np.array([8]), "mse.epochs": np.int64(0)}
    (record,) = asr.run(values, one_row | {"split.kind": "fraction"}, jobs=1)
    assert record["errors"] == tables.records[0]["errors"]
    assert {each.stem for each in tables.folder.glob("figures/*")} == {
        "word-error-by-stage",
        "string-accuracy-by-stage",
    }
    for wrong in (recipe, [1, 2]), (7, None):
        with pytest.raises(asr.ConfigError, match="a dict"):
            asr.run(*wrong)
