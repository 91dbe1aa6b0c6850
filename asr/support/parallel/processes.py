"""Local processes, from loky's pool, for tasks that are long enough to pay for starting Python.

Threads take turns between the kernels, and so gain less. loky starts its workers afresh, without
a fork of the parent's threads and without importing the user's script.
"""

import functools
import os
import signal
import tempfile
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.context import BaseContext
from pathlib import Path
from typing import Any

from asr.support.errors import DataError
from asr.support.parallel.remote_log import keeping_log, log_level, replayed
from asr.support.parallel.workers import Outcome, Task, in_order
from asr.support.storage import scratch

_WATCH_SECONDS = 0.2
_ENDING_SECONDS = 5.0


@dataclass(frozen=True)
class Processes:
    """Workers that are the processes of a local pool."""

    pool: Executor
    count: int

    def map(self, function: Callable[[Task], Outcome], tasks: Iterable[Task]) -> Iterator[Outcome]:
        run: Callable[[Task], Any] = functools.partial(keeping_log, log_level(), function)
        try:
            for future in in_order(lambda task: self.pool.submit(run, task), tasks, self.count):
                outcome, lines = future.result()
                yield replayed(outcome, lines)
        except BrokenExecutor:
            raise DataError(
                "a worker process ended, most likely for want of memory; run the same command "
                "again with fewer jobs"
            ) from None


@contextmanager
def local_processes(
    count: int,
    cache: Path | None = None,
    start: Callable[[], object] = int,
    context: BaseContext | None = None,
) -> Iterator[Processes]:
    """Start `count` worker processes for the length of a `with` block.

    However it ends, they leave no process, temporary file or draft in the `cache`. Each calls
    `start` before its first task. They start afresh, unless `context` gives another start method.
    """
    from loky import ProcessPoolExecutor

    # It renews a worker that has grown, as one does by a large cell, and takes that for a leak.
    warnings.filterwarnings("ignore", "A worker (was restarted|stopped) while", UserWarning)
    tag = uuid.uuid4().hex[:6]
    with scratch.temporary_folder() as folder:
        arguments = os.getpid(), folder, tag, start
        pool = ProcessPoolExecutor(
            count, context=context, initializer=_start_worker, initargs=arguments
        )
        try:
            with interrupts_held():
                pool.submit(int)  # which starts the workers
            yield Processes(pool, count)
        finally:
            pool.shutdown(kill_workers=True)
            if cache:
                scratch.remove_tagged(cache, tag)


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Block SIGINT while child processes start, so that Ctrl-C finds none half started.

    The children inherit the signal mask, and the parent deals with the interrupt.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it later would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(parent: int, folder: Path, tag: str, start: Callable[[], object]) -> None:
    def end(*_: object) -> None:
        with scratch.removed_after(folder):
            scratch.remove_unfinished()
        os._exit(1)

    def end_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        # The main thread clears up, so that it cannot start another draft meanwhile.
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(_ENDING_SECONDS)
        end()

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, end)
    tempfile.tempdir = str(folder)
    scratch.tag_drafts(tag)
    threading.Thread(target=end_with_parent, daemon=True).start()
    start()
