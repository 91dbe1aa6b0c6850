"""`asr adapt`."""

import logging
from typing import Annotated

from typer import Argument

from asr.cli import console, options

log = logging.getLogger(__name__)


def adapt(
    model: Annotated[
        str, Argument(metavar="MODEL", help="A model file, or english-digits for the bundled one.")
    ],
    data: options.Data,
    out: options.ModelOut,
    channel: options.Channel = None,
    raw: options.Raw = None,
    encoding: options.Encoding = None,
    pattern: options.Pattern = None,
    allow_commands: options.AllowCommands = False,
) -> None:
    """Fit a model to a few recordings of one voice or microphone."""
    from asr.cli.inputs import open_data, open_model
    from asr.cli.outputs import check_model_output

    check_model_output(out)
    original = open_model(model)
    corpus = open_data(
        data, options.reader_options(channel, raw, encoding, pattern, allow_commands)
    )
    original.adapt(corpus).save(out)
    log.info("wrote %s, adapted to %s", out, console.counted(len(corpus), "utterance"))
