"""`asr adapt`: adapting a model to one voice or microphone."""

import logging
from typing import Annotated

from typer import Argument

from asr.cli import options
from asr.support.wording import counted

log = logging.getLogger(__name__)


@options.with_reader_flags
def adapt(
    model: Annotated[
        str, Argument(metavar="MODEL", help="A model file, english-digits or english-numbers.")
    ],
    data: options.Data,
    out: options.ModelOut,
    *,
    reader: options.Reader,
) -> None:
    """Fit a model to a few recordings of one voice or microphone."""
    from asr.cli.inputs import choose_recognizer, open_data
    from asr.cli.outputs import check_model_output
    from asr.recognizer.model_file import save_recognizer
    from asr.training.adaptation import adapt_recognizer

    check_model_output(out)
    original = choose_recognizer(model)
    corpus = open_data(data, reader)
    save_recognizer(adapt_recognizer(original, corpus), out.expanduser())
    log.info("wrote %s, adapted to %s", out, counted(len(corpus), "utterance"))
