"""`asr train`: training a model on transcribed recordings."""

import logging
from typing import Annotated

from typer import Option

from asr.cli import console, options
from asr.support.wording import counted

log = logging.getLogger(__name__)


@options.with_reader_flags
def train(
    data: options.Data,
    settings: options.Settings = None,
    *,
    config: Annotated[
        str | None,
        Option(
            metavar="SYSTEM",
            help="A shipped system (see 'asr info') or a YAML file. By default, baseline.",
        ),
    ] = None,
    start: Annotated[
        str | None,
        Option(metavar="MODEL", help="Refine this model by MSE, by default with its own system."),
    ] = None,
    out: options.ModelOut,
    jobs: options.Jobs = None,
    verbose: options.Verbose = False,
    reader: options.Reader,
) -> None:
    """Train a model on transcribed recordings.

    Finished stages are cached, so the same command resumes an interrupted training.
    """
    from asr.cli.inputs import choose_recognizer, open_data
    from asr.cli.outputs import check_model_output
    from asr.recognizer.model_file import save_recognizer
    from asr.support.config import parse_overrides
    from asr.support.parallel.workers import local_workers
    from asr.support.storage.cache import StageCache, default_cache_folder
    from asr.system.config import training_config
    from asr.system.training import train_model

    console.set_verbose(verbose)
    first = None if start is None else choose_recognizer(start)
    workers = local_workers(jobs)
    system = training_config(config, parse_overrides(settings or ()), first)
    check_model_output(out)
    corpus = open_data(data, reader)
    cache = StageCache(default_cache_folder())
    model = train_model(corpus, system, first, cache=cache, workers=workers)
    save_recognizer(model, out.expanduser())
    words = counted(len(model.vocabulary.words), "word")
    log.info("wrote %s: %s, from %s", out, words, counted(len(corpus), "utterance"))
