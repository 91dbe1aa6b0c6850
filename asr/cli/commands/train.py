"""`asr train`."""

import logging
from typing import Annotated

from typer import Option

from asr.cli import console, options

log = logging.getLogger(__name__)


def train(
    data: options.Data,
    settings: options.Settings = None,
    *,
    config: Annotated[
        str, Option(metavar="SYSTEM", help="A shipped system (see 'asr info') or a YAML file.")
    ] = "baseline",
    out: options.ModelOut,
    jobs: options.Jobs = None,
    channel: options.Channel = None,
    raw: options.Raw = None,
    encoding: options.Encoding = None,
    pattern: options.Pattern = None,
    allow_commands: options.AllowCommands = False,
) -> None:
    """Train a model on transcribed recordings.

    Finished stages are cached, so the same command resumes an interrupted training.
    """
    from asr.cli.inputs import open_data
    from asr.cli.outputs import check_model_output
    from asr.recognizer.config import load_system
    from asr.recognizer.train import train_stages
    from asr.support.cache import StageCache, default_cache_folder
    from asr.support.config import parse_overrides
    from asr.support.workers import local_workers

    system, workers = load_system(config, parse_overrides(settings or ())), local_workers(jobs)
    check_model_output(out)
    corpus = open_data(
        data, options.reader_options(channel, raw, encoding, pattern, allow_commands)
    )
    stages = train_stages(corpus, system, cache=StageCache(default_cache_folder()), workers=workers)
    model = list(stages.values())[-1]
    model.save(out)
    words = console.counted(len(model.vocabulary), "word")
    log.info("wrote %s: %s, from %s", out, words, console.counted(len(corpus), "utterance"))
