"""Workers that are forks of this process, for many short tasks.

Threads would take turns at the Python between the kernels, and a new process takes a second to
load a model. A fork starts at once, and shares the model's memory. On two cores, `baseline`
decodes 3,000 short files 1.7 times as fast in forks as in threads.
"""

import functools
import logging
import multiprocessing
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from asr.support.parallel.processes import local_processes
from asr.support.parallel.workers import Outcome, Task, Threads, Workers, single_threaded_blas
from asr.support.progress import DISPLAY_THREAD

_work: tuple[Callable[[Any], Any], list[Any]]


@dataclass(frozen=True)
class Forks:
    """Forked workers, which inherit the function and its tasks, so only outcomes must pickle."""

    count: int

    def map(self, function: Callable[[Task], Outcome], tasks: Iterable[Task]) -> Iterator[Outcome]:
        listed = list(tasks)
        start = functools.partial(_inherit, function, listed)
        with single_threaded_blas():
            yield from map(function, listed[:1])  # which loads the kernels, once for all
            context = multiprocessing.get_context("fork")
            with local_processes(self.count, start=start, context=context) as processes:
                yield from processes.map(_run, range(1, len(listed)))


def as_forks(workers: Workers) -> Workers:
    """Replace threads by forks where that is safe: on Linux, if no other thread may hold a lock."""
    threads = [each for each in threading.enumerate() if each.name != DISPLAY_THREAD]
    may_fork = sys.platform == "linux" and not multiprocessing.current_process().daemon
    if isinstance(workers, Threads) and workers.count > 1 and may_fork and len(threads) == 1:
        return Forks(workers.count)
    return workers


def _inherit(function: Callable[[Any], Any], tasks: list[Any]) -> None:
    global _work
    _work = (function, tasks)
    log = logging.getLogger("asr")
    log.handlers = []  # its lines go back with the outcomes
    log.propagate = False


def _run(number: int) -> Any:
    function, tasks = _work
    return function(tasks[number])
