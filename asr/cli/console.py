"""Console output: results on standard output, and the log and progress on standard error."""

import logging
import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress

from asr.cli.progress_bars import Bars
from asr.support import progress
from asr.support.errors import DataError

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_bars = Bars()


class PipeClosed(Exception):
    """Raised when the reader of standard output has closed it, as `head` does."""


def write(text: str) -> None:
    """Write results to standard output and flush them, in UTF-8 whatever the locale."""
    if sys.stdout is None:
        raise PipeClosed
    with _bars.hidden() if sys.stdout.isatty() else nullcontext():
        try:
            sys.stdout.buffer.write(text.encode("utf-8", "surrogateescape"))
            sys.stdout.buffer.flush()
        except BrokenPipeError:
            raise PipeClosed from None
        except OSError as error:
            # What is left in the buffer would fail again at exit, with a traceback.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise DataError(f"standard output: cannot write ({error.strerror})") from None


def write_fields(fields: Mapping[str, str]) -> None:
    """Write labelled lines, with the values in a column."""
    width = max(map(len, fields)) + 2
    lines = (f"{label + ':':{width}}{printable(value)}" for label, value in fields.items())
    write("".join(f"{line.rstrip()}\n" for line in lines))


def printable(text: str) -> str:
    """Escape control characters, so that `text` is one line with nothing a terminal would obey."""
    return _CONTROL.sub(lambda mark: repr(mark[0])[1:-1], text)


def set_verbose(verbose: bool) -> None:
    """Turn the log's debug lines on or off, for use inside `attached`."""
    logging.getLogger("asr").setLevel(logging.DEBUG if verbose else logging.INFO)


@contextmanager
def attached() -> Iterator[None]:
    """Show the toolkit's log, and on a terminal its progress, while the block runs."""
    logger = logging.getLogger("asr")
    handler = _Lines()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    progress.set_display(_bars.track if on_terminal else None)
    try:
        with _bars.drawing() if on_terminal else nullcontext():
            yield
    finally:
        progress.set_display(None)
        logger.removeHandler(handler)
        logger.setLevel(level)


class _Lines(logging.Handler):
    """A log handler for standard error. It gives a warning once, though each fold repeats it."""

    def __init__(self) -> None:
        super().__init__()
        self._warned: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = printable(record.getMessage())
        if message in self._warned or sys.stderr is None:
            return
        if record.levelno == logging.WARNING:
            self._warned.add(message)
        label = f"{record.levelname.lower()}: " if record.levelno > logging.INFO else ""
        with _bars.hidden(), suppress(OSError):
            sys.stderr.write(f"asr: {label}{message}\n")
            sys.stderr.flush()
