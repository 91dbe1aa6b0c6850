"""Running a recipe: every cell on every fold, and then the tables.

1. Each cell's corpus is loaded and split into folds. One cell on one fold is a trial.
2. Each trial trains its system, and tests the model of every stage (trial.py). scheduling.py shares
   the trials among the cores or a cluster.
3. Each cell's folds are pooled into a row (results.py), and the tables are written (reporting/).
"""

import logging
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from asr.corpus.layouts.reading import suggesting_check
from asr.corpus.named.fold_noise import with_noise
from asr.corpus.split import Fold, make_folds
from asr.corpus.utterance import Utterance, speech_kind
from asr.experiment.folder import claim
from asr.experiment.measures import MEASURES
from asr.experiment.recipe import Cell, Recipe, load_recipe
from asr.experiment.reporting.outputs import RUN_FILES, write_outputs
from asr.experiment.results import Results, Row, Stage, pool
from asr.experiment.scheduling import require_plugins, run_trials
from asr.experiment.trial import Trial, data_digest
from asr.features.registry import make_extractor
from asr.support.config import Overrides
from asr.support.errors import DataError, Unavailable
from asr.support.parallel.cluster import Cluster, connect
from asr.support.parallel.workers import Workers, local_workers
from asr.support.storage.cache import StageCache, default_cache_folder, digest
from asr.system.corpora import load_corpus

log = logging.getLogger(__name__)


def run_recipe(
    recipe: str | Path | Mapping[str, Any],
    overrides: Overrides = None,
    *,
    out: Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Results:
    """Run a shipped recipe or a YAML file, and write its files to `out`, or else `runs/NAME`."""
    return run_cells(load_recipe(recipe, overrides), out=out, jobs=jobs, scheduler=scheduler)


def run_cells(
    recipe: Recipe,
    *,
    out: Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Results:
    """Run a recipe that is already loaded."""
    folder = Path(out or Path("runs", recipe.name))
    cache = StageCache(default_cache_folder())
    workers: Workers = local_workers(jobs)
    with ExitStack() as stack:
        if scheduler:
            workers = stack.enter_context(connect(scheduler, cache.root))
        claim(folder, RUN_FILES)  # a folder that cannot be used is refused before the work
        if isinstance(workers, Cluster):
            require_plugins(recipe, workers)
        missing = _missing_rows(recipe)
        trials = _plan_trials(recipe, missing, folder, cache, workers)
        outcomes = run_trials(trials, cache, workers)

    rows = []
    for number in trials:
        rows.append(_make_row(number, recipe.cell_of_row(number), trials[number], outcomes[number]))
    results = Results(recipe, rows, folder, missing)
    write_outputs(results)
    for id, cause in results.failures.items():
        log.warning("'%s' was not decoded, and counts as deletions: %s", id, cause)
    return results


def _missing_rows(recipe: Recipe) -> dict[int, str]:
    """Find the rows whose front end is unavailable here, and map their numbers to the cause."""
    rows_by_front_end: dict[str, list[int]] = {}
    for number, cell in enumerate(recipe.cells, 1):
        rows_by_front_end.setdefault(digest(cell.system.features), []).append(number)

    missing: dict[int, str] = {}
    for numbers in rows_by_front_end.values():
        features = recipe.cell_of_row(numbers[0]).system.features
        try:
            make_extractor(features).load()
        except Unavailable as error:
            missing |= dict.fromkeys(numbers, str(error))
    if len(missing) == len(recipe.cells):
        raise Unavailable(missing[1])
    return missing


def _plan_trials(
    recipe: Recipe, missing: Mapping[int, str], folder: Path, cache: StageCache, workers: Workers
) -> dict[int, list[Trial]]:
    """List each row's trials. Every corpus is loaded and split before any training starts."""
    measures = tuple(name for name in recipe.measures if name in MEASURES)
    # Most cells share their corpus and their split, so each is made once.
    corpora: dict[str, list[Utterance]] = {}
    splits: dict[str, list[tuple[Fold, tuple[str, ...]]]] = {}
    trials: dict[int, list[Trial]] = {}
    for number, cell in enumerate(recipe.cells, 1):
        if number in missing:
            continue
        corpus_key = digest(cell.corpus.without_fold_noise())
        if corpus_key not in corpora:
            corpora[corpus_key] = load_corpus(
                cell.corpus, cache=cache, workers=workers, cuts=folder / "cuts"
            )
        split_key = digest(cell.corpus, cell.split)
        if split_key not in splits:
            splits[split_key] = _split(corpora[corpus_key], cell, cache, workers)

        folds = splits[split_key]
        trials[number] = []
        for fold, test_digests in folds:
            labels = list(cell.labels.values())
            if len(folds) > 1:
                labels.append(fold.name)
            name = ", ".join(labels)
            trials[number].append(Trial(cell.system, fold, test_digests, measures, name))
    return trials


def _split(
    corpus: Sequence[Utterance], cell: Cell, cache: StageCache, workers: Workers
) -> list[tuple[Fold, tuple[str, ...]]]:
    """Split a corpus into a cell's folds, each with the digests of its test utterances."""
    folds = []
    for fold in make_folds(corpus, cell.split):
        for each in fold.test:
            if each.words is None:
                with suggesting_check():
                    raise DataError(f"{each.audio}: '{each.id}' has no transcript; give it one")
        noisy = with_noise(fold, cell.corpus, cache, workers)
        folds.append((noisy, tuple(data_digest(each) for each in noisy.test)))
    return folds


def _make_row(
    number: int, cell: Cell, trials: Sequence[Trial], outcomes: Sequence[Mapping[str, Stage]]
) -> Row:
    """Pool the outcomes of a cell's trials, stage by stage, into its row."""
    stages = {}
    for name in outcomes[0]:
        stages[name] = pool([outcome[name] for outcome in outcomes])

    tested: list[Utterance] = []
    test_digests: list[str] = []
    for trial in trials:
        tested += trial.fold.test
        test_digests += trial.test_digests
    test_set = digest(sorted(test_digests))
    return Row(number, cell, stages, test_set, speech_kind(tested))
