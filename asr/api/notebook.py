"""Progress bars in a Jupyter notebook: one display that is written over, and emptied at the end."""

import html
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from asr.support import progress

_REDRAW_SECONDS = 0.5


@contextmanager
def progress_in_notebook() -> Iterator[None]:
    """Show progress bars for the block's loops in a notebook. Elsewhere it does nothing."""
    ipython = sys.modules.get("IPython")
    if not (ipython and hasattr(ipython.get_ipython(), "kernel")):
        yield
        return
    handle = sys.modules["IPython.display"].display({}, raw=True, display_id=True)
    bars = _NotebookBars(handle)
    progress.set_display(bars.track)
    try:
        yield
    finally:
        progress.set_display(None)
        bars.close()


class _NotebookBars:
    def __init__(self, handle: Any) -> None:
        self._handle = handle
        self._lock = threading.Lock()
        self._lines: dict[object, str] = {}
        self._drawn = 0.0

    def track(self, items: Iterable[Any], description: str, total: int) -> Iterator[Any]:
        key = object()
        label = html.escape(progress.named(description))
        try:
            self._show(key, f'<progress value="0" max="{total}"></progress> {label}')
            for done, item in enumerate(items, 1):
                yield item
                self._show(key, f'<progress value="{done}" max="{total}"></progress> {label}')
        finally:
            with self._lock:
                self._lines.pop(key, None)

    def close(self) -> None:
        with self._lock:
            self._handle.update({"text/plain": ""}, raw=True)
            self._drawn = float("inf")  # an interrupted thread may still be in a loop

    def _show(self, key: object, line: str) -> None:
        with self._lock:
            self._lines[key] = line
            if time.monotonic() - self._drawn > _REDRAW_SECONDS:
                self._drawn = time.monotonic()
                self._handle.update({"text/html": "<br>".join(self._lines.values())}, raw=True)
