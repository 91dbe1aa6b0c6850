import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import asr
from asr.experiment.reporting import charts
from asr.experiment.reporting.drawing import SvgDrawer
from asr.experiment.reporting.report import report_html

# Run in a page of its own, which holds the report in a frame of the width under test.
INSPECT = """
const frame = document.querySelector("iframe");
frame.onload = () => {
  const page = frame.contentDocument, all = (query) => [...page.querySelectorAll(query)];
  all("details").forEach((details) => (details.open = true));
  document.querySelector("pre").textContent = JSON.stringify({
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    pictures: all("img").map((image) => image.naturalWidth > 0),
    sounds: all("audio").map((audio) => audio.readyState > 0 && audio.duration > 0.5),
    curves: all("svg > path").filter(  // the grid's lines are translucent
      (line) => line.getBBox().width > 100 && !line.style.strokeOpacity).length,
    indentedFigures: frame.width > 600 ? 0 : all(".label + [data-heading]").filter(
      (cell) => cell.offsetLeft != cell.parentNode.firstElementChild.offsetLeft).length,
    matrices: all(".matrix").length,
    wrongWords: all(".word.wrong").length,
    description: page.querySelector("h1 + p").textContent,
  });
};
frame.src = "report.html";
"""


@pytest.mark.parametrize("width", [1280, 360])
def test_the_report_works_in_a_browser(finished, tmp_path, width):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs Chromium on the PATH")
    shutil.copy(finished.folder / "report.html", tmp_path)
    page = tmp_path / "inspect.html"
    page.write_text(f"<pre></pre><iframe width={width}></iframe><script>{INSPECT}</script>")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
    )
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [chromium, *flags.split(), *as_root, f"--user-data-dir={tmp_path}/p", page.as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert json.loads(html.unescape(re.search("<pre>(.*?)</pre>", shown)[1])) == {
        "overflow": 0,
        "pictures": [True],
        "sounds": [True],
        "curves": 2 * 3 * 2,  # for each row, three charts of two folds
        "indentedFigures": 0,
        "matrices": 2,
        "wrongWords": 2,
        "description": "Whistled <b>words</b>",
    }


def test_the_report_refers_to_nothing_outside_itself(finished):
    page = (finished.folder / "report.html").read_text()
    assert set(re.findall(r'(?:src|href)="(data:|.)', page)) == {"data:", "#"}
    assert not re.search(r"<script|url\(|@import", page)


@pytest.mark.parametrize(
    "label", ['"><script>1', "</svg><b>&amp;", r"$\nothing$", "$x$ 0.12345", "ஒன்று 零"]
)
def test_labels_stay_text(finished, label):
    rows = [
        replace(row, cell=replace(row.cell, labels={label: f"{label}{row.number}"}))
        for row in finished.rows
    ]
    page = report_html(replace(finished, rows=rows))
    assert "<script" not in page and "<b>&amp;" not in page
    chart = parsed(re.search("<svg.*?</svg>", page, re.DOTALL)[0])
    assert {label, f"{label}1", f"{label}2"} <= {text.text for text in chart.iter("text")}


def parsed(svg):
    return ElementTree.fromstring(svg.replace("xlink:href", "href"))


def test_a_learning_curve_spans_its_axes(finished):
    chart = parsed(SvgDrawer().draw(next(charts.learning_charts(finished.rows[0]))))
    _, _, width, height = map(float, chart.get("viewBox").split())
    curve = next(path for path in chart.iter("path") if charts.COLOURS[0] in path.get("style"))
    first_x, first_y, *_, last_x, last_y = map(float, re.findall(r"[-\d.]+", curve.get("d")))
    assert 0 < first_x < width / 4 and 3 * width / 4 < last_x < width
    assert 0 < last_y < first_y < height  # the likelihood rises


def test_a_chart_is_the_same_whatever_was_drawn_before_it(finished):
    (grid,) = charts.grid_charts(finished)
    slanted = replace(grid, x_ticks={x: f"a long label, number {x}" for x in range(3)})
    every = [slanted, *charts.learning_charts(finished.rows[0]), grid]

    def without_ids(svg):
        return re.sub(r'(id|href)="[^"]*"', "", svg)

    alone = [without_ids(SvgDrawer().draw(chart)) for chart in every]
    drawer = SvgDrawer()
    assert [without_ids(drawer.draw(chart)) for chart in every * 2] == alone * 2


def test_a_chart_takes_few_bytes(finished):
    page = (finished.folder / "report.html").read_text()
    assert max(map(len, re.findall("<svg.*?</svg>", page, re.DOTALL))) < 5000


def test_only_values_with_an_order_are_joined_by_lines(finished):
    assert [chart.joined for chart in charts.grid_charts(finished)] == [False]
    rows = [replace(r, cell=replace(r.cell, labels={"n": str(r.number)})) for r in finished.rows]
    assert [chart.joined for chart in charts.grid_charts(replace(finished, rows=rows))] == [True]


def test_where_digits_are_scored_a_word_is_wrong_if_one_of_its_digits_is():
    from asr.experiment.reporting.report import Misrecognition
    from asr.experiment.results import Decoded

    forms = {"yes": None, "twenty": "23", "three": "", "five": "5"}
    words = tuple(asr.Word(text, 0, 1, 1, digits) for text, digits in forms.items())
    decoded = Decoded(None, ("2", "4", "5"), words, None, None, by_digits=True)
    example = Misrecognition(None, decoded, [("2", "2"), ("4", "3"), ("5", "5")])
    assert example.faults(words, 1) == [False, True, False, False]
