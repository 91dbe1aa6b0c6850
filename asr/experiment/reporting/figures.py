"""A run's figures for a paper: one column wide, in black on white, as PDF and PNG."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from asr.experiment.reporting import charts
from asr.experiment.reporting.formats import slug
from asr.experiment.reporting.plots import fonts_for
from asr.experiment.results import Results

_INCHES = (3.3, 2.5)
_DOTS = 300
_MARKERS = "os^Dv<>p"
_DASHES = "-", "--", ":", "-."
_UPRIGHT_LETTERS = 48  # in all the ticks' labels together
# Publishers refuse Type 3 fonts. Users' labels stay text, whatever marks they hold.
_STYLE: Any = {"font.size": 8, "legend.fontsize": 7, "pdf.fonttype": 42, "text.parse_math": False}


class PaperFigure(NamedTuple):
    """A rendered figure: its file name's stem, its caption, and its bytes by file extension."""

    name: str
    caption: str
    files: dict[str, bytes]


def paper_figures(results: Results) -> list[PaperFigure]:
    """Draw word error and string accuracy over the grid, and MSE's learning curves."""
    figures: dict[str, PaperFigure] = {}
    for chart in _charts(results):
        name = slug(chart.y_label, "by", chart.x_label)
        name += f"-{len(figures) + 1}" if name in figures else ""
        bars = " Bars are 95% intervals." if chart.lines[0].points[0].interval else ""
        caption = f"{chart.y_label} by {chart.x_label}{chart.subject}.{bars}"
        figures[name] = PaperFigure(name, caption, _files(chart))
    return list(figures.values())


def _charts(results: Results) -> Iterator[charts.Chart]:
    for rate in (charts.WORD_ERROR, charts.STRING_ACCURACY)[: 1 if results.isolated else 2]:
        yield from [*charts.grid_charts(results, rate)] or [
            charts.stage_chart(results.rows[0], rate)
        ]
    yield from charts.mse_chart(results.rows)


def _files(chart: charts.Chart) -> dict[str, bytes]:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    texts = chart.subject, *(line.name for line in chart.lines), *(chart.x_ticks or {}).values()
    fonts = fonts_for("".join([chart.x_label, *texts]))
    with rc_context(_STYLE | {"font.family": fonts}), warnings.catch_warnings():
        # `fonts_for` has named any missing glyph, and labels of any length are still drawn.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently|constrained_layout")
        figure = Figure(_INCHES, layout="constrained")
        _draw(figure.subplots(), chart)
        figure.savefig(pdf := io.BytesIO(), format="pdf", metadata={"CreationDate": None})
        figure.savefig(png := io.BytesIO(), format="png", dpi=_DOTS)
    return {"pdf": pdf.getvalue(), "png": png.getvalue()}


def _draw(axes: Any, chart: charts.Chart) -> None:
    """Draw a chart without colour: settings differ by their markers, and MLE has hollow ones."""
    places = sorted({point.x for line in chart.lines for point in line.points})
    step = min(np.diff(places), default=1)
    handles = []
    for index, line in enumerate(chart.lines):
        x, y = np.array([point[:2] for point in line.points]).T
        dashes = _DASHES[line.colour % len(_DASHES)]
        if line.points[0].interval:  # side by side, or the bars would hide each other
            room = step * (0.3 if chart.joined else 0.6)
            x += room * ((index + 0.5) / len(chart.lines) - 0.5)
            axes.vlines(x, *np.array([each.interval for each in line.points]).T, "0.4", lw=0.7)
            dashes = ("--" if line.dashed else "-") if chart.joined else "none"
        marker = _MARKERS[line.colour % len(_MARKERS)]
        face = "white" if line.dashed else "black"
        handles += axes.plot(x, y, color="black", ls=dashes, lw=0.8, marker=marker, ms=4, mfc=face)
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    notes = re.sub("[()]", "", chart.subject.replace(" (", ", ")).strip(", ")
    bars = "95% intervals" * bool(chart.lines[0].points[0].interval)
    axes.set_title("; ".join(filter(None, (bars, notes))), loc="left", fontsize=7)
    axes.xaxis.get_major_locator().set_params(integer=True)
    if ticks := chart.x_ticks:
        is_crowded = len(ticks) * max(map(len, ticks.values())) > _UPRIGHT_LETTERS
        slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
        axes.set_xticks(list(ticks), list(ticks.values()), **slant)
        axes.set_xlim(places[0] - step / 2, places[-1] + step / 2)
    if chart.from_zero:
        axes.set_ylim(bottom=0)
    for handle in handles:
        handle.set_clip_on(False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="0.88", linewidth=0.5)
    if len(handles) > 1:
        names = [line.name for line in chart.lines]
        columns = max(1, min(len(names), 4, 52 // (6 + max(map(len, names)))))
        axes.figure.legend(handles, names, loc="outside upper center", ncols=columns, frameon=False)
        axes.figure.set_figheight(_INCHES[1] + 0.14 * (len(names) // columns - 1))
