"""Several processes that serve one port, since an event loop has only one core.

Linux shares the connections out among them. All that they have in common is their metrics.
"""

import asyncio
import gc
import logging
import multiprocessing
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from multiprocessing.connection import Connection
from typing import Any

from loky import cpu_count

from asr.live.server.app import Server, cannot_listen
from asr.live.server.capacity import call_load, capacity
from asr.live.server.metrics import Metrics
from asr.support.parallel.processes import interrupts_held
from asr.support.parallel.workers import local_workers
from asr.support.wording import counted

_MOST_UPLOAD_WORKERS = 4
# The event loop waits this long for the GIL after each kernel, while another thread runs Python.
_SWITCH_SECONDS = 0.0005
_ALLOCATIONS_BETWEEN_COLLECTIONS = 2000

_log = logging.getLogger(__name__)


def serve_in_processes(
    server: Server,
    host: str,
    port: int,
    ready: Callable[[int], object],
    jobs: int | None,
    most_calls: int | None,
) -> None:
    """Run the server in this process and in workers on the same port, at most `jobs` in all.

    Without `most_calls`, it takes as many calls as its costliest model can carry on its cores.
    """
    usable = cpu_count()  # which heeds a container's quota
    cores = local_workers(usable if jobs is None else jobs).count
    server.prepare(host)  # so that only this process reports a mistake, or compiles
    loads = {each.recognizer: call_load(each.recognizer) for each in server.models}
    costliest = max(loads, key=loads.__getitem__)
    load = loads[costliest]
    # More jobs than cores carry no more calls.
    calls = most_calls or capacity(costliest, load, min(cores, usable)).calls
    count = capacity(costliest, load, cores).processes_for(calls)
    _log.info("taking up to %s at once (--max-calls)", counted(calls, "call"))
    server = replace(
        server,
        most_calls=calls,
        metrics=Metrics(count, server.metrics.log_file),
        upload_workers=min(cores // count, _MOST_UPLOAD_WORKERS),
    )
    if count == 1:
        _run(server, host, port, ready)
        return
    port = asyncio.run(_unused_port(host, port))
    context = multiprocessing.get_context("spawn")
    given = {each.name: getattr(server, each.name) for each in fields(server)}
    links = {}
    workers = []
    for place in range(1, count):
        links[place], theirs = context.Pipe()
        worker = context.Process(target=_run_worker, args=(given, place, host, port, theirs))
        workers.append(worker)
        with interrupts_held(), theirs:
            worker.start()
    for link in links.values():
        with suppress(EOFError):  # which `lose` reports
            link.recv()

    def lose(place: int) -> None:
        asyncio.get_running_loop().remove_reader(links[place].fileno())
        server.metrics.close_row(place)
        _log.error("one of the server's processes ended, and its calls with it; the rest go on")

    def watch(port: int) -> None:
        for place, link in links.items():
            asyncio.get_running_loop().add_reader(link.fileno(), lose, place)
        ready(port)

    def stop_workers() -> None:
        while links:
            _, link = links.popitem()
            asyncio.get_running_loop().remove_reader(link.fileno())
            link.close()

    server.on_stop = stop_workers
    try:
        _run(server, host, port, watch)
    finally:
        for link in links.values():
            link.close()
        for worker in workers:
            worker.join()


async def _unused_port(host: str, port: int) -> int:
    """Check that a port is free by binding it alone, and return its number.

    Sockets that share a port would not notice that another server has it.
    """
    try:
        loop = asyncio.get_running_loop()
        probe = await loop.create_server(asyncio.Protocol, host, port, start_serving=False)
    except OSError as error:
        raise cannot_listen(host, port, error) from None
    async with probe:
        return int(probe.sockets[0].getsockname()[1])


def _run_worker(given: dict[str, Any], place: int, host: str, port: int, link: Connection) -> None:
    """Run the server in a worker process, until the first process closes `link` or dies."""
    server = Server(**given)
    server.metrics.place = place

    def stop() -> None:
        asyncio.get_running_loop().remove_reader(link.fileno())
        server.stop()

    def ready(_: int) -> None:
        asyncio.get_running_loop().add_reader(link.fileno(), stop)
        with suppress(OSError):
            link.send(None)

    _run(server, host, port, ready)


def _run(server: Server, host: str, port: int, ready: Callable[[int], object]) -> None:
    gc.freeze()  # a command collects seldom, but each connection leaves cycles behind
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    sys.setswitchinterval(_SWITCH_SECONDS)
    asyncio.run(server.run(host, port, ready))
