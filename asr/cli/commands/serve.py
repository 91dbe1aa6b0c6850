"""`asr serve`: starting the WebSocket and HTTP recognition server."""

import logging
from pathlib import Path
from typing import Annotated

from typer import Option

from asr.cli import options
from asr.support import limits
from asr.support.extras import needs_extra

log = logging.getLogger(__name__)


def serve(
    model: options.ModelName = None,
    language: options.EachLanguage = None,
    words: options.Words = None,
    encoding: options.Encoding = None,
    host: Annotated[str, Option(metavar="ADDRESS", help="Where to listen.")] = "127.0.0.1",
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 takes a free one.")] = 2700,
    length: options.LiveLength = None,
    grammar: options.GrammarRule = None,
    expect: options.Expect = None,
    digits: options.Digits = False,
    min_confidence: options.MinConfidence = None,
    pause: options.Pause = None,
    realtime: Annotated[
        bool, Option("--realtime", help="Count the time in which no audio comes as a pause.")
    ] = False,
    token: Annotated[
        str | None,
        Option(metavar="SECRET", envvar="ASR_TOKEN", help="Clients must give it as ?token=SECRET."),
    ] = None,
    allow_origin: Annotated[
        list[str] | None,
        Option(metavar="ORIGIN", help="Let pages of this site connect, as in https://example.com."),
    ] = None,
    max_calls: Annotated[
        int | None,
        Option(
            metavar="N",
            min=1,
            help="The most calls at once. Default: what the model can carry on the cores.",
        ),
    ] = None,
    idle_seconds: Annotated[
        float, Option(metavar="S", min=0.1, help="End a call that sends nothing for this long.")
    ] = limits.IDLE_SECONDS,
    grace_seconds: Annotated[
        float,
        Option(
            metavar="S", min=0, max=3600, help="On a stop, how long calls have in which to end."
        ),
    ] = limits.GRACE_SECONDS,
    log_file: Annotated[
        Path | None,
        Option("--log", metavar="FILE", help="Add a line for each result, without its digits."),
    ] = None,
    jobs: options.Jobs = None,
) -> None:
    """Serve Vosk's WebSocket protocol, OpenAI's for files, and a page to try it on.

    A client that names no language gets --model, or without one the first --language.

    The flags from --length to --realtime hold for clients that do not set their own, but a
    list or a Luhn check in --grammar holds for those that do as well.
    """
    options.check_reporting(options.DecodeFormat.JSON, 1, min_confidence)
    with needs_extra("live", "the server"):
        from asr.live.server.app import Server
        from asr.live.server.metrics import Metrics
    if log_file:
        log_file = log_file.expanduser()
        log_file.open("a").close()  # so that a wrong path is told now

    from asr.cli.inputs import require_numerals
    from asr.cli.served_models import open_served_models
    from asr.live.server.access import Access
    from asr.live.server.settings import CallSettings
    from asr.live.server.worker_processes import serve_in_processes
    from asr.recognizer.request import make_request

    def announce(actual_port: int) -> None:
        place = f"[{host}]:{actual_port}" if ":" in host else f"{host}:{actual_port}"
        log.info("listening on ws://%s, with a page at http://%s", place, place)

    models = open_served_models(model, language or (), words, encoding)
    require_numerals(models.default.recognizer, model, digits and not (grammar or expect))
    settings = {
        "digits": digits,
        "min_confidence": min_confidence,
        "pause": pause,
        "realtime": realtime,
    }
    server = Server(
        models,
        make_request(length, grammar, 1, expect=expect),
        CallSettings().changed(settings),
        Access(token, tuple(allow_origin or ())),
        idle_seconds=idle_seconds,
        grace_seconds=grace_seconds,
        metrics=Metrics(log_file=log_file),
    )
    serve_in_processes(server, host, port, announce, jobs, max_calls)
