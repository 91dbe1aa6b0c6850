"""The scheduler: where a call's work runs, so that costly work holds up no ordinary call.

    Work                                        Runs in
    an ordinary search                          one of a pool of threads, about one for each core
    a large search                              one thread, which bounds their memory
    building a small grammar's graph            one thread
    building a large grammar's graph            one process, of low priority
    reading settings; scoring a long message    any free thread

Searches are compiled code, which releases the GIL. Building a graph is Python, which holds it, and
a large graph takes most of a second. In a thread, that would slow every call.
"""

import asyncio
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from asr.live.decoders.base import Task
from asr.live.server.background.pool import WorkerPool
from asr.live.server.background.worker import GraphJob
from asr.live.server.call import Call, is_large_request
from asr.live.server.models import ServedModels
from asr.live.server.settings import CallSettings
from asr.recognizer.base import Recognizer
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.decoding.graphs import SearchGraphs
from asr.recognizer.request import Request
from asr.support.parallel.workers import local_workers

_LARGEST_ORDINARY_TASK = 100  # as `Task.size`: twenty seconds with five alternatives


class _Search(NamedTuple):
    """What a call searches: the `recognizer` that its `language` picks, and its request."""

    language: str | None
    recognizer: Recognizer
    request: Request
    is_large: bool


def _search_of(call: Call) -> _Search:
    return _Search(call.settings.language, call.recognizer, call.request, call.is_large)


class Scheduler:
    """The runner of all the work of calls that is too long for the event loop.

    `served` holds the server's own type, length and grammar.
    """

    def __init__(self, models: ServedModels, served: Request, most_calls: int) -> None:
        self._models = models
        self._served = served
        self._ordinary_searches = ThreadPoolExecutor(local_workers(None).count + 1)
        self._large_searches = ThreadPoolExecutor(1)
        self._small_grammars = ThreadPoolExecutor(1)
        self._large_grammars = WorkerPool(models, served, 1)
        self._other_work = ThreadPoolExecutor(most_calls)
        self._turn_to_build = asyncio.Lock()
        self._building: asyncio.Task[None] | None = None

    async def start_call(self, defaults: CallSettings, changes: dict[str, Any]) -> Call:
        """Start a call with a client's `changes`. Raises ConfigError if one is invalid."""
        settings = defaults.changed(changes)
        await self._prepare(settings)
        loop = asyncio.get_running_loop()
        return await loop.run_in_executor(
            self._other_work, Call, self._models, self._served, settings
        )

    async def configure(self, call: Call, changes: dict[str, Any]) -> None:
        """Apply a client's `changes` to its call. Raises ConfigError if one is invalid."""
        settings = call.settings.changed(changes)
        if settings != call.settings:
            await self._prepare(settings)
            await self.run_apart(call, call.configure(settings))

    async def run(self, call: Call, tasks: Iterator[Task]) -> None:
        """Run a call's tasks in threads, and the little work between them on the event loop."""
        for task in tasks:
            await self._run_task(task, _search_of(call))

    async def run_apart(self, call: Call, tasks: Iterator[Task]) -> None:
        """Run a call's tasks as `run` does, with the work between them in a thread too."""
        # New settings replace this before the tasks of the old ones are run.
        search = _search_of(call)
        await self._build_graph(search)
        loop = asyncio.get_running_loop()
        while task := await loop.run_in_executor(self._other_work, next, tasks, None):
            await self._run_task(task, search)

    async def close(self) -> None:
        """Cancel the work that is queued, and stop the process. It waits for no thread."""
        pools = (
            self._ordinary_searches,
            self._large_searches,
            self._small_grammars,
            self._other_work,
        )
        for pool in pools:
            pool.shutdown(wait=False, cancel_futures=True)
        if self._building:
            self._building.cancel()
            await asyncio.wait([self._building])
        await self._large_grammars.close()

    async def _run_task(self, task: Task, search: _Search) -> None:
        await self._build_graph(search)  # the cache may have dropped it
        pool = self._ordinary_searches
        if search.is_large or task.size > _LARGEST_ORDINARY_TASK:
            pool = self._large_searches
        await asyncio.get_running_loop().run_in_executor(pool, task.run)

    async def _prepare(self, settings: CallSettings) -> None:
        """Check a client's settings against the limits, and build the graph that they need."""
        recognizer = self._models.pick(settings.language).recognizer
        grammar = recognizer.grammar
        loop = asyncio.get_running_loop()
        request = await loop.run_in_executor(
            self._other_work, settings.request, grammar, self._served
        )
        is_large = is_large_request(request, self._served, grammar)
        await self._build_graph(_Search(settings.language, recognizer, request, is_large))

    async def _build_graph(self, search: _Search) -> None:
        """Put a request's graph in the recogniser's cache, unless it is there."""
        language, recognizer, request, is_large = search
        if not isinstance(recognizer, HmmRecognizer):  # the others have no graphs
            return
        graphs = recognizer.graphs
        if graphs.has(request):
            return
        if not is_large:
            loop = asyncio.get_running_loop()
            await loop.run_in_executor(self._small_grammars, graphs.of_request, request)
            return
        # A call that ends leaves the queue. But a build that has begun is shielded, since stopping
        # it would kill the process, which takes longer to start than a graph takes to build.
        await self._turn_to_build.acquire()
        job = GraphJob(language, request)
        self._building = asyncio.create_task(self._build_in_process(graphs, job))
        self._building.add_done_callback(self._end_turn)
        await asyncio.shield(self._building)

    async def _build_in_process(self, graphs: SearchGraphs, job: GraphJob) -> None:
        if not graphs.has(job.request):  # a call before this one may have asked for the same
            compiled = await self._large_grammars.compile(job)
            graphs.keep(job.request, compiled)

    def _end_turn(self, building: asyncio.Task[None]) -> None:
        self._turn_to_build.release()
        if not building.cancelled():
            building.exception()  # or asyncio would log an error whose call has gone
