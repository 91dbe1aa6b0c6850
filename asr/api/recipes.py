"""`asr.run`, which runs a recipe's experiments, and the tables that it returns."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from asr.api.notebook import progress_in_notebook
from asr.experiment.reporting.records import records
from asr.experiment.reporting.report import tables_html
from asr.experiment.reporting.tables import markdown_table
from asr.experiment.results import Results
from asr.experiment.runner import run_recipe
from asr.support.config import Overrides


class Tables:
    """A recipe's tables, from `run`. They print as text, and a notebook shows them as HTML.

    Iterating gives the `records`, so ``pandas.DataFrame(tables)`` works.

    Attributes
    ----------
    records : list of dict
        One for each row and stage, with the columns of ``results.csv``. Rates are fractions.
    folder : path
        Where the run's models and report are.

    Examples
    --------
    >>> settings = {"corpus.path": "recordings.csv", "split.kind": "speaker-folds"}
    >>> with open("mine.yaml", "w") as recipe:
    ...     _ = recipe.write("mse: {epochs: 0}")
    >>> tables = asr.run("mine.yaml", settings | {"split.folds": 2}, jobs=1)
    >>> [record["stage"] for record in tables], tables.folder.name
    (['MLE'], 'mine')
    """

    def __init__(self, results: Results) -> None:
        self.records: list[dict[str, Any]] = list(records(results))
        self.folder: Path = results.folder
        self._text = markdown_table(results)
        self._html = tables_html(results)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.records)

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return self._html


def run(
    recipe: str | Path | Mapping[str, Any],
    overrides: Overrides = None,
    *,
    out: str | Path | None = None,
    jobs: int | None = None,
) -> Tables:
    """Run a recipe's experiments, as ``asr run`` does.

    Finished stages are cached, so the same call resumes an interrupted one.

    Parameters
    ----------
    recipe : str, path or mapping
        A shipped recipe, which ``asr info`` lists, a YAML file, or what such a file would hold.
    overrides : mapping or list of str, optional
        Changes to it, by dotted key, as in ``{"grid.features": ["lpcc", "mfcc"], "seed": 2}`` or
        ``["seed=2"]``. An array or a range stands for a list.
    out : path, optional
        The folder for the tables, the models and the report; by default ``runs/NAME``.
    jobs : int, optional
        How many cores to use; by default, all.

    Returns
    -------
    Tables

    Examples
    --------
    >>> import asr
    >>> with open("mine.yaml", "w") as recipe:
    ...     _ = recipe.write("corpus: {path: recordings.csv}")
    >>> split = {"split.kind": "speaker-folds", "split.folds": 2}
    >>> tables = asr.run("mine.yaml", split | {"mse.epochs": 1}, jobs=1)
    >>> "MSE word error" in str(tables)
    True
    """
    folder = None if out is None else Path(out).expanduser()
    with progress_in_notebook():
        return Tables(run_recipe(recipe, overrides, out=folder, jobs=jobs))
