"""The server's threads. Costly work has lanes of its own, so that it holds up no ordinary call."""

import asyncio
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import TypeVar

from asr.parallel.workers import local_workers
from asr.recognizer.online.base import Task

Outcome = TypeVar("Outcome")

_LARGEST_ORDINARY = 100  # as `Task.size`: twenty seconds with five alternatives


class Lanes:
    """One large search runs at a time, which also bounds their memory."""

    def __init__(self) -> None:
        self._ordinary = ThreadPoolExecutor(local_workers(None).count + 1)
        self._large, self._grammars = ThreadPoolExecutor(1), ThreadPoolExecutor(2)

    async def run(self, tasks: Iterator[Task]) -> None:
        """Run the tasks in their lanes, and the little work between them on the event loop."""
        for task in tasks:
            await self._run(task)

    async def run_apart(self, tasks: Iterator[Task]) -> None:
        """`run`, with nothing on the event loop."""
        while task := await _in(self._ordinary, lambda: next(tasks, None)):
            await self._run(task)

    async def run_compiling(self, tasks: Iterator[Task]) -> None:
        """`run`, where the work between the tasks may `compile`."""
        while task := await self.compile(lambda: next(tasks, None)):
            await self._run(task)

    async def compile(self, work: Callable[[], Outcome]) -> Outcome:
        """Do work that may build a grammar's graph."""
        return await _in(self._grammars, work)

    def close(self) -> None:
        for lane in self._ordinary, self._large, self._grammars:
            lane.shutdown(wait=False, cancel_futures=True)

    async def _run(self, task: Task) -> None:
        await _in(self._large if task.size > _LARGEST_ORDINARY else self._ordinary, task.run)


async def _in(lane: Executor, work: Callable[[], Outcome]) -> Outcome:
    return await asyncio.get_running_loop().run_in_executor(lane, work)
