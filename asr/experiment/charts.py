"""The report's charts, laid out for the template to draw as SVG."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from asr.experiment.results import Results, Row
from asr.experiment.tables import speech_label
from asr.support.wording import only_if

WIDTH, HEIGHT = 380, 236
LEFT, RIGHT, TOP, BOTTOM = 48, 368, 10, 194
COLOURS = 8  # as many as report.css defines


class Point(NamedTuple):
    """A value, with the ends of its interval if it has one."""

    x: float
    y: float
    interval: tuple[float, ...] = ()


@dataclass(frozen=True)
class Line:
    name: str
    colour: int
    dashed: bool
    points: Sequence[Point]


@dataclass(frozen=True)
class Chart:
    """Lines and ticks in the picture's coordinates. Values with no order are not `joined`."""

    title: str
    x_label: str
    lines: Sequence[Line]
    x_ticks: Mapping[float, str]
    y_ticks: Mapping[float, str]
    joined: bool


def grid_charts(results: Results) -> Iterator[Chart]:
    """Error along each axis, with a line for each setting of the others and each stage."""
    axes = [axis for axis in results.axes if len(_values(results.rows, axis)) > 1]
    numeric = [axis for axis in axes if sum(map(_is_number, _values(results.rows, axis))) > 2]
    for axis in numeric or axes:
        others = [other for other in axes if other != axis]
        # Past a few lines a chart is a tangle, so the axes after the first get a chart per value.
        crowded = len(results.rows) > len(_values(results.rows, axis)) * 4
        panel_axes, line_axes = (others[1:], others[:1]) if crowded else ([], others)
        for panel, rows in _grouped(results.rows, panel_axes).items():
            where = "".join(f", {name} {at}" for name, at in zip(panel_axes, panel, strict=True))
            title = f"Word error (%){where}{speech_label(rows)}"
            yield _error_chart(title, axis, _grouped(rows, line_axes), results.stages)


def learning_charts(row: Row) -> Iterator[Chart]:
    """The curves of training, with a line for each fold."""
    curves = [
        ("MLE", "log_likelihood", 1, "MLE: log likelihood of the training data", "step"),
        ("MSE", "loss", 1, "MSE: training loss", "epoch"),
        ("MSE", "string_error", 100, "MSE: string error on the training data (%)", "epoch"),
    ]
    for stage, key, scale, title, x_label in curves:
        lines = []
        for colour, model in enumerate(row.stages[row.last_stage].models):
            steps = [step for step in model.history if step["stage"] == stage and key in step]
            if points := [Point(step["step"], scale * step[key]) for step in steps]:
                lines.append(Line(model.fold, colour % COLOURS, False, points))
        if lines:
            yield _lay_out(title, x_label, lines, None, from_zero=stage == "MSE")


def _error_chart(
    title: str, axis: str, groups: Mapping[tuple[str, ...], list[Row]], stages: Sequence[str]
) -> Chart:
    labels = _values([row for rows in groups.values() for row in rows], axis)
    numeric = all(map(_is_number, labels))
    places = {label: float(label) if numeric else at for at, label in enumerate(labels)}
    lines = []
    for colour, (setting, rows) in enumerate(groups.items()):
        for stage in stages:
            points = sorted(
                Point(
                    places[row.cell.labels[axis]],
                    100 * row.stages[stage].counts.word_error,
                    tuple(100 * end for end in row.stages[stage].counts.word_error_interval),
                )
                for row in rows
                if stage in row.stages
            )
            if points:
                name = ", ".join([*setting, *only_if(len(stages) > 1, stage)])
                dashed = stage == "MLE" and "MSE" in stages
                lines.append(Line(name, colour % COLOURS, dashed, points))
    ticks = None if numeric and len(labels) > 12 else {at: label for label, at in places.items()}
    return _lay_out(title, axis, lines, ticks, from_zero=True, joined=numeric)


def _lay_out(
    title: str,
    x_label: str,
    lines: Sequence[Line],
    x_ticks: Mapping[float, str] | None,
    from_zero: bool,
    joined: bool = True,
) -> Chart:
    points = [point for line in lines for point in line.points]
    heights = [y for point in points for y in (point.y, *point.interval)]
    if from_zero:
        heights.append(0)
    y_ticks = _ticks(min(heights), max(heights))
    first, last = min(point.x for point in points), max(point.x for point in points)
    margin = 0.5 * (last - first) / len(x_ticks) if x_ticks else 0.03 * (last - first)
    low, high = first - (margin or 1), last + (margin or 1)
    if x_ticks is None:
        x_ticks = {x: text for x, text in _ticks(first, last, True).items() if low <= x <= high}

    def across(x: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * (x - low) / (high - low), 1)

    def up(y: float) -> float:
        share = (y - min(y_ticks)) / (max(y_ticks) - min(y_ticks))
        return round(BOTTOM - (BOTTOM - TOP) * share, 1)

    placed, spacing = [], min(4, 16 / len(lines))
    if not joined:  # with no line to follow, the points need more room to be told apart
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
    return Chart(
        title, x_label, placed, x_ticks, {up(y): text for y, text in y_ticks.items()}, joined
    )


def _ticks(low: float, high: float, whole: bool = False) -> dict[float, str]:
    from matplotlib.ticker import MaxNLocator

    locator = MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole)
    values = locator.tick_values(low, high if high > low else low + 1)
    return {float(value): f"{value:.4g}" for value in values}


def _values(rows: Sequence[Row], axis: str) -> list[str]:
    return list(dict.fromkeys(row.cell.labels[axis] for row in rows))


def _grouped(rows: Sequence[Row], axes: Sequence[str]) -> dict[tuple[str, ...], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row.cell.labels[axis] for axis in axes)].append(row)
    return groups


def _is_number(label: str) -> bool:
    try:
        return math.isfinite(float(label))
    except ValueError:
        return False
