"""The entry point: every way in which a command can end becomes an exit status."""

import gc
import logging
import os
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from asr.cli import console
from asr.support.errors import AsrError, ConfigError
from asr.support.storage.scratch import remove_unfinished

# As a shell reports a process that SIGINT or SIGPIPE ended.
INTERRUPTED = 130
PIPE_CLOSED = 141

_UNWINDING_SECONDS = 2.0
# Imports make a great many objects and no garbage; by default they are scanned again and again.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000

log = logging.getLogger(__name__)


def main() -> NoReturn:
    """Run the process's command line, and exit."""
    signalled = _watch_for_signals()
    # The workers are the parallelism; BLAS's own threads would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # After Ctrl-C, the pool's helper process would report the semaphores that it clears away.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    status = INTERRUPTED
    try:
        status = execute(sys.argv[1:])
    except BaseException:
        # Inside compiled code or an import, Ctrl-C can come out as any exception.
        if not signalled:
            raise
    if signalled:
        _leave(signalled[0])
    if status == PIPE_CLOSED:
        _leave(status)
    gc.freeze()  # collecting the compiler's objects at exit takes longer than a short decode
    sys.exit(status)


def execute(arguments: Sequence[str]) -> int:
    """Run one command, and return its exit status."""
    from asr.cli.app import app

    with console.attached():
        try:
            app(list(arguments), prog_name="asr")
        except SystemExit as ending:
            return int(ending.code or 0)
        except console.PipeClosed:
            return PIPE_CLOSED
        except AsrError as error:
            log.error("%s", error)
            return 2 if isinstance(error, ConfigError) else 1
        except OSError as error:
            log.error("%s: %s", error.filename or "cannot go on", error.strerror or error)
            return 1
        except MemoryError:
            log.error("out of memory; use fewer --jobs, or shorter recordings")
            return 1
    return 0


class _Terminated(BaseException):
    """Raised on SIGTERM or SIGHUP. Unlike Ctrl-C, neither asks for the result so far."""


def _watch_for_signals() -> list[int]:
    """Install signal handlers, and return a list that gets the exit status once a signal comes.

    A signal unwinds the main thread, which removes its drafts, but may not take long over it.
    """
    statuses: list[int] = []

    def interrupt(number: int, _: object) -> None:
        statuses.append(128 + number)
        if len(statuses) > 1:
            _leave(statuses[0])
        # A callback from C can swallow the exception; then it is the timer that ends the process.
        sys.unraisablehook = lambda _: None
        threading.Timer(_UNWINDING_SECONDS, _leave, args=[statuses[0]]).start()
        raise KeyboardInterrupt if number == signal.SIGINT else _Terminated("stopped by a signal")

    for name in "SIGINT", "SIGTERM", "SIGHUP":
        # A background job ignores the first, and one under nohup the last.
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, interrupt)
    return statuses


def _leave(status: int) -> NoReturn:
    """Exit without waiting for worker threads. Whatever they write is atomic."""
    remove_unfinished()
    if status == INTERRUPTED:
        with suppress(OSError):
            os.write(2, b"asr: interrupted\n")
    os._exit(status)
