"""Letting a server slow down, or give up, long work in Python that holds the GIL."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_thread = threading.local()


def breathe() -> None:
    """Call this thread's `paced` callback, if it has one. Long loops should do so often."""
    if pace := getattr(_thread, "pace", None):
        pace()


@contextmanager
def paced(pace: Callable[[], None]) -> Iterator[None]:
    """Make `breathe` call `pace` in this thread during the block. `pace` may sleep or raise."""
    _thread.pace = pace
    try:
        yield
    finally:
        _thread.pace = None
