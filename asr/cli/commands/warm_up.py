"""`asr warm-up`: fetching what models need, and compiling the kernels ahead of use."""

import logging
from typing import Annotated

from typer import Argument

from asr.cli import options
from asr.support.errors import DataError

log = logging.getLogger(__name__)


def warm_up(
    models: Annotated[
        list[str] | None,
        Argument(metavar="[MODEL]...", help="Files, or shipped models. Default: english-numbers."),
    ] = None,
    language: options.EachLanguage = None,
    words: options.Words = None,
    encoding: options.Encoding = None,
) -> None:
    """Fetch what a model needs, and compile every kernel.

    After it this user's commands need no network, and none waits for the compiler.
    """
    from asr.cli.inputs import choose_recognizer
    from asr.support.compiling.jit import NO_CACHE, kernels_are_kept
    from asr.system.warm_up import compile_everything

    if not kernels_are_kept():
        raise DataError(f"compiling the kernels would be for nothing, since {NO_CACHE}")
    recognizers = [choose_recognizer(name) for name in models or ()]
    for code in language or ():
        recognizers.append(choose_recognizer(None, [code], words, encoding))
    if not language and (words or not models):
        recognizers.append(choose_recognizer(None, None, words))
    compile_everything(recognizers)
    log.info("ready: later commands need no network, and compile nothing")
