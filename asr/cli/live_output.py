"""Printing a live stream's strings as they end, and its partial text on a terminal."""

import logging
import shutil
import sys
from collections.abc import Callable, Iterable

from asr.cli import console
from asr.cli.advice import Adviser
from asr.cli.formats.hypotheses import Hypothesis, Style
from asr.live.decoders.partials import read_partial
from asr.live.stream import Stream
from asr.recognizer.base import Recognizer
from asr.recognizer.request import Request
from asr.recognizer.result import Result, screened
from asr.support.arrays import Array

_log = logging.getLogger(__name__)


def print_strings(
    stream: Stream,
    pieces: Iterable[Array],
    name: str,
    lines: Callable[[Hypothesis, Style], str],
    style: Style,
    model: Recognizer,
    min_confidence: float | None,
    request: Request,
) -> None:
    """Feed audio `pieces` to a stream, and print each recognised string as it ends.

    It stops when they end or Ctrl-C comes. Either way, the last string is printed.
    """
    partial = _PartialLine()
    constraint = request.constraint(model.grammar)
    adviser = Adviser(model, request.is_free, constraint.expected is not None, min_confidence)

    def report(results: list[Result]) -> None:
        for result in results:
            partial.show("")
            if not result.words:
                _log.info("the speech until %.1f s held no answer", result.duration)
                continue
            first = round(100 * result.words[0].start)
            last = round(100 * result.words[-1].end)
            id = f"{name}-{first:07d}-{last:07d}"
            reported = screened(result, min_confidence)
            adviser.note(id, reported)
            console.write(lines(Hypothesis(id, reported, name), style))

    try:
        for piece in pieces:
            report(stream.feed(piece))
            said = stream.partial
            if style.digits:
                said = read_partial(model.grammar, said.split(), constraint).answer
            partial.show(said)
    except KeyboardInterrupt:
        report(stream.finish())
        raise
    finally:
        partial.show("")
    report(stream.finish())


class _PartialLine:
    """The line of partial text on standard error, which is overwritten if that is a terminal."""

    def __init__(self) -> None:
        self._wanted = sys.stderr is not None and sys.stderr.isatty()
        self._shown = ""

    def show(self, text: str) -> None:
        if self._wanted and text != self._shown:
            self._shown = text
            room = shutil.get_terminal_size().columns - 5
            line = f"{console.printable(text)[-room:]} ..." if text else ""
            sys.stderr.write(f"\r\x1b[K{line}")
            sys.stderr.flush()
