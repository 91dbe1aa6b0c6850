"""Laying charts out for the report's template to draw as SVG."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from asr.experiment.reporting.charts import Chart, Line, Point

WIDTH = 380
HEIGHT = 236
LEFT = 48
RIGHT = 368
TOP = 10
BOTTOM = 194


@dataclass(frozen=True)
class SvgChart:
    """A chart's lines and ticks, in the picture's coordinates."""

    title: str
    x_label: str
    lines: Sequence[Line]
    x_ticks: Mapping[float, str]
    y_ticks: Mapping[float, str]
    joined: bool


def lay_out(chart: Chart) -> SvgChart:
    """Choose a chart's ticks, and convert its points to the picture's coordinates."""
    lines = chart.lines
    x_ticks = chart.x_ticks
    points = [point for line in lines for point in line.points]
    heights = [y for point in points for y in (point.y, *point.interval)]
    if chart.from_zero:
        heights.append(0)
    y_ticks = _ticks(min(heights), max(heights))
    first = min(point.x for point in points)
    last = max(point.x for point in points)
    margin = 0.5 * (last - first) / len(x_ticks) if x_ticks else 0.03 * (last - first)
    low = first - (margin or 1)
    high = last + (margin or 1)
    if x_ticks is None:
        x_ticks = {x: text for x, text in _ticks(first, last, True).items() if low <= x <= high}

    def across(x: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * (x - low) / (high - low), 1)

    def up(y: float) -> float:
        share = (y - min(y_ticks)) / (max(y_ticks) - min(y_ticks))
        return round(BOTTOM - (BOTTOM - TOP) * share, 1)

    placed = []
    spacing = min(4, 16 / len(lines))
    if not chart.joined:  # with no line to follow, the points need more room to be told apart
        spacing = min(12, 0.7 * (RIGHT - LEFT) / len(x_ticks) / len(lines))
    for index, line in enumerate(lines):
        # Side by side, or the intervals would hide each other.
        shift = spacing * (index - (len(lines) - 1) / 2) if points[0].interval else 0
        moved = [
            Point(round(across(x) + shift, 1), up(y), tuple(map(up, interval)))
            for x, y, interval in line.points
        ]
        placed.append(Line(line.name, line.colour, line.dashed, moved))
    x_ticks = {across(x): text for x, text in x_ticks.items()}
    y_ticks = {up(y): text for y, text in y_ticks.items()}
    return SvgChart(
        chart.y_label + chart.subject, chart.x_label, placed, x_ticks, y_ticks, chart.joined
    )


def _ticks(low: float, high: float, whole: bool = False) -> dict[float, str]:
    from matplotlib.ticker import MaxNLocator

    locator = MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole)
    values = locator.tick_values(low, high if high > low else low + 1)
    return {float(value): f"{value:.4g}" for value in values}
