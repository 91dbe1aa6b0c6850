"""Letting a server slow down, or give up, long work in Python that holds the GIL."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_thread = threading.local()


def breathe() -> None:
    """Long loops call this often. It does nothing unless the thread is `paced`."""
    if pace := getattr(_thread, "pace", None):
        pace()


@contextmanager
def paced(pace: Callable[[], None]) -> Iterator[None]:
    """Have this thread's loops call `pace`, which may sleep or raise."""
    _thread.pace = pace
    try:
        yield
    finally:
        _thread.pace = None
