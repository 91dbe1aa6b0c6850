"""The data of a run's charts: their lines, points and labels. drawing.py draws them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple, Self

from asr.corpus.scoring.errors import ErrorCounts
from asr.corpus.selection import group_by
from asr.experiment.reporting.formats import one_line
from asr.experiment.reporting.labels import axis_label, is_snr, setting_label, value_label
from asr.experiment.reporting.notes import speech_label
from asr.experiment.results import Results, Row
from asr.support.config import BLANKS
from asr.support.wording import only_if

COLOURS = ("#1a83c4", "#dd6410", "#0e9f74", "#c668a0", "#c99a00", "#8467d7", "#3fb6c9", "#848b94")

_MOST_LINES = 6  # in one chart, or it is a tangle
_MOST_NUMBERED_TICKS = 12


class Point(NamedTuple):
    """A point of a chart, with the ends of its confidence interval if it has one."""

    x: float
    y: float
    interval: tuple[float, ...] = ()


@dataclass(frozen=True)
class Line:
    """A named series of points in a chart. `colour` is an index into `COLOURS`."""

    name: str
    colour: int
    dashed: bool
    points: Sequence[Point]


@dataclass(frozen=True)
class Chart:
    """A line chart's data and labels. Values of x that have no order are not `joined`.

    `subject` says which speech and rows it is of. Without `x_ticks`, round numbers are marked.
    `axis` is the grid's key for x, if it is one, and `panel` the settings that its rows share.
    """

    y_label: str
    subject: str
    x_label: str
    lines: Sequence[Line]
    x_ticks: Mapping[float, str] | None = None
    from_zero: bool = True
    joined: bool = True
    axis: str = ""
    panel: tuple[str, ...] = ()

    @property
    def has_intervals(self) -> bool:
        """Whether the points have confidence intervals."""
        return bool(self.lines[0].points[0].interval)

    @property
    def places(self) -> list[float]:
        """The values of x at which any line has a point, in order."""
        return sorted({point.x for line in self.lines for point in line.points})

    def with_short_ticks(self, letters: int) -> Self:
        """Return the chart with each tick's label on one line, and cut to this many `letters`."""
        if not self.x_ticks:
            return self
        ticks = {}
        for x, label in self.x_ticks.items():
            label = one_line(label)
            ticks[x] = label if len(label) <= letters else label[: letters - 1] + "…"
        return replace(self, x_ticks=ticks)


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
        line_axes = others
        panel_axes = []
        if len(_grouped(results.rows, others)) * len(results.stages) > _MOST_LINES:
            # Too many lines, so the axes after the first get a chart for each value.
            line_axes = others[:1]
            panel_axes = others[1:]
        for panel, rows in _grouped(results.rows, panel_axes).items():
            where = "".join(f", {label}" for label in panel)
            groups = _grouped(rows, line_axes)
            chart = _rate_chart(rate, where + speech_label(rows), axis, groups, results.stages)
            yield replace(chart, panel=panel)


def stage_chart(row: Row, rate: Rate) -> Chart:
    """Chart one row's rate after each stage of training."""
    points = [_point(at, stage.counts, rate) for at, stage in enumerate(row.stages.values())]
    return Chart(
        y_label=rate.label,
        subject=speech_label([row]),
        x_label="Stage",
        lines=[Line("", colour=0, dashed=False, points=points)],
        x_ticks={float(at): name for at, name in enumerate(row.stages)},
        from_zero=rate is WORD_ERROR,
        joined=False,
    )


def mse_chart(rows: Sequence[Row]) -> Iterator[Chart]:
    """Chart MSE's loss by epoch, with a line for each row: the mean of its folds."""
    lines = []
    # Rows that differ only in their test data have the same models.
    axes = [axis for axis in rows[0].cell.labels if not axis.startswith("corpus.test_")]
    for colour, (setting, (row, *_)) in enumerate(_grouped(rows, axes).items()):
        losses: dict[int, list[float]] = {}
        for model in row.final.models:
            for step in model.history:
                if step["stage"] == "MSE" and "loss" in step:
                    losses.setdefault(step["step"], []).append(step["loss"])
        points = [Point(epoch, fmean(by_fold)) for epoch, by_fold in losses.items()]
        if points:
            lines.append(Line(", ".join(setting), colour, dashed=False, points=points))
    if 0 < len(lines) <= len(COLOURS):
        yield Chart("MSE training loss", speech_label(rows), "Epoch", lines)


def learning_charts(row: Row) -> Iterator[Chart]:
    """Chart one row's MLE and MSE learning curves, with a line for each fold."""
    curves = [
        ("MLE", "log_likelihood", 1, "MLE: log likelihood of the training data", "step"),
        ("MSE", "loss", 1, "MSE: training loss", "epoch"),
        ("MSE", "string_error", 100, "MSE: string error on the training data (%)", "epoch"),
    ]
    for stage, key, scale, title, x_label in curves:
        lines = []
        for number, model in enumerate(row.final.models):
            steps = [step for step in model.history if step["stage"] == stage and key in step]
            points = [Point(step["step"], scale * step[key]) for step in steps]
            if points:
                lines.append(Line(model.fold, number % len(COLOURS), dashed=False, points=points))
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
    scale = _true_scale(axis, labels)
    places = scale or {label: float(at) for at, label in enumerate(labels)}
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
                lines.append(Line(name, colour % len(COLOURS), dashed, points))
    ticks = None
    if len(labels) <= _MOST_NUMBERED_TICKS or not all(map(_is_number, labels)):
        ticks = {at: value_label(axis, label) for label, at in places.items()}
    from_zero = rate is WORD_ERROR
    return Chart(rate.label, subject, axis_label(axis), lines, ticks, from_zero, bool(scale), axis)


def _true_scale(axis: str, labels: Sequence[str]) -> dict[str, float]:
    """Place an axis's values, if they are numbers, of which one may be null.

    That is one step past the highest SNR, where it means clean, and otherwise before the lowest.
    """
    places = {label: float(label) for label in labels if _is_number(label)}
    others = [label for label in labels if label not in places]
    if not others:
        return places
    if len(places) < 2 or len(others) > 1 or others[0].lower() not in BLANKS:
        return {}
    numbers = sorted(places.values())
    step = max(after - before for before, after in pairwise(numbers))
    return places | {others[0]: numbers[-1] + step if is_snr(axis) else numbers[0] - step}


def _point(x: float, counts: ErrorCounts, rate: Rate) -> Point:
    interval = getattr(counts, f"{rate.attribute}_interval")
    return Point(x, 100 * getattr(counts, rate.attribute), tuple(100 * end for end in interval))


def _values(rows: Sequence[Row], axis: str) -> list[str]:
    return list(dict.fromkeys(row.cell.labels[axis] for row in rows))


def _grouped(rows: Sequence[Row], axes: Sequence[str]) -> dict[tuple[str, ...], list[Row]]:
    return group_by(
        rows, lambda row: tuple(setting_label(axis, row.cell.labels[axis]) for axis in axes)
    )


def _is_number(label: str) -> bool:
    try:
        return math.isfinite(float(label))
    except ValueError:
        return False
