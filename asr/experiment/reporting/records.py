"""A run's results as data for other programs: the contents of results.csv and results.json."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from asr.experiment.measures import Figures
from asr.experiment.results import Results, Row

FORMAT = 1  # of results.json


def records(results: Results) -> Iterator[dict[str, Any]]:
    """Yield the records of results.csv, one for each row and stage."""
    for row in results.rows:
        for name, stage in row.stages.items():
            record: dict[str, Any] = {"stage": name, "speech": row.speech}
            for key, value in stage.counts.summary().items():
                if isinstance(value, tuple):
                    rate = key.removesuffix("_interval")
                    low, high = value
                    record[f"{rate}_low"] = low
                    record[f"{rate}_high"] = high
                else:
                    record[key] = value
            first = results.against_first(row, name)
            record["undecoded"] = len(stage.failures)
            record["against_row"] = first.row if first else None
            against_row = first.tests if first else None
            against_mle = row.mle_against_mse if name == "MSE" else None
            for rival, tests in ("row", against_row), ("mle", against_mle):
                record[f"p_against_{rival}"] = tests.strings.p_value if tests else None
            for rival, tests in ("row", against_row), ("mle", against_mle):
                record[f"word_p_against_{rival}"] = tests.words.p_value if tests else None
            labels = {
                f"grid.{axis}" if axis in {"row", *record} else axis: label
                for axis, label in row.cell.labels.items()
            }
            yield {"row": row.number, **labels, **record}


def as_json(results: Results) -> dict[str, Any]:
    """Return the contents of results.json."""
    return {
        "format": FORMAT,
        "recipe": results.recipe.name,
        "description": results.recipe.description,
        "rows": [_row_json(results, row) for row in results.rows],
        "missing": [{"row": number, "cause": cause} for number, cause in results.missing.items()],
        "cochran_q": [
            {"rows": group.rows, "stage": group.stage, **asdict(group.test)}
            for group in results.group_tests
        ],
    }


def _row_json(results: Results, row: Row) -> dict[str, Any]:
    configs = {"corpus": row.cell.corpus, "split": row.cell.split, "system": row.cell.system}
    tests = row.mle_against_mse
    return {
        "row": row.number,
        "labels": dict(row.cell.labels),
        "speech": row.speech,
        "stages": {name: _stage_json(results, row, name) for name in row.stages},
        "mle_against_mse": tests.as_json() if tests else None,
        "config": {name: config.model_dump(mode="json") for name, config in configs.items()},
    }


def _stage_json(results: Results, row: Row, name: str) -> dict[str, Any]:
    stage = row.stages[name]
    first = results.against_first(row, name)
    against = None
    if first:
        against = {"row": first.row, "stage": first.stage, **first.tests.as_json()}
    return {
        **stage.counts.summary(),
        "grouped_by": stage.counts.grouping.unit,
        "against": against,
        "undecoded": stage.failures,
        "speakers": {speaker: part.summary() for speaker, part in stage.speakers.items()},
        "confusions": [
            {"said": said, "heard": heard, "count": count}
            for (said, heard), count in stage.counts.confusions.most_common()
        ],
        "measures": {measure: _means(figures) for measure, figures in stage.measures.items()},
        "history": {model.fold: model.history for model in stage.models},
    }


def _means(figures: Figures) -> dict[str, dict[str, float | None]]:
    means = {}
    for title, columns in figures.items():
        means[title] = {column: tally.mean for column, tally in columns.items()}
    return means
