"""Sharing a run's trials among threads, processes or the workers of a cluster."""

import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from asr.experiment.recipe import Recipe
from asr.experiment.results import Stage
from asr.experiment.trial import Trial, run_trial
from asr.features.plugins.registration import registered_plugins
from asr.support.errors import ConfigError
from asr.support.parallel.cluster import Cluster
from asr.support.parallel.processes import local_processes
from asr.support.parallel.workers import SERIAL, Threads, Workers
from asr.support.progress import track
from asr.support.storage.cache import StageCache, digest

Place = tuple[int, int]  # a row's number, and a fold's index in that row
Group = dict[Place, Trial]
Outcome = dict[str, Stage]  # a trial's results, by the name of the training stage


def run_trials(
    trials: Mapping[int, Sequence[Trial]], cache: StageCache, workers: Workers
) -> dict[int, list[Outcome]]:
    """Run each row's trials, and return their outcomes in the same arrangement."""
    groups = _group_by_start(trials)
    kinds = {folds[0].system.features.kind for folds in trials.values()}
    uses_plugins = not kinds.isdisjoint(registered_plugins())
    done: dict[Place, Outcome] = {}
    with _divided(workers, len(groups), uses_plugins, cache) as (across_groups, within_trial):
        run_group = functools.partial(_run_group, cache=cache, workers=within_trial)
        finished = across_groups.map(run_group, groups)
        for group_outcomes in track(finished, "cells and folds", len(groups)):
            done |= group_outcomes

    outcomes = {}
    for row, folds in trials.items():
        outcomes[row] = [done[row, fold] for fold in range(len(folds))]
    return outcomes


def require_plugins(recipe: Recipe, cluster: Cluster) -> None:
    """Refuse a cluster if one of its workers lacks a plugin that the recipe uses."""
    kinds = {cell.system.features.kind for cell in recipe.cells}
    wanted = kinds.intersection(registered_plugins())
    if not wanted:
        return
    for worker, names in cluster.ask_each(_plugin_names).items():
        lacking = sorted(wanted.difference(names))
        if lacking:
            raise ConfigError(
                f"{worker}: this worker lacks the front end '{lacking[0]}'; save its code in a "
                "file that it can read, and start it with 'ASR_PLUGINS=FILE dask worker ADDRESS'"
            )


def _plugin_names() -> list[str]:
    return list(registered_plugins())


def _group_by_start(trials: Mapping[int, Sequence[Trial]]) -> list[Group]:
    """Group the trials that start from the same model, so that later ones find it in the cache."""
    groups: dict[tuple[object, ...], Group] = defaultdict(dict)
    for row, folds in trials.items():
        for fold, trial in enumerate(folds):
            settings = trial.system.model_dump(mode="json", exclude={"mse", "decode"})
            start = (digest(settings), *trial.fold.train)
            groups[start][row, fold] = trial
    return list(groups.values())


@contextmanager
def _divided(
    workers: Workers, groups: int, uses_plugins: bool, cache: StageCache
) -> Iterator[tuple[Workers, Workers]]:
    """Divide `workers` into those that run groups side by side, and those that share one trial."""
    count = min(groups, workers.count)
    is_local = isinstance(workers, Threads)
    if not is_local and groups >= workers.count:
        yield workers, SERIAL
    elif is_local and count > 1 and not uses_plugins:  # another process may lack a plugin
        with local_processes(count, cache.root) as processes:
            yield processes, Threads(workers.count // count)
    else:
        yield SERIAL, workers


def _run_group(group: Group, cache: StageCache, workers: Workers) -> dict[Place, Outcome]:
    return {place: run_trial(trial, cache, workers) for place, trial in group.items()}
