"""`asr.build`: making a recogniser from phone models, with no recordings."""

import logging
from collections.abc import Sequence
from pathlib import Path

from asr.api.model import Model
from asr.grammar.lexicon.config import lexicon_section
from asr.system.building import build_recognizer

_log = logging.getLogger(__name__)


def build(
    language: str | Sequence[str],
    words: str | Path | Sequence[str | Path] | None = None,
    *,
    phones: str | Path | None = None,
    encoding: str | None = None,
) -> Model:
    """Make a recogniser of words in any language, with no recordings of them.

    It needs the extra ``synth``. Each word's pronunciations go to the logger
    ``asr``, at the level INFO.

    Parameters
    ----------
    language : str or list of str
        A BCP 47 code, such as "ta" or "pt-BR". ``asr info`` lists them. With several, as a list or
        as in "ta+en", the model hears them all.
    words : str, path, or a list of those, optional
        The built-in sets "digits", "numbers", "letters" and "yes-no", or files of lines such as
        ``uno = 1 /uno/``, in which the written form and the IPA may be left out. A file's lines
        correct a set's. The default is "numbers" where the language has it, and else "digits".
    phones : path, optional
        A model that the system "phones" trained, in place of the shipped phone models.
    encoding : str, optional
        The code page of the files of words, such as "cp1251". By default it is detected.

    Returns
    -------
    Model

    Raises
    ------
    ConfigError
        If the language is unknown or lacks a set, a file of words cannot be read, or a word needs
        its IPA.

    Examples
    --------
    >>> import asr
    >>> model = asr.build("it", ["digits", "yes-no"])
    >>> model.numerals["sette"]
    '7'
    """
    recognizer, lexicon = build_recognizer(lexicon_section(language, words, phones, encoding))
    for line in lexicon.lines():
        _log.info("%s", line)
    return Model(recognizer)
