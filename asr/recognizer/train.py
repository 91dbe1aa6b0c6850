"""Training any system. Each stage is cached, so an interrupted run goes on where it stopped."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from asr.corpus.utterance import Utterance
from asr.recognizer.config import SystemConfig, load_system
from asr.recognizer.examples import transcribed_corpus
from asr.recognizer.hmm_training import HmmTraining
from asr.recognizer.model import Model
from asr.support.cache import StageCache
from asr.support.workers import Workers, local_workers, single_threaded_blas


def train(
    corpus: Iterable[Utterance] | str | Path,
    system: str | Path = "baseline",
    *,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    cache: str | Path | None = None,
) -> Model:
    """Train `system`, a shipped name or a YAML file, on transcribed utterances.

    `overrides` changes its config, as in `{"features": "le-lpcc", "mse.epochs": 0}`. `jobs` is
    the number of cores, by default all. Finished stages are kept in the folder `cache`, if given.
    """
    config, workers = load_system(system, overrides), local_workers(jobs)
    utterances = transcribed_corpus(corpus)
    with ExitStack() as stack:
        folder = cache or stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))
        stages = train_stages(
            utterances, config, cache=StageCache(Path(folder).expanduser()), workers=workers
        )
    return list(stages.values())[-1]


def train_stages(
    utterances: Sequence[Utterance], config: SystemConfig, *, cache: StageCache, workers: Workers
) -> dict[str, Model]:
    """The model after each kind of training, in order: MLE and MSE, for a system of HMMs."""
    utterances = transcribed_corpus(utterances)
    with single_threaded_blas():
        if config.model.kind == "hmm":
            return dict(HmmTraining(utterances, config, cache, workers).stages())
        from asr.recognizer.isolated import train_isolated

        return train_isolated(utterances, config, cache, workers)
