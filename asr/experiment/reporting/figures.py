"""A run's figures for a paper: which charts they show, and their names and captions."""

from collections.abc import Iterator
from typing import NamedTuple

from asr.experiment.recipe import CONFUSIONS
from asr.experiment.reporting import charts
from asr.experiment.reporting.confusions import confusion_files
from asr.experiment.reporting.drawing import paper_files
from asr.experiment.reporting.formats import slug
from asr.experiment.reporting.labels import in_sentence, settings_label
from asr.experiment.reporting.notes import speech_label
from asr.experiment.results import Results, Row


class PaperFigure(NamedTuple):
    """A rendered figure: its file name's stem, its caption, and its bytes by file extension."""

    name: str
    caption: str
    files: dict[str, bytes]


def paper_figures(results: Results) -> list[PaperFigure]:
    """Draw word error and string accuracy over the grid, MSE's loss, and any confusions."""
    figures: dict[str, PaperFigure] = {}
    for chart in _charts(results):
        name = slug(chart.y_label, "by", chart.axis or chart.x_label, *chart.panel)
        if name in figures:
            name += f"-{len(figures) + 1}"
        caption = f"{chart.y_label} by {in_sentence(chart.x_label)}{chart.subject}."
        if chart.has_intervals:
            caption += " Bars are 95% intervals."
        figures[name] = PaperFigure(name, caption, paper_files(chart))
    confusions = results.rows if CONFUSIONS in results.recipe.measures else ()
    return [*figures.values(), *map(_confusions, confusions)]


def _confusions(row: Row) -> PaperFigure:
    settings = settings_label(row.cell.labels)
    where = f": {settings}" if settings else ""
    caption = (
        f"Confusions{where}{speech_label([row])}. A cell counts the words of its row that were "
        "heard as its column, and is the darker the greater their share."
    )
    return PaperFigure(slug("confusions", row.number, settings), caption, confusion_files(row))


def _charts(results: Results) -> Iterator[charts.Chart]:
    rates = [charts.WORD_ERROR]
    if not results.isolated:
        rates.append(charts.STRING_ACCURACY)
    for rate in rates:
        over_grid = list(charts.grid_charts(results, rate))
        if over_grid:
            yield from over_grid
        else:
            yield charts.stage_chart(results.rows[0], rate)
    yield from charts.mse_chart(results.rows)
