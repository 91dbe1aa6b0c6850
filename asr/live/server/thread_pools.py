"""The server's thread pools. Costly work has its own, so that it holds up no ordinary call."""

import asyncio
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from typing import TypeVar

from asr.live.decoders.base import Task
from asr.support.pacing import paced
from asr.support.parallel.workers import local_workers

Outcome = TypeVar("Outcome")

_LARGEST_ORDINARY = 100  # as `Task.size`: twenty seconds with five alternatives
# Of a thread's own time: that between rests, and that after which a grammar waits for its turn.
_SLICE_SECONDS = 0.002
_QUICK_SECONDS = 0.25
_BUSY_SHARE = 0.05  # of the time, for the quick grammars together, and again for the slow one


class ThreadPools:
    """Three thread pools: for ordinary searches, for large ones, and for building grammars.

    One large search runs at a time, and one large grammar is built. That bounds their memory.
    Building is Python, which holds the GIL. So while `is_busy` it sleeps for most of the time.
    """

    def __init__(self, most_calls: int, is_busy: Callable[[], bool]) -> None:
        self._ordinary = ThreadPoolExecutor(local_workers(None).count + 1)
        self._large = ThreadPoolExecutor(1)
        self._grammars = ThreadPoolExecutor(most_calls)
        self.is_busy = is_busy
        self.slow_turn = threading.Lock()
        self.quick: set[_Throttle] = set()

    async def run(self, tasks: Iterator[Task], is_large: bool) -> None:
        """Run the tasks in their pools, and the little work between them on the event loop."""
        for task in tasks:
            await self._run(task, is_large)

    async def run_apart(self, tasks: Iterator[Task], is_large: bool) -> None:
        """Run the tasks as `run` does, with the work between them in a thread too.

        That work may build a graph.
        """
        while task := await self.compile(lambda: next(tasks, None)):
            await self._run(task, is_large)

    async def compile(self, work: Callable[[], Outcome]) -> Outcome:
        """Run work that may build a grammar's graph, throttled, in a thread.

        It stops soon after this is cancelled.
        """
        return await self._paced(self._grammars, work)

    def close(self) -> None:
        """Shut the pools down without waiting, and cancel the work that is queued."""
        for pool in self._ordinary, self._large, self._grammars:
            pool.shutdown(wait=False, cancel_futures=True)

    async def _run(self, task: Task, is_large: bool) -> None:
        if is_large or task.size > _LARGEST_ORDINARY:
            await self._paced(self._large, task.run)  # its graph may have to be built again
        else:
            await asyncio.get_running_loop().run_in_executor(self._ordinary, task.run)

    async def _paced(self, pool: Executor, work: Callable[[], Outcome]) -> Outcome:
        pace = _Throttle(self)
        try:
            return await asyncio.get_running_loop().run_in_executor(pool, pace.run, work)
        finally:
            pace.is_abandoned = True


class _Throttle:
    """A throttle on one job. Quick jobs share the time evenly, so none waits for a slow one."""

    def __init__(self, pools: ThreadPools) -> None:
        self._pools = pools
        self.is_abandoned = False
        self._has_turn = False
        self._began = self._rested = 0.0

    def run(self, work: Callable[[], Outcome]) -> Outcome:
        self._began = self._rested = time.thread_time()
        try:
            with paced(self._rest):
                outcome = work()
            self._rest()  # for all since its last loop
            return outcome
        finally:
            self._pools.quick.discard(self)
            if self._has_turn:
                self._pools.slow_turn.release()

    def _rest(self) -> None:
        pools = self._pools
        now = time.thread_time()
        if (worked := now - self._rested) < _SLICE_SECONDS:
            return
        if is_slow := now - self._began > _QUICK_SECONDS:
            pools.quick.discard(self)
        else:
            pools.quick.add(self)
        while is_slow and not (self._has_turn or self.is_abandoned):
            self._has_turn = pools.slow_turn.acquire(timeout=0.2)
        if self.is_abandoned:
            raise CancelledError
        share = (_BUSY_SHARE if pools.is_busy() else 1) / (1 if is_slow else len(pools.quick))
        time.sleep(min(worked, 5 * _SLICE_SECONDS) * (1 / share - 1))
        self._rested = time.thread_time()
