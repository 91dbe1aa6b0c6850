"""The `Workers` interface, and threads. Results come in input order, however many workers run."""

import functools
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from asr.support.errors import ConfigError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_TASKS_AHEAD = 4  # for each worker; this bounds the results held in memory


class Workers(Protocol):
    """A pool that runs independent tasks: threads, processes or a cluster.

    For the last two, the function and tasks must pickle.
    """

    @property
    def count(self) -> int:
        """The number of tasks that can run at once."""

    def map(self, function: Callable[[Task], Outcome], tasks: Iterable[Task]) -> Iterator[Outcome]:
        """Call `function` on each task, and yield the outcomes in the order of the tasks."""


@dataclass(frozen=True)
class Threads:
    """Workers that are local threads. They run at once inside kernels, which release the GIL."""

    count: int = 1

    def map(self, function: Callable[[Task], Outcome], tasks: Iterable[Task]) -> Iterator[Outcome]:
        if self.count == 1:
            with single_threaded_blas():  # so that one core gives the sums that several do
                yield from map(function, tasks)
            return
        pool = ThreadPoolExecutor(self.count)
        finished = False
        try:
            with single_threaded_blas():
                for future in in_order(lambda task: pool.submit(function, task), tasks, self.count):
                    yield future.result()
            finished = True
        finally:
            pool.shutdown(wait=finished, cancel_futures=True)


SERIAL = Threads(1)


def local_workers(jobs: int | None) -> Threads:
    """Return `jobs` threads, or one for each core that this process may use."""
    if jobs is None:
        affinity = getattr(os, "sched_getaffinity", None)
        jobs = len(affinity(0)) if affinity else os.cpu_count() or 1
    if jobs < 1:
        raise ConfigError(f"jobs must be 1 or more, not {jobs}")
    return Threads(jobs)


def local_threads(workers: Workers) -> Threads:
    """Return `workers` if they are threads, or else a thread for each core.

    It is for work that must stay in this process.
    """
    return workers if isinstance(workers, Threads) else local_workers(None)


def outer_and_inner(workers: Workers, tasks: int) -> tuple[Workers, Workers]:
    """Give `workers` to some tasks if there are enough of those, and otherwise to their parts."""
    return (workers, SERIAL) if tasks >= 2 * workers.count else (SERIAL, workers)


def in_order(submit: Callable[[Task], Any], tasks: Iterable[Task], workers: int) -> Iterator[Any]:
    """Submit `tasks` and yield their futures in order, keeping a few submitted ahead per worker."""
    pending: deque[Any] = deque()
    for task in tasks:
        pending.append(submit(task))
        if len(pending) > _TASKS_AHEAD * workers:
            yield pending.popleft()
    while pending:
        yield pending.popleft()


def batches(items: Sequence[Task], size: int) -> list[Sequence[Task]]:
    """Split `items` into consecutive groups of at most `size`."""
    return [items[start : start + size] for start in range(0, len(items), size)]


_lock = threading.Lock()
_limit = ExitStack()
_callers = 0


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Hold BLAS to one thread while any caller is inside.

    Its threads would fight the workers, and would make sums depend on the number of cores. Only
    the thread that set a limit may lift it, so one that starts workers holds it round them.
    """
    global _callers
    with _lock:
        if not _callers and any(each.num_threads != 1 for each in _blas().lib_controllers):
            _limit.enter_context(_blas().limit(limits=1))
        _callers += 1
    try:
        yield
    finally:
        with _lock:
            _callers -= 1
            if not _callers:
                _limit.close()


@functools.cache
def _blas() -> Any:
    import numpy  # noqa: F401  (loads its BLAS)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
