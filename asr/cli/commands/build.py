"""`asr build`: building word models from phone models, with no recordings."""

import logging
from pathlib import Path
from typing import Annotated

from typer import Option

from asr.cli import console, options
from asr.support.wording import counted

log = logging.getLogger(__name__)


def build(
    language: Annotated[
        list[str],
        Option(
            metavar="CODE",
            help="A BCP 47 code, such as ta; 'asr info' lists them. Repeat it, or write ta+en, to "
            "hear several in one string.",
        ),
    ],
    out: options.ModelOut,
    words: options.Words = None,
    phones: Annotated[
        Path | None,
        Option(metavar="MODEL", help="Your own phone models, in place of the shipped ones."),
    ] = None,
    encoding: options.Encoding = None,
) -> None:
    """Make a model of words in any language, with no recordings.

    It prints each word's pronunciations as a file of words, which you can correct and give back.
    """
    from asr.cli.outputs import check_model_output
    from asr.grammar.lexicon.config import lexicon_section
    from asr.recognizer.model_file import save_recognizer
    from asr.system.building import build_recognizer

    check_model_output(out)
    section = lexicon_section(options.one_or_several(language), words or None, phones, encoding)
    model, lexicon = build_recognizer(section)
    save_recognizer(model, out.expanduser())
    console.write("".join(f"{line}\n" for line in lexicon.lines()))
    log.info("wrote %s, with %s", out, counted(len(model.vocabulary.words), "word"))
