"""`asr listen`: live recognition from the microphone or a pipe."""

import logging
import sys
from contextlib import AbstractContextManager, nullcontext
from typing import Annotated, Any

from typer import Argument, Option

from asr.cli import options
from asr.cli.options import DecodeFormat
from asr.support.errors import ConfigError

log = logging.getLogger(__name__)


def listen(
    source: Annotated[
        str | None,
        Argument(metavar="[-]", help="With -, read WAV or --raw audio from standard input."),
    ] = None,
    model: options.ModelName = None,
    language: options.Language = None,
    words: options.Words = None,
    encoding: options.Encoding = None,
    length: options.LiveLength = None,
    grammar: options.GrammarRule = None,
    expect: options.Expect = None,
    nbest: options.Nbest = 1,
    format: Annotated[
        DecodeFormat, Option(case_sensitive=False, help="The output format.")
    ] = DecodeFormat.TEXT,
    digits: options.Digits = False,
    min_confidence: options.MinConfidence = None,
    device: Annotated[
        str | None, Option(metavar="NAME", help="The microphone, by number or part of its name.")
    ] = None,
    channel: options.Channel = None,
    raw: options.Raw = None,
    pause: options.Pause = None,
) -> None:
    """Recognise numbers from the microphone or a pipe, as they are said."""
    options.check_reporting(format, nbest, min_confidence)
    if source not in (None, "-"):
        raise ConfigError(
            f"{source}: listen reads the microphone or -; for a file, use 'asr decode'"
        )
    if source and (device or sys.stdin is None or sys.stdin.isatty()):
        raise ConfigError("with -, pipe audio in and drop --device; for the microphone, drop the -")
    if raw and not source:
        raise ConfigError("--raw describes a pipe; add -, as in 'asr listen - --raw s16le:8000'")

    from asr.cli.formats.hypotheses import FORMATS, Style
    from asr.cli.inputs import choose_recognizer, require_numerals
    from asr.cli.live_output import print_strings
    from asr.live.decoders.starting import warm_up
    from asr.live.sources import LiveAudio, microphone, piped
    from asr.live.stream import Stream
    from asr.recognizer.request import make_request

    request = make_request(length, grammar, nbest, min_confidence, expect)
    recognizer = choose_recognizer(model, language, words, encoding)
    require_numerals(recognizer, model, digits and not (grammar or expect))
    recognizer.check(request)
    warm_up(recognizer)
    style = Style(digits=digits, named=not digits, ranked=nbest > 1)
    opened: AbstractContextManager[LiveAudio]
    if source:
        pipe: Any = sys.stdin.buffer
        opened = nullcontext(piped(pipe, raw, channel))
    else:
        opened = microphone(device, channel)
    with opened as audio:
        if not source:
            log.info("listening; Ctrl-C stops")
        stream = Stream(recognizer, audio.rate, request, pause, no_match=True)
        print_strings(
            stream,
            audio.pieces,
            "stdin" if source else "microphone",
            FORMATS[format],
            style,
            recognizer,
            min_confidence,
            request,
        )
