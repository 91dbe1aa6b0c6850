"""Progress reporting for long loops. Only the command line and a notebook install a display."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

DISPLAY_THREAD = "asr progress"  # the name of any thread that only draws
Item = TypeVar("Item")
Display = Callable[[Iterable[Any], str, int], Iterator[Any]]

_display: Display | None = None
_prefix = ContextVar("prefix", default="")


def set_display(display: Display | None) -> None:
    """Install a function that yields a loop's items while showing progress, from any thread."""
    global _display
    _display = display


def track(items: Iterable[Item], description: str, total: int) -> Iterator[Item]:
    """Yield `items`, of which there are `total`, showing progress if a display is installed."""
    return _display(items, description, total) if _display else iter(items)


@contextmanager
def working_on(name: str) -> Iterator[None]:
    """Set the name that `named` puts before this thread's log lines, to tell them from others'."""
    token = _prefix.set(f"{name}: " if name else "")
    try:
        yield
    finally:
        _prefix.reset(token)


def named(message: str) -> str:
    """Prefix `message` with the name that `working_on` set, if any."""
    return _prefix.get() + message
