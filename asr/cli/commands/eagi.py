"""`asr eagi`: asking an Asterisk caller for one number."""

import os
import signal
import sys
from contextlib import AbstractContextManager, closing, nullcontext, suppress
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from typer import Option

from asr.cli import options
from asr.live.asterisk.agi import CallerAudio, Channel, HungUp, has_audio
from asr.live.asterisk.keypad import Keypad
from asr.live.asterisk.links import Link, local_link, server_link
from asr.live.asterisk.question import Answer, await_number
from asr.support.errors import ConfigError
from asr.support.storage.scratch import remove_unfinished

_PAUSE_SECONDS = 2.5  # one number is asked for, so there is no next one to run into
_SWITCH_SECONDS = 0.0002  # the keypad's thread must not wait long for the GIL


class _Source(NamedTuple):
    """The flags that choose the model."""

    model: str | None
    languages: list[str] | None
    words: list[str] | None
    encoding: str | None


class _Question(NamedTuple):
    """The flags that say which answers are allowed."""

    length: str | None
    grammar: list[str] | None
    expect: str | None


def eagi(
    prompt: Annotated[
        str | None,
        Option(metavar="FILE", help="Play this, named as for Playback(), and listen meanwhile."),
    ] = None,
    length: options.LiveLength = None,
    grammar: options.GrammarRule = None,
    expect: options.Expect = None,
    min_confidence: Annotated[
        float,
        Option(
            metavar="P", min=0, max=1, help="Below this the status is UNSURE. 0 forces an answer."
        ),
    ] = 0.8,
    timeout: Annotated[
        float, Option(metavar="S", min=0.1, max=3600, help="Seconds to begin in, after any prompt.")
    ] = 8,
    pause: options.Pause = _PAUSE_SECONDS,
    model: options.ModelName = None,
    language: options.Language = None,
    words: options.Words = None,
    encoding: options.Encoding = None,
    server: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Ask 'asr serve' there, as in ws://127.0.0.1:2700."),
    ] = None,
) -> None:
    """Ask an Asterisk caller for one number, said or keyed, as the program of EAGI().

    It sets ASR_DIGITS, ASR_CONFIDENCE, ASR_INPUT and ASR_STATUS: OK, UNSURE, NOMATCH, NOINPUT or
    ERROR.
    """
    if sys.stdin is None or sys.stdin.isatty():
        raise ConfigError(
            "Asterisk starts this command; the manual's page on telephony has the dialplan"
        )
    source = _Source(model, language, words, encoding)
    question = _Question(length, grammar, expect)
    audio = CallerAudio() if has_audio() else None
    signal.signal(signal.SIGHUP, _hang_up)
    sys.setswitchinterval(_SWITCH_SECONDS)
    with suppress(HungUp):
        channel = Channel(sys.stdin.buffer, sys.stdout.fileno())
        answer = Answer("ERROR")
        try:
            if audio is None:
                raise ConfigError("there is no audio on descriptor 3; use EAGI(), not AGI()")
            coding, rate = channel.audio_format()
            settings = {"encoding": coding, "sample_rate": rate, "pause": pause, "digits": 1}
            # The threshold is applied here, so that the dialplan sees an unsure answer too.
            settings["min_confidence"] = 0 if min_confidence == 0 else None
            prompts = [name for name in (prompt or "").split("&") if name]
            with (
                closing(Keypad(channel, prompts, pause or _PAUSE_SECONDS)) as keypad,
                _open_link(source, question, server, settings) as link,
            ):
                pieces = audio.pieces(coding, rate)
                answer = await_number(link, pieces, keypad, timeout, min_confidence)
        except HungUp:
            raise
        except BaseException as error:
            channel.log(str(error) or type(error).__name__)
            raise
        finally:
            answer.report(channel)


def report_usage_error(cause: str) -> None:
    """Report a wrong flag to Asterisk as ERROR, or the last question's answer would stand."""
    if has_audio() and sys.stdin and not sys.stdin.isatty():
        with suppress(HungUp):
            channel = Channel(sys.stdin.buffer, sys.stdout.fileno())
            channel.log(cause)
            Answer("ERROR").report(channel)


def _hang_up(*_: object) -> None:
    """Exit at once on SIGHUP, which is how Asterisk signals that the caller has hung up."""
    remove_unfinished()
    os._exit(0)


def _open_link(
    source: _Source, question: _Question, server: str | None, settings: dict[str, Any]
) -> AbstractContextManager[Link]:
    if server is None:
        return nullcontext(_own_link(source, question, settings))
    asked = settings | _for_server(source, question)
    return server_link(server, asked, os.environ.get("ASR_TOKEN"))


def _own_link(source: _Source, question: _Question, settings: dict[str, Any]) -> Link:
    """Load a model in this process, and link to a call with it."""
    from asr.cli.inputs import choose_recognizer
    from asr.live.server.call import Call
    from asr.live.server.models import ServedModel, ServedModels
    from asr.live.server.settings import CallSettings
    from asr.recognizer.request import make_request

    request = make_request(question.length, question.grammar, 1, expect=question.expect)
    call_settings = CallSettings().changed(settings)
    recognizer = choose_recognizer(source.model, source.languages, source.words, source.encoding)
    return local_link(Call(ServedModels([ServedModel(recognizer)]), request, call_settings))


def _for_server(source: _Source, question: _Question) -> dict[str, Any]:
    """Turn the flags into a server's config keys, refusing those that only it can be given."""
    if source.model or source.words:
        raise ConfigError("the server has its own model; drop --model or --words, or else --server")
    if any(map(_is_file, question.grammar or ())):
        raise ConfigError("a server reads no client's file; give that --grammar to 'asr serve'")
    if Path(question.expect or "").suffix.lower() in (".yaml", ".yml"):
        raise ConfigError("a server reads no client's file; give that --expect to 'asr serve'")
    asked: dict[str, Any] = {"realtime": 0, "max_alternatives": 0, "words": 0}
    if source.languages:
        asked["language"] = "+".join(source.languages)
    if question.length:
        asked["length"] = question.length
    if question.grammar:
        asked["pattern"] = question.grammar
    if question.expect:
        asked["expect"] = question.expect
    return asked


def _is_file(name: str) -> bool:
    return len(name) < 255 and Path(name).is_file()
