"""What a task logs in another process comes back with its outcome."""

import logging
import threading
from collections.abc import Callable

from asr.parallel.workers import Outcome, Task

Lines = list[tuple[str, int, str]]  # each one's logger, level and text

_toolkit = logging.getLogger("asr")


class _Collector(logging.Handler):
    """Of one thread, since a cluster's worker may run several tasks at once."""

    def __init__(self) -> None:
        super().__init__()
        self.thread, self.lines = threading.get_ident(), Lines()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self.thread:
            self.lines.append((record.name, record.levelno, record.getMessage()))


def log_level() -> int:
    """The least that this process shows."""
    return _toolkit.getEffectiveLevel()


def keeping_log(
    level: int, function: Callable[[Task], Outcome], task: Task
) -> tuple[Outcome, Lines]:
    """In a worker: the outcome, and what was logged at `level` or above."""
    collector = _Collector()
    _toolkit.setLevel(level)
    _toolkit.addHandler(collector)
    try:
        return function(task), collector.lines
    finally:
        _toolkit.removeHandler(collector)


def replayed(outcome: Outcome, lines: Lines) -> Outcome:
    """In the caller: `outcome`, once its `lines` are logged here."""
    for name, level, text in lines:
        logging.getLogger(name).log(level, "%s", text)
    return outcome
