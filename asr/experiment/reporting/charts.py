"""The data of a run's charts. svg_charts.py lays them out for the report, figures.py for papers."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from asr.corpus.scoring.errors import ErrorCounts
from asr.corpus.selection import group_by
from asr.experiment.reporting.tables import speech_label
from asr.experiment.results import Results, Row
from asr.support.wording import only_if

COLOURS = 8  # as many as report.css defines


class Point(NamedTuple):
    """A point of a chart, with the ends of its confidence interval if it has one."""

    x: float
    y: float
    interval: tuple[float, ...] = ()


@dataclass(frozen=True)
class Line:
    """A named series of points in a chart. `colour` is an index into the palette."""

    name: str
    colour: int
    dashed: bool
    points: Sequence[Point]


@dataclass(frozen=True)
class Chart:
    """A line chart's data and labels. Values of x that have no order are not `joined`.

    `subject` says which speech and rows it is of. Without `x_ticks`, round numbers are marked.
    """

    y_label: str
    subject: str
    x_label: str
    lines: Sequence[Line]
    x_ticks: Mapping[float, str] | None = None
    from_zero: bool = True
    joined: bool = True


class Rate(NamedTuple):
    """An error or accuracy rate to chart: its axis label, and its attribute of `ErrorCounts`."""

    label: str
    attribute: str


WORD_ERROR = Rate("Word error (%)", "word_error")
STRING_ACCURACY = Rate("String accuracy (%)", "string_accuracy")


def grid_charts(results: Results, rate: Rate = WORD_ERROR) -> Iterator[Chart]:
    """Chart a rate along each axis, with a line for each setting of the others and each stage."""
    axes = [axis for axis in results.axes if len(_values(results.rows, axis)) > 1]
    numeric = [axis for axis in axes if sum(map(_is_number, _values(results.rows, axis))) > 2]
    for axis in numeric or axes:
        others = [other for other in axes if other != axis]
        # Past a few lines a chart is a tangle, so the axes after the first get a chart per value.
        crowded = len(results.rows) > len(_values(results.rows, axis)) * 4
        panel_axes, line_axes = (others[1:], others[:1]) if crowded else ([], others)
        for panel, rows in _grouped(results.rows, panel_axes).items():
            where = "".join(f", {name} {at}" for name, at in zip(panel_axes, panel, strict=True))
            groups = _grouped(rows, line_axes)
            yield _rate_chart(rate, where + speech_label(rows), axis, groups, results.stages)


def stage_chart(row: Row, rate: Rate) -> Chart:
    """Chart one row's rate after each stage of training."""
    points = [_point(at, stage.counts, rate) for at, stage in enumerate(row.stages.values())]
    lines = [Line("", 0, False, points)]
    ticks = {float(n): s for n, s in enumerate(row.stages)}
    return Chart(rate.label, speech_label([row]), "stage", lines, ticks, rate is WORD_ERROR, False)


def mse_chart(rows: Sequence[Row]) -> Iterator[Chart]:
    """Chart MSE's loss by epoch, with a line for each row: the mean of its folds."""
    lines = []
    for colour, row in enumerate(rows):
        steps = (step for model in row.stages[row.last_stage].models for step in model.history)
        losses = (step for step in steps if step["stage"] == "MSE" and "loss" in step)
        epochs = group_by(losses, lambda step: step["step"]).items()
        if points := [Point(n, fmean(step["loss"] for step in own)) for n, own in epochs]:
            lines.append(Line(row.name, colour, False, points))
    if 0 < len(lines) <= COLOURS:
        yield Chart("MSE training loss", speech_label(rows), "epoch", lines)


def learning_charts(row: Row) -> Iterator[Chart]:
    """Chart one row's MLE and MSE learning curves, with a line for each fold."""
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
            yield Chart(title, "", x_label, lines, from_zero=stage == "MSE")


def _rate_chart(
    rate: Rate,
    subject: str,
    axis: str,
    groups: Mapping[tuple[str, ...], list[Row]],
    stages: Sequence[str],
) -> Chart:
    labels = _values([row for rows in groups.values() for row in rows], axis)
    numeric = all(map(_is_number, labels))
    places = {label: float(label) if numeric else at for at, label in enumerate(labels)}
    lines = []
    for colour, (setting, rows) in enumerate(groups.items()):
        for stage in stages:
            points = sorted(
                _point(places[row.cell.labels[axis]], row.stages[stage].counts, rate)
                for row in rows
                if stage in row.stages
            )
            if points:
                name = ", ".join([*setting, *only_if(len(stages) > 1, stage)])
                dashed = stage == "MLE" and "MSE" in stages
                lines.append(Line(name, colour % COLOURS, dashed, points))
    ticks = None if numeric and len(labels) > 12 else {at: label for label, at in places.items()}
    return Chart(rate.label, subject, axis, lines, ticks, rate is WORD_ERROR, numeric)


def _point(x: float, counts: ErrorCounts, rate: Rate) -> Point:
    interval = getattr(counts, f"{rate.attribute}_interval")
    return Point(x, 100 * getattr(counts, rate.attribute), tuple(100 * end for end in interval))


def _values(rows: Sequence[Row], axis: str) -> list[str]:
    return list(dict.fromkeys(row.cell.labels[axis] for row in rows))


def _grouped(rows: Sequence[Row], axes: Sequence[str]) -> dict[tuple[str, ...], list[Row]]:
    return group_by(rows, lambda row: tuple(row.cell.labels[axis] for axis in axes))


def _is_number(label: str) -> bool:
    try:
        return math.isfinite(float(label))
    except ValueError:
        return False
