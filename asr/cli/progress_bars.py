"""Progress bars on standard error, for loops in any thread and at any depth."""

import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from asr.support.progress import DISPLAY_THREAD

if TYPE_CHECKING:
    from rich.live import Live
    from rich.table import Table

_TICK_SECONDS = 0.1
_MOST_BARS = 8


@dataclass(eq=False)
class _Loop:
    description: str
    total: int
    done: int = 0
    began: float = field(default_factory=time.monotonic)


class Bars:
    """Progress bars, which one thread draws for the loops that have lasted `delay` seconds.

    The loops only count. So quick work shows nothing, and does not wait for rich to load.
    """

    def __init__(self, delay: float = 0.5) -> None:
        self._delay = delay
        self._loops: list[_Loop] = []
        self._screen = threading.RLock()
        self._live: Live | None = None
        self._written = 0.0

    def track(self, items: Iterable[Any], description: str, total: int) -> Iterator[Any]:
        """Yield `items`, counting them for a progress bar."""
        loop = _Loop(description, total)
        self._loops.append(loop)
        try:
            for item in items:
                yield item
                loop.done += 1
        finally:
            self._loops.remove(loop)

    @contextmanager
    def drawing(self) -> Iterator[None]:
        """Keep the bars up to date while the block runs, and leave no trace of them."""
        finished = threading.Event()

        def draw() -> None:
            with suppress(OSError):  # the terminal has gone
                while not finished.wait(_TICK_SECONDS):
                    self._draw()

        thread = threading.Thread(target=draw, name=DISPLAY_THREAD, daemon=True)
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()
            self._erase()

    @contextmanager
    def hidden(self) -> Iterator[None]:
        """Take the bars off the terminal while the block writes to it."""
        with self._screen:
            self._erase()
            yield
            self._written = time.monotonic()

    def _erase(self) -> None:
        if self._live:
            live = self._live
            self._live = None
            with suppress(OSError):
                live.stop()

    def _draw(self) -> None:
        now = time.monotonic()
        loops = [
            loop
            for loop in self._loops.copy()
            if loop.total > 1 and now - loop.began >= self._delay
        ]
        with self._screen:
            table = _table(loops[:_MOST_BARS], now) if loops else None
            if table is None:
                self._erase()
            elif self._live:
                self._live.update(table, refresh=True)
            elif now - self._written > 2 * _TICK_SECONDS:  # scrolling lines are progress enough
                self._live = _show(table)


def _show(table: "Table") -> "Live":
    from rich.console import Console
    from rich.live import Live

    live = Live(
        table,
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    live.start(refresh=True)
    live.console.show_cursor()  # or a killed process would leave it hidden
    return live


def _table(loops: list[_Loop], now: float) -> "Table":
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    table = Table.grid(padding=(0, 1))
    for loop in loops:
        minutes, seconds = divmod(int(now - loop.began), 60)
        table.add_row(
            Text(loop.description, no_wrap=True),
            ProgressBar(loop.total, loop.done, width=30),
            Text(f"{loop.done / loop.total:4.0%} {minutes}:{seconds:02}", no_wrap=True),
        )
    return table
