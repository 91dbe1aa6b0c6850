"""Carrying what a task logs in another process back to the caller, with its outcome."""

import logging
import threading
from collections.abc import Callable

from asr.support.parallel.workers import Outcome, Task

Lines = list[tuple[str, int, str]]  # each one's logger, level and text

_toolkit = logging.getLogger("asr")


class _Collector(logging.Handler):
    """A handler that keeps one thread's log, since a cluster's worker may run several tasks."""

    def __init__(self) -> None:
        super().__init__()
        self.thread = threading.get_ident()
        self.lines: Lines = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self.thread:
            self.lines.append((record.name, record.levelno, record.getMessage()))


def log_level() -> int:
    """Return the lowest log level that the toolkit shows in this process."""
    return _toolkit.getEffectiveLevel()


def keeping_log(
    level: int, function: Callable[[Task], Outcome], task: Task
) -> tuple[Outcome, Lines]:
    """Run a task in a worker, and return its outcome and what it logged at `level` or above."""
    collector = _Collector()
    _toolkit.setLevel(level)
    _toolkit.addHandler(collector)
    try:
        return function(task), collector.lines
    finally:
        _toolkit.removeHandler(collector)


def replayed(outcome: Outcome, lines: Lines) -> Outcome:
    """Log a worker's `lines` in this process, and return `outcome` unchanged."""
    for name, level, text in lines:
        logging.getLogger(name).log(level, "%s", text)
    return outcome
