"""`asr train`."""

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
        str, Option(metavar="SYSTEM", help="A shipped system (see 'asr info') or a YAML file.")
    ] = "baseline",
    out: options.ModelOut,
    jobs: options.Jobs = None,
    verbose: options.Verbose = False,
    reader: options.Reader,
) -> None:
    """Train a model on transcribed recordings.

    Finished stages are cached, so the same command resumes an interrupted training.
    """
    from asr.cli.inputs import open_data
    from asr.cli.outputs import check_model_output
    from asr.recognizer.config import load_system
    from asr.stages.pipeline import train_stages
    from asr.storage.models import save_recognizer
    from asr.support.cache import StageCache, default_cache_folder
    from asr.support.config import parse_overrides
    from asr.support.workers import local_workers

    console.set_verbose(verbose)
    system, workers = load_system(config, parse_overrides(settings or ())), local_workers(jobs)
    check_model_output(out)
    corpus = open_data(data, reader)
    stages = train_stages(corpus, system, cache=StageCache(default_cache_folder()), workers=workers)
    model = list(stages.values())[-1]
    save_recognizer(model, out.expanduser())
    words = counted(len(model.lexicon.words), "word")
    log.info("wrote %s: %s, from %s", out, words, counted(len(corpus), "utterance"))
