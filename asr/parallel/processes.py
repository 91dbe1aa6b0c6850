"""Forked workers, for work that comes in many short kernel calls.

Threads would pass the GIL to and fro between those calls, and gain little from a second core. A
fork starts in milliseconds, with the kernels and models that its parent has loaded.
"""

import gc
import io
import logging
import os
import pickle
import signal
import socket
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from logging.handlers import QueueHandler
from multiprocessing.connection import Connection, wait
from queue import SimpleQueue
from typing import Any, NamedTuple

from asr.parallel.blas import single_threaded_blas
from asr.parallel.relay import Receiver, Sender
from asr.parallel.workers import TASKS_AHEAD, Outcome, Task, Threads, Workers
from asr.support.errors import DataError
from asr.support.progress import DISPLAY_THREAD, set_display

_SHORT_BYTES = 4096
_PIPE_BYTES = 1 << 20  # so that a child can leave its statistics and go on


@contextmanager
def forked(
    workers: Workers, inherited: Sequence[object], lengthy: bool = False
) -> Iterator[Workers]:
    """Processes in place of `workers`, if those are threads and forking is safe.

    Functions and tasks must pickle, apart from the `inherited` objects, which must not change.
    `lengthy` tasks take seconds or more: each waits for a free worker, and reports as it goes.
    """
    if not (isinstance(workers, Threads) and workers.count > 1 and _can_fork()):
        yield workers
        return
    processes = Processes(workers.count, inherited, lengthy)
    with single_threaded_blas():
        try:
            yield processes
        finally:
            processes.stop()


def _can_fork() -> bool:
    """macOS's libraries do not survive a fork, and another thread's locks would stay locked."""
    others = [each for each in threading.enumerate() if each.name != DISPLAY_THREAD]
    return sys.platform == "linux" and len(others) == 1


class _Reply(NamedTuple):
    outcome: Any
    error: BaseException | None
    records: list[logging.LogRecord]


class Processes:
    """Of short tasks the parent does the first, so that the children start with its kernels."""

    def __init__(self, count: int, inherited: Sequence[object], lengthy: bool = False) -> None:
        self.count, self._inherited, self._lengthy = count, inherited, lengthy
        self._receiver = Receiver()
        self._places = {id(each): place for place, each in enumerate(inherited)}
        self._children: dict[Connection, int] = {}

    def map(self, function: Callable[[Task], Outcome], tasks: Iterable[Task]) -> Iterator[Outcome]:
        remaining = iter(tasks)
        if not (self._children or self._lengthy):
            for task in remaining:
                yield function(task)
                break
        finished = False
        try:
            if self._children or self._start():
                for reply in self._replies(function, remaining):
                    for record in reply.records:
                        self._receiver.show(record)
                    if reply.error:
                        raise reply.error
                    yield reply.outcome
            else:
                yield from Threads(self.count).map(function, remaining)
            finished = True
        finally:
            if not finished:  # they may be busy with tasks that nobody wants now
                self.stop()

    def stop(self) -> None:
        """End the processes. Another `map` would start new ones."""
        children, self._children = self._children, {}
        for connection, pid in children.items():
            with connection, suppress(ProcessLookupError):
                os.kill(pid, signal.SIGTERM if self._lengthy else signal.SIGKILL)
        for pid in children.values():
            with suppress(ChildProcessError):
                os.waitpid(pid, 0)
        self._receiver.close()

    def _start(self) -> bool:
        """Whether the system allowed any. It may be short of memory, processes or files."""
        with suppress(OSError):
            for _ in range(self.count):
                near, far = map(_roomy, socket.socketpair())
                with far:
                    if not (pid := os.fork()):
                        try:
                            # Left open, these would hide the parent's death from the children.
                            for connection in (near, *self._children):
                                connection.close()
                            with _unwinding_when_ended():
                                self._serve(far)
                        finally:
                            os._exit(0)
                self._children[near] = pid
        return bool(self._children)

    def _replies(self, function: object, tasks: Iterator[Any]) -> Iterator[_Reply]:
        """In the tasks' order. A busy child is sent only what fits in its pipe, so none can jam."""
        queues: dict[Connection, deque[int]] = {child: deque() for child in self._children}
        briefs = dict.fromkeys(queues, self._packed(function))
        early: dict[int, _Reply] = {}
        messages, ahead = map(self._packed, tasks), TASKS_AHEAD * self.count
        message, sent, given = next(messages, None), 0, 0
        while message or given < sent:
            child = min(queues, key=lambda each: len(queues[each]))
            if message and len(queues[child]) < self._depth(message) and sent - given < ahead:
                with _loss_explained():
                    child.send((briefs.pop(child, None), message))
                queues[child].append(sent)
                message, sent = next(messages, None), sent + 1
            elif given in early:
                yield early.pop(given)
                given += 1
            else:
                for child in _ready(each for each in queues if queues[each]):
                    with _loss_explained():
                        news = child.recv()
                    if isinstance(news, _Reply):
                        early[queues[child].popleft()] = news
                    else:
                        self._receiver.show(news)

    def _depth(self, message: bytes) -> int:
        """How many tasks a child may hold, with this one."""
        return 1 if self._lengthy or len(message) >= _SHORT_BYTES else 2

    def _serve(self, parent: Connection) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent deals with Ctrl-C
        gc.freeze()  # a collection would touch, and so copy, all of the parent's objects
        logged: SimpleQueue[logging.LogRecord] = SimpleQueue()
        sender, toolkit = Sender(parent), logging.getLogger("asr")
        set_display(sender.track if self._lengthy else None)
        toolkit.handlers = [sender if self._lengthy else QueueHandler(logged)]
        toolkit.propagate = False
        while True:
            (brief, task), outcome, error = parent.recv(), None, None
            try:
                if brief:
                    function = self._restored(brief)
                outcome = function(self._restored(task))
            except Exception as raised:
                raised.add_note(f"In a worker: {traceback.format_exc()}")
                error = raised
            records = [logged.get() for _ in range(logged.qsize())]
            parent.send_bytes(pickle.dumps(_Reply(outcome, error, records), -1))

    def _packed(self, value: object) -> bytes:
        packed = io.BytesIO()
        _Pickler(packed, self._places).dump(value)
        return packed.getvalue()

    def _restored(self, packed: bytes) -> Any:
        return _Unpickler(io.BytesIO(packed), self._inherited).load()


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO, places: dict[int, int]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self._places = places

    def persistent_id(self, value: object) -> int | None:
        return self._places.get(id(value))


class _Unpickler(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, inherited: Sequence[object]) -> None:
        super().__init__(file)
        self._inherited = inherited

    def persistent_load(self, place: int) -> object:
        return self._inherited[place]


def _roomy(end: socket.socket) -> Connection:
    end.setblocking(True)  # whatever the program's default time-out
    end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _PIPE_BYTES)
    return Connection(end.detach())


def _ready(connections: Iterable[Connection]) -> list[Any]:
    return wait(list(connections))


@contextmanager
def _unwinding_when_ended() -> Iterator[None]:
    """SIGTERM raises an exception, once and only in the block, so a task removes its drafts."""

    def end(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        sys.unraisablehook = lambda _: None  # if a destructor gets it, the next report raises it
        raise SystemExit

    signal.signal(signal.SIGTERM, end)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)


@contextmanager
def _loss_explained() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        raise DataError(
            "a worker process ended, most likely for want of memory; try with fewer jobs"
        ) from None
