"""Running a recipe: every cell on every fold, and then the tables."""

import functools
import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from asr.corpus.config import CorpusConfig
from asr.corpus.layouts.reading import suggesting_check
from asr.corpus.named.loading import add_test_noise
from asr.corpus.selection import group_by
from asr.corpus.split import Fold, make_folds
from asr.corpus.utterance import Utterance, speech_kind
from asr.experiment.folder import claim
from asr.experiment.measures import MEASURES
from asr.experiment.recipe import Cell, Recipe, load_recipe
from asr.experiment.reporting.outputs import RUN_FILES, write_outputs
from asr.experiment.results import Results, Row, Stage, pool
from asr.experiment.trial import Trial, data_digest, run_trial
from asr.features.plugins.registration import registered_plugins
from asr.features.registry import make_extractor
from asr.support.config import Overrides
from asr.support.errors import ConfigError, DataError, Unavailable
from asr.support.parallel.cluster import Cluster, connect
from asr.support.parallel.processes import local_processes
from asr.support.parallel.workers import SERIAL, Threads, Workers, local_workers
from asr.support.progress import track
from asr.support.storage.cache import StageCache, default_cache_folder, digest
from asr.support.wording import only_if
from asr.system.corpora import load_corpus

log = logging.getLogger(__name__)

# A cell's index in the recipe, and a fold's in the cell.
Place = tuple[int, int]
Outcomes = dict[Place, dict[str, Stage]]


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
    local = local_workers(jobs)
    with connect(scheduler, cache.root) if scheduler else nullcontext(local) as workers:
        claim(folder, RUN_FILES)  # a folder that cannot be used is refused before the work
        if isinstance(workers, Cluster):
            _require_plugins(recipe, workers)
        missing = _missing_rows(recipe)
        cells = {n: cell for n, cell in enumerate(recipe.cells, 1) if n not in missing}
        trials = _plan(replace(recipe, cells=tuple(cells.values())), cache, workers)
        outcomes = _run_all(trials, cache, workers)
    rows = []
    for index, ((number, cell), folds) in enumerate(zip(cells.items(), trials, strict=True)):
        parts = [outcomes[index, fold] for fold in range(len(folds))]
        stages = {name: pool([part[name] for part in parts]) for name in parts[0]}
        tested = [item.utterance for item in next(iter(stages.values())).decoded.values()]
        tested_digest = digest(sorted(key for trial in folds for key in trial.test_digests))
        rows.append(Row(number, cell, stages, tested_digest, speech_kind(tested)))
    results = Results(recipe, rows, folder, missing)
    write_outputs(results)
    for id, cause in results.failures.items():
        log.warning("'%s' was not decoded, and counts as deletions: %s", id, cause)
    return results


def _require_plugins(recipe: Recipe, cluster: Cluster) -> None:
    wanted = {cell.system.features.kind for cell in recipe.cells} & registered_plugins().keys()
    for worker, names in cluster.ask_each(_plugin_names).items() if wanted else ():
        if lacking := sorted(wanted.difference(names)):
            raise ConfigError(
                f"{worker}: this worker lacks the front end '{lacking[0]}'; save its code in a "
                "file that it can read, and start it with 'ASR_PLUGINS=FILE dask worker ADDRESS'"
            )


def _plugin_names() -> list[str]:
    return list(registered_plugins())


def _missing_rows(recipe: Recipe) -> dict[int, str]:
    """Find the rows whose front end is unavailable here, and map their numbers to the cause."""
    missing: dict[int, str] = {}
    by_front_end = group_by(
        enumerate(recipe.cells, 1), lambda each: digest(each[1].system.features)
    )
    for rows in by_front_end.values():
        try:
            make_extractor(rows[0][1].system.features).load()
        except Unavailable as error:
            missing |= {number: str(error) for number, _ in rows}
    if len(missing) == len(recipe.cells):
        raise Unavailable(missing[1])
    return missing


def _plan(recipe: Recipe, cache: StageCache, workers: Workers) -> list[list[Trial]]:
    """List each cell's trials. Every corpus is loaded and split before any training starts."""
    corpora: dict[str, list[Utterance]] = {}
    splits: dict[str, list[tuple[Fold, tuple[str, ...]]]] = {}

    def folds(cell: Cell) -> Iterator[Fold]:
        if (key := digest(_training_side(cell.corpus))) not in corpora:
            corpora[key] = load_corpus(cell.corpus, cache=cache, workers=workers)
        for fold in make_folds(corpora[key], cell.split):
            for each in fold.test:
                if each.words is None:
                    with suggesting_check():
                        raise DataError(f"{each.audio}: '{each.id}' has no transcript; give it one")
            noisy = add_test_noise(fold.test, cell.corpus, cache=cache, workers=workers)
            yield replace(fold, test=noisy)

    measures = tuple(name for name in recipe.measures if name in MEASURES)
    trials = []
    for cell in recipe.cells:
        if (key := digest(cell.corpus, cell.split)) not in splits:
            splits[key] = [(fold, tuple(map(data_digest, fold.test))) for fold in folds(cell)]
        own = []
        for fold, digests in splits[key]:
            name = ", ".join([*cell.labels.values(), *only_if(len(splits[key]) > 1, fold.name)])
            own.append(Trial(cell.system, fold, digests, measures, name))
        trials.append(own)
    return trials


def _training_side(corpus: CorpusConfig) -> CorpusConfig:
    return corpus.model_copy(update={"test_snr_db": None})


def _run_all(trials: Sequence[Sequence[Trial]], cache: StageCache, workers: Workers) -> Outcomes:
    """Run all trials: whole ones on each worker if there are enough, or else shards of each."""
    # Trials that start from the same model run in turn, so the later ones find it in the cache.
    groups: dict[tuple[object, ...], dict[Place, Trial]] = defaultdict(dict)
    for index, folds in enumerate(trials):
        for number, trial in enumerate(folds):
            start = digest(trial.system.model_dump(mode="json", exclude={"mse", "decode"}))
            groups[start, *trial.fold.train][index, number] = trial

    # A plugin may be registered in this process alone.
    portable = all(folds[0].system.features.kind not in registered_plugins() for folds in trials)
    with ExitStack() as stack:
        outer: Workers = SERIAL
        inner = workers
        if not isinstance(workers, Threads):
            if len(groups) >= workers.count:
                outer = workers
                inner = SERIAL
        elif (count := min(len(groups), workers.count)) > 1 and portable:
            outer = stack.enter_context(local_processes(count, cache.root))
            inner = Threads(workers.count // count)
        done = outer.map(functools.partial(_run_group, cache=cache, workers=inner), groups.values())
        parts = track(done, "cells and folds", len(groups))
        return {place: stages for part in parts for place, stages in part.items()}


def _run_group(group: Mapping[Place, Trial], cache: StageCache, workers: Workers) -> Outcomes:
    return {place: run_trial(trial, cache, workers) for place, trial in group.items()}
