"""The server's Prometheus metrics, and its log of results. Neither holds any recognised words."""

import json
import logging
import multiprocessing
import zlib
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from difflib import get_close_matches
from itertools import accumulate
from pathlib import Path
from typing import Any, Literal, get_args

from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)

from asr.live.server.call import Verdict

Route = Literal["call", "upload"]

_COUNTERS = {
    "calls": "Calls and uploads that were taken",
    "refusals": "Calls and uploads that got an HTTP error",
    "results": "Strings that ended, the rejected ones included",
    "rejections": "Strings that were left out, as unsure or broken off",
    "truncations": "Strings that were cut off, as by a stop or a limit",
}
_HISTOGRAMS = {
    "delay_seconds": (
        "From the message that ended a string, or the end of an upload, to its result",
        (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10),
    ),
    "confidence": ("Of each string", (0.1, 0.25, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99)),
}
# How many cells each metric has. A histogram has its buckets, one for larger values, and the sum.
_SIZES = {"open": 1, **dict.fromkeys(_COUNTERS, 1)}
_SIZES |= {name: len(bounds) + 2 for name, (_, bounds) in _HISTOGRAMS.items()}
_UNKNOWN_KEYS_LOGGED = 64

_log = logging.getLogger(__name__)


def _number_columns() -> dict[tuple[Route, str, int], int]:
    """Give each cell of each route's metrics its column in a process's row."""
    columns: dict[tuple[Route, str, int], int] = {}
    for route in get_args(Route):
        for name, size in _SIZES.items():
            for part in range(size):
                columns[route, name, part] = len(columns)
    return columns


_COLUMNS = _number_columns()


class Metrics:
    """Counters and histograms in shared memory, with a row for each of the server's `processes`.

    Each process writes the row at its own `place`.

    With a `log_file`, each result also adds a line of JSON to that.
    """

    def __init__(self, processes: int = 1, log_file: Path | None = None) -> None:
        context = multiprocessing.get_context("spawn")
        self.processes = processes
        self.place = 0
        self.log_file = log_file
        self._rows = context.RawArray("d", processes * len(_COLUMNS))
        self._unknown = context.RawArray("L", _UNKNOWN_KEYS_LOGGED)

    def add(self, route: Route, name: str, amount: float = 1, part: int = 0) -> None:
        """Add `amount` to this process's value of a metric. `part` selects a histogram's cell."""
        self._rows[self.place * len(_COLUMNS) + _COLUMNS[route, name, part]] += amount

    def total(self, route: Route, name: str, part: int = 0) -> float:
        """Sum a metric over all the processes."""
        return sum(self._rows[_COLUMNS[route, name, part] :: len(_COLUMNS)])

    def close_row(self, place: int) -> None:
        """Set to 0 the open calls and uploads of the process at `place`, which has ended."""
        for route in get_args(Route):
            self._rows[place * len(_COLUMNS) + _COLUMNS[route, "open", 0]] = 0

    def note(self, route: Route, verdict: Verdict, delay: float) -> None:
        """Record a result that came after `delay` seconds, in the metrics and any log file."""
        self.add(route, "results")
        self.add(route, "rejections", verdict.rejected)
        self.add(route, "truncations", verdict.truncated)
        for name, value in ("delay_seconds", delay), ("confidence", verdict.confidence):
            _, bounds = _HISTOGRAMS[name]
            self.add(route, name, 1, bisect_left(bounds, value))
            self.add(route, name, value, len(bounds) + 1)
        if self.log_file:
            time = datetime.now(UTC).isoformat(timespec="milliseconds")
            record = {
                "time": time,
                "route": route,
                "confidence": round(verdict.confidence, 3),
                "rejected": verdict.rejected,
                "truncated": verdict.truncated,
                "delay": round(delay, 3),
            }
            # Opened each time, so that it can be rotated. A full disk must not end the call.
            with suppress(OSError), self.log_file.open("a") as file:
                file.write(json.dumps(record) + "\n")

    def note_unknown(self, keys: Iterable[str], known: Iterable[str]) -> None:
        """Log each of a client's `keys` that is not `known`, the first time that any sends it."""
        known = set(known)
        unknown = {key[:40] for key in keys} - known
        for key in sorted(unknown):
            mark = 1 | zlib.crc32(key.encode(errors="replace"))  # never 0, which is a free place
            logged = self._unknown[:]
            if mark not in logged and 0 in logged:
                self._unknown[logged.index(0)] = mark
                nearest = get_close_matches(key, known, n=1, cutoff=0)[0]
                _log.warning("a client's key %r is passed over; the nearest is '%s'", key, nearest)

    def collect(self) -> Iterator[Metric]:
        """Yield the totals as metric families, as a collector of prometheus-client does."""
        families: dict[str, Any] = {
            "open": GaugeMetricFamily("asr_open_calls", "Those under way", labels=["route"])
        }
        for name, text in _COUNTERS.items():
            families[name] = CounterMetricFamily(f"asr_{name}", text, labels=["route"])
        for name, family in families.items():
            for route in get_args(Route):
                family.add_metric([route], self.total(route, name))
            yield family
        for name, (text, bounds) in _HISTOGRAMS.items():
            histogram = HistogramMetricFamily(f"asr_{name}", text, labels=["route"])
            for route in get_args(Route):
                *counts, total = (self.total(route, name, part) for part in range(_SIZES[name]))
                edges = [str(float(bound)) for bound in bounds] + ["+Inf"]
                buckets = list(zip(edges, accumulate(counts), strict=True))
                histogram.add_metric([route], buckets, total)
            yield histogram
