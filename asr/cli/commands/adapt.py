"""`asr adapt`: adapting a model to one voice or microphone."""

import logging
from typing import Annotated

from typer import Argument

from asr.cli import options
from asr.support.errors import ConfigError
from asr.support.wording import counted

log = logging.getLogger(__name__)


@options.with_reader_flags
def adapt(
    inputs: Annotated[
        list[str],
        Argument(
            metavar="[MODEL] DATA",
            help="A model file, english-digits or english-numbers, unless --language is given; "
            "and a Kaldi data directory, a manifest or a folder of recordings.",
        ),
    ],
    out: options.ModelOut,
    language: options.Language = None,
    words: options.Words = None,
    *,
    reader: options.Reader,
) -> None:
    """Fit a model to a few recordings of one voice or microphone."""
    from asr.cli.inputs import choose_recognizer, open_data
    from asr.cli.outputs import check_model_output
    from asr.recognizer.model_file import save_recognizer
    from asr.training.adaptation import adapt_recognizer

    *models, data = inputs
    if len(models) > 1 or not (models or language):
        raise ConfigError("give MODEL and DATA, or else DATA and --language CODE")
    check_model_output(out)
    original = choose_recognizer(next(iter(models), None), language, words, reader["encoding"])
    corpus = open_data(data, reader)
    save_recognizer(adapt_recognizer(original, corpus), out.expanduser())
    log.info("wrote %s, adapted to %s", out, counted(len(corpus), "utterance"))
