"""A forked worker's log and progress, shown by its parent as they happen."""

import itertools
import logging
import os
from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from logging.handlers import QueueHandler
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, NamedTuple

from asr.support.progress import track


class Step(NamedTuple):
    """A loop has reached its next item, or its end. `loop` is a process's ID and a number."""

    loop: tuple[int, int]
    description: str
    total: int
    ended: bool = False


class Sender(QueueHandler):
    """The child's side: a handler for its log, and a display for its progress."""

    def __init__(self, parent: Connection) -> None:
        super().__init__(SimpleQueue())  # which stays empty
        self._parent, self._numbers = parent, itertools.count()

    def enqueue(self, news: logging.LogRecord | Step, /) -> None:
        try:
            self._parent.send(news)
        except OSError:  # the parent has gone, so nobody wants the rest of the task
            raise SystemExit from None

    def track(self, items: Iterable[Any], description: str, total: int) -> Iterator[Any]:
        step = Step((os.getpid(), next(self._numbers)), description, total)
        try:
            self.enqueue(step)
            for item in items:
                yield item
                self.enqueue(step)
        finally:
            with suppress(OSError):
                self._parent.send(step._replace(ended=True))


class Receiver:
    """The parent's side. It keeps a loop of its own in step with each of the children's."""

    def __init__(self) -> None:
        self._loops: dict[tuple[int, int], Generator[int, None, None]] = {}

    def show(self, news: logging.LogRecord | Step) -> None:
        if isinstance(news, logging.LogRecord):
            logging.getLogger(news.name).handle(news)
        elif news.ended:
            self._loops.pop(news.loop).close()
        else:
            if news.loop not in self._loops:
                self._loops[news.loop] = _endless(news)
            next(self._loops[news.loop])

    def close(self) -> None:
        """End the loops of children that were stopped."""
        while self._loops:
            self._loops.popitem()[1].close()


def _endless(step: Step) -> Generator[int, None, None]:
    yield from track(itertools.count(), step.description, step.total)
