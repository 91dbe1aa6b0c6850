"""`asr run`: running a recipe's experiments."""

import logging
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from asr.cli import console, options

log = logging.getLogger(__name__)


def run(
    recipe: Annotated[
        str, Argument(metavar="RECIPE", help="A shipped recipe (see 'asr info') or a YAML file.")
    ],
    settings: options.Settings = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The folder for the results. Default: runs/NAME.")
    ] = None,
    jobs: options.Jobs = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Send the work to this Dask scheduler.")
    ] = None,
    verbose: options.Verbose = False,
) -> None:
    """Run a recipe's experiments, and print its table.

    Finished stages are cached, so the same command resumes an interrupted run.
    """
    from asr.experiment.reporting.tables import markdown_table
    from asr.experiment.runner import run_recipe
    from asr.support.config import parse_overrides

    console.set_verbose(verbose)
    overrides = parse_overrides(settings or ())
    results = run_recipe(recipe, overrides, out=out, jobs=jobs, scheduler=scheduler)
    console.write(markdown_table(results))
    log.info("wrote the tables, figures, models and %s", results.folder / "report.html")
    if results.failures:
        raise Exit(1)
