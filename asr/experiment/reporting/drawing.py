"""Drawing a chart with matplotlib: in black as PDF and PNG for a paper, or in colour as SVG.

`_draw` puts the lines and ticks on a pair of axes, and is the same for both. They differ in their
pens, and in that the report sets a chart's title and legend in HTML, where they can wrap.
"""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import numpy as np

from asr.experiment.reporting.charts import COLOURS, Chart, Line
from asr.experiment.reporting.plots import fonts_for

Pen = dict[str, Any]  # matplotlib's properties of a line

_UPRIGHT_LETTERS = 48  # in all the ticks' labels together

_PAPER_INCHES = (3.3, 2.5)
_PAPER_DOTS = 300
_PAPER_MARKERS = "os^Dv<>p"
_PAPER_DASHES = ("-", "--", ":", "-.")
_PAPER_STYLE = {
    "font.size": 8,
    "legend.fontsize": 7,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "grid.color": "0.88",
    "grid.linewidth": 0.5,
}

# The report's sizes are in points, which are the units of its SVG.
_REPORT_WIDTH = 380
_REPORT_HEIGHT = 236
_REPORT_MARGINS = (48, 42, 12, 10)  # left, bottom, right and top
_LABEL_ROOM = 18  # of the bottom margin, for the name of the x axis
_SLANTED_ROOM = 68  # added to that margin for slanted ticks
_TICK_LETTERS = 18
_MARKED_POINTS = 9  # a longer curve has no markers
_REPORT_STYLE = {
    "font.size": 11.5,
    "font.family": "DejaVu Sans",
    "svg.fonttype": "none",  # text stays text, in the browser's fonts
    "grid.color": "#8888",  # shows on a light page and on a dark one
    "grid.linewidth": 0.5,
    "xtick.bottom": False,
    "ytick.left": False,
    "lines.solid_capstyle": "butt",  # SVG's default, which need not be written
    # The margins are fixed, since measuring every label takes most of matplotlib's time.
    "axes.titley": 1,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "savefig.bbox": "standard",
}


def paper_files(chart: Chart) -> dict[str, bytes]:
    """Draw a chart one column wide and in black, and return its files' bytes by extension."""
    from matplotlib.figure import Figure

    texts = [chart.x_label, chart.subject]
    texts += [line.name for line in chart.lines]
    texts += (chart.x_ticks or {}).values()
    with paper_style("".join(texts)):
        figure = Figure(_PAPER_INCHES, layout="constrained")
        axes = figure.subplots()
        axes.spines[["top", "right"]].set_visible(False)
        _draw(axes, chart, _paper_pen, bar_colour="0.4")
        axes.set_ylabel(chart.y_label)
        axes.set_title(_paper_title(chart), loc="left", fontsize=7)
        if len(chart.lines) > 1:
            _add_legend(figure, axes, [line.name for line in chart.lines])
        return saved(figure)


def paper_style(text: str) -> AbstractContextManager[None]:
    """Return the context in which to draw a figure for a paper, in fonts that can show `text`."""
    return _styled(_PAPER_STYLE | {"font.family": fonts_for(text)})


def saved(figure: Any) -> dict[str, bytes]:
    """Render a figure as PDF and PNG, and return their bytes by extension."""
    pdf = io.BytesIO()
    png = io.BytesIO()
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    figure.savefig(png, format="png", dpi=_PAPER_DOTS)
    return {"pdf": pdf.getvalue(), "png": png.getvalue()}


class SvgDrawer:
    """A drawer of one page's charts, each as an `<svg>` element.

    A report has three charts for each row. They take turns on one pair of axes, since making the
    axes and their ticks costs more than drawing them.
    """

    def __init__(self) -> None:
        from matplotlib.figure import Figure

        self._drawn = 0
        with _styled(_REPORT_STYLE):
            self._figure = Figure(frameon=False)
            self._axes = self._figure.add_subplot(frameon=False)
            self._axes.locator_params(nbins=5, steps=[1, 2, 5, 10])
            self._axes.yaxis.set_major_formatter("{x:.4g}")
            self._round_numbers = self._axes.xaxis.get_major_locator()

    def draw(self, chart: Chart) -> str:
        """Draw a chart in colour, without its title and legend. Its labels come back escaped."""
        chart = chart.with_short_ticks(_TICK_LETTERS)
        self._drawn += 1
        svg = io.StringIO()
        # The salt gives each chart's markers their own IDs, the same on every run.
        with _styled(_REPORT_STYLE | {"svg.hashsalt": str(self._drawn)}):
            self._reset(_SLANTED_ROOM if _is_crowded(chart) else 0)
            _draw(self._axes, chart, _report_pen)
            self._figure.savefig(svg, format="svg")
        return _for_html(svg.getvalue())

    def _reset(self, tick_room: int) -> None:
        """Remove the last chart, and size the figure with `tick_room` more points below."""
        axes = self._axes
        for artist in [*axes.lines, *axes.collections]:
            artist.remove()
        axes.relim()
        axes.set_autoscale_on(True)
        axes.xaxis.set_major_locator(self._round_numbers)
        axes.xaxis.set_major_formatter("{x:.4g}")
        for tick in axes.xaxis.majorTicks:
            tick.label1.set(rotation=0, ha="center")

        left, bottom, right, top = _REPORT_MARGINS
        bottom += tick_room
        width = _REPORT_WIDTH
        height = _REPORT_HEIGHT + tick_room
        self._figure.set_size_inches(width / 72, height / 72)
        self._figure.subplots_adjust(
            left / width, bottom / height, 1 - right / width, 1 - top / height
        )
        axes_height = height - top - bottom
        axes.xaxis.set_label_coords(0.5, (_LABEL_ROOM - bottom) / axes_height)
        axes.yaxis.set_label_coords(0, 0)  # it has no label, but would be measured for one


@contextmanager
def _styled(style: Any) -> Iterator[None]:
    """Draw in a style, with users' labels as plain text whatever marks they hold."""
    from matplotlib import rc_context

    plain_text: Any = {"text.parse_math": False, "text.usetex": False}
    with rc_context(style | plain_text), warnings.catch_warnings():
        # `fonts_for` names a glyph that a paper lacks, and labels of any length are still drawn.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently|constrained_layout")
        yield


def _draw(
    axes: Any, chart: Chart, pen_for: Callable[[Chart, Line], Pen], bar_colour: str | None = None
) -> None:
    """Draw a chart's lines, intervals and ticks. Without a `bar_colour`, bars take their line's."""
    places = chart.places
    step = min(np.diff(places), default=1)
    for index, line in enumerate(chart.lines):
        pen = pen_for(chart, line)
        x = np.array([point.x for point in line.points], float)
        y = [point.y for point in line.points]
        if chart.has_intervals:
            # Side by side, or the bars would hide each other; but a curve keeps to its true scale.
            room = 0 if chart.joined else 0.6 * step
            x += room * ((index + 0.5) / len(chart.lines) - 0.5)
            lows, highs = np.transpose([point.interval for point in line.points])
            colour = bar_colour or pen["color"]
            axes.vlines(x, lows, highs, colour, lw=0.7, clip_on=False)
            if chart.joined:  # so that bars which overlap can be told apart
                axes.scatter(
                    [x, x], [lows, highs], s=12, c=colour, marker="_", lw=0.7, clip_on=False
                )
        axes.plot(x, y, clip_on=False, **pen)

    axes.set_xlabel(chart.x_label)
    axes.xaxis.get_major_locator().set_params(integer=True)
    if chart.x_ticks:
        slant = {}
        if _is_crowded(chart):
            slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
        axes.set_xticks(list(chart.x_ticks), list(chart.x_ticks.values()), **slant)
        axes.set_xlim(places[0] - step / 2, places[-1] + step / 2)
    if chart.from_zero:
        axes.set_ylim(bottom=0)
    axes.grid(True, axis="y")


def _is_crowded(chart: Chart) -> bool:
    """Return whether the labels along x would touch unless they were slanted."""
    lengths = [len(label) for label in (chart.x_ticks or {}).values()]
    return len(lengths) * max(lengths, default=0) > _UPRIGHT_LETTERS


def _dashes(chart: Chart, line: Line) -> str:
    if not chart.joined:
        return "none"
    return "--" if line.dashed else "-"


def _paper_pen(chart: Chart, line: Line) -> Pen:
    """Choose a pen without colour: settings differ by their markers, and MLE has hollow ones."""
    if chart.has_intervals:
        dashes = _dashes(chart, line)
    else:
        dashes = _PAPER_DASHES[line.colour % len(_PAPER_DASHES)]
    return {
        "color": "black",
        "linestyle": dashes,
        "linewidth": 0.8,
        "marker": _PAPER_MARKERS[line.colour % len(_PAPER_MARKERS)],
        "markersize": 4,
        "markerfacecolor": "white" if line.dashed else "black",
    }


def _report_pen(chart: Chart, line: Line) -> Pen:
    """Choose a pen in colour: settings differ by their colours, and MLE has hollow markers."""
    is_marked = chart.has_intervals or len(line.points) <= _MARKED_POINTS
    return {
        "color": COLOURS[line.colour],
        "linestyle": _dashes(chart, line),
        "linewidth": 1.2 if line.dashed else 1.7,
        "marker": "o" if is_marked else "none",
        "markersize": 5.2 if chart.joined else 7.2,
        "fillstyle": "none" if line.dashed else "full",
    }


def _paper_title(chart: Chart) -> str:
    """Make a title of what the axes do not say, such as "95% intervals; synthetic speech"."""
    parts = []
    if chart.has_intervals:
        parts.append("95% intervals")
    subject = re.sub("[()]", "", chart.subject.replace(" (", ", ")).strip(", ")
    if subject:
        parts.append(subject)
    return "; ".join(parts)


def _add_legend(figure: Any, axes: Any, names: list[str]) -> None:
    """Put a legend above the axes, in as many columns as fit, and make the figure taller for it."""
    column_letters = 6 + max(map(len, names))
    columns = max(1, min(len(names), 4, 52 // column_letters))
    figure.legend(axes.lines, names, loc="outside upper center", ncols=columns, frameon=False)
    extra_rows = len(names) // columns - 1
    figure.set_figheight(_PAPER_INCHES[1] + 0.14 * extra_rows)


def _for_html(document: str) -> str:
    """Cut an SVG document down to a compact element for a page.

    A label's angle brackets are escaped, so these patterns match only matplotlib's own tags.
    """
    drawing = document.partition("</defs>")[2]  # before it are metadata, and a style for any page
    drawing = re.sub(r"</?g\b[^>]*>", "", drawing)  # groups only name the parts
    drawing = re.sub(r"<clipPath.*?</clipPath>", "", drawing, flags=re.DOTALL)  # nothing is cut off
    drawing = re.sub(r"<[^>]*>\s*", lambda tag: _shortened(tag[0]), drawing)
    view_box = re.findall(r'viewBox="[^"]*"', document)[0]
    return f"<svg {view_box}>{drawing.strip()}"


def _shortened(tag: str) -> str:
    """Drop from a tag its spare spaces and decimals, and the font, which report.css sets."""
    tag = " ".join(tag.split())
    tag = re.sub(r' clip-path="[^"]*"', "", tag)
    tag = re.sub(r' transform="rotate\(-?0 [^"]*"', "", tag)
    tag = re.sub(r'font[^;"]*;? ?', "", tag)
    tag = re.sub(r" ?([ML:;]) ", r"\1", tag)
    return re.sub(r"(\.\d)\d+", r"\1", tag)
