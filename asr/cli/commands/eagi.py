"""`asr eagi`."""

import os
import signal
import sys
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from asr.cli import options
from asr.live.asterisk.agi import CallerAudio, Channel, HungUp, has_audio
from asr.live.asterisk.links import Link, local_link, server_link
from asr.live.asterisk.question import Answer, await_number
from asr.support.errors import ConfigError

_PAUSE_SECONDS = 2.5  # one number is asked for, so there is no next one to run into


def eagi(
    length: options.LiveLength = None,
    grammar: options.GrammarRule = None,
    min_confidence: Annotated[
        float, Option(metavar="P", min=0, max=1, help="Below this the status is UNSURE.")
    ] = 0.8,
    timeout: Annotated[
        float, Option(metavar="S", min=0.1, max=3600, help="The seconds in which to begin.")
    ] = 8,
    pause: options.Pause = _PAUSE_SECONDS,
    model: options.ModelName = None,
    language: options.Language = None,
    words: options.Words = None,
    server: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Ask 'asr serve' there, as in ws://127.0.0.1:2700."),
    ] = None,
) -> None:
    """Ask an Asterisk caller for one number, as the program of EAGI().

    It sets ASR_DIGITS, ASR_CONFIDENCE and ASR_STATUS: OK, UNSURE, NOINPUT or ERROR.
    """
    if sys.stdin is None or sys.stdin.isatty():
        raise ConfigError(
            "Asterisk starts this command; the manual's page on telephony has the dialplan"
        )
    audio = CallerAudio() if has_audio() else None
    # Asterisk signals a hang-up so. Nothing is being written that would need finishing.
    signal.signal(signal.SIGHUP, lambda *_: os._exit(0))
    with suppress(HungUp):
        channel, answer = Channel(sys.stdin.buffer, sys.stdout.fileno()), Answer("ERROR")
        try:
            if audio is None:
                raise ConfigError("there is no audio on descriptor 3; use EAGI(), not AGI()")
            encoding, rate = channel.audio_format()
            settings = {"encoding": encoding, "sample_rate": rate, "pause": pause, "digits": 1}
            with _open_link((model, language, words), server, length, grammar, settings) as link:
                answer = await_number(link, audio.pieces(encoding, rate), timeout, min_confidence)
        finally:
            answer.report(channel)


def report_usage_error() -> None:
    """Tell Asterisk of a wrong flag, or the last question's answer would stand."""
    if has_audio() and sys.stdin and not sys.stdin.isatty():
        with suppress(HungUp):
            Answer("ERROR").report(Channel(sys.stdin.buffer, sys.stdout.fileno()))


def _open_link(
    model: tuple[str | None, str | None, list[str] | None],
    server: str | None,
    length: str | None,
    grammar: list[str] | None,
    settings: dict[str, Any],
) -> AbstractContextManager[Link]:
    if server is None:
        from asr.cli.inputs import open_model
        from asr.live.call import Call
        from asr.live.settings import CallSettings
        from asr.recognizer.request import make_request

        asked = make_request(length, grammar, 1), CallSettings().changed(settings)
        return nullcontext(local_link(Call(open_model(*model), *asked)))
    if any(model):
        raise ConfigError(
            "the server has its own model; drop --model or --language, or else --server"
        )
    if any(len(each) < 255 and Path(each).is_file() for each in grammar or ()):
        raise ConfigError("a server reads no client's file; give that --grammar to 'asr serve'")
    own = {"min_confidence": 0, "realtime": 0, "max_alternatives": 0, "words": 0}
    given = {key: value for key, value in (("length", length), ("pattern", grammar)) if value}
    return server_link(server, settings | own | given, os.environ.get("ASR_TOKEN"))
