"""How many calls a model can carry, from the processor time that it takes on this machine."""

import math
import sys
import time
from typing import NamedTuple

import numpy as np

from asr.live.listener import Listener, run_all
from asr.live.pcm import PCM16
from asr.recognizer.base import Recognizer
from asr.recognizer.request import Request
from asr.support import limits
from asr.support.arrays import Array
from asr.support.parallel.workers import single_threaded_blas

# The rest is for the network, for searches under a grammar, and for callers who finish together.
_SHARE_OF_A_CORE = 0.25
_RATE = 8000
_PIECE_SECONDS = 0.1
_GROUP_SECONDS = 1.5, 1.5, 2.0
_GAP_SECONDS = 0.5
_TRIALS = 3


class Capacity(NamedTuple):
    """The most `processes` that a server may be, and the calls that each of them carries."""

    processes: int
    calls_each: int

    @property
    def calls(self) -> int:
        """The most calls at once."""
        return self.processes * self.calls_each

    def processes_for(self, calls: int) -> int:
        """Return how many processes to start for so many calls."""
        return min(self.processes, math.ceil(calls / self.calls_each))


def capacity(recognizer: Recognizer, load: float, cores: int) -> Capacity:
    """Work out what a server can carry on so many `cores`, given its model's `call_load`."""
    calls_a_core = _SHARE_OF_A_CORE / load
    most_processes = cores if sys.platform == "linux" else 1  # only Linux shares a port out
    if recognizer.front_end.extractor.can_stream:
        # Its frames are decoded in the event loop, so a process uses one core.
        processes = most_processes
        calls_each = calls_a_core
    else:
        # It decodes in threads, so one process uses all the cores, until its event loop is full.
        calls = calls_a_core * cores
        processes = min(most_processes, math.ceil(calls / limits.CALLS_A_PROCESS))
        calls_each = calls / processes
    return Capacity(processes, max(1, min(int(calls_each), limits.CALLS_A_PROCESS)))


def call_load(recognizer: Recognizer) -> float:
    """Measure the share of a core that the model takes for one call, by timing a made-up one.

    It goes by processor time, so other work on the machine changes it little.
    """
    samples = _made_up_call()
    pieces = np.split(samples, round(len(samples) / _RATE / _PIECE_SECONDS))
    times = []
    for _ in range(_TRIALS):  # the first may load kernels, and any may be disturbed
        listener = Listener(recognizer, PCM16 | {"samplerate": _RATE}, Request(), None)
        began = time.process_time()
        with single_threaded_blas():
            for piece in pieces:
                run_all(listener.hear(piece))
            run_all(listener.finish())
        times.append(time.process_time() - began)
    seconds = max(min(times), time.get_clock_info("process_time").resolution)
    return seconds * _RATE / len(samples)


def _made_up_call() -> Array:
    """Make noise with the rhythm of a phone number, which costs a front end what speech does."""
    parts = []
    for seconds in _GROUP_SECONDS:
        instants = np.arange(round(seconds * _RATE)) / _RATE
        parts.append(0.1 * np.sin(2 * np.pi * instants) ** 2)
        parts.append(np.zeros(round(_GAP_SECONDS * _RATE)))
    loudness = np.concatenate(parts) + 1e-4
    noise = np.random.default_rng(0).standard_normal(len(loudness))
    return (loudness * noise).astype(np.float32)
