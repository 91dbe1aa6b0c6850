"""Online voice activity detection (VAD): finding speech between pauses by its level alone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from asr.audio.pauses import ABOVE_FLOOR_DB, BLOCK_SECONDS, MARGIN_BLOCKS, loud_threshold
from asr.support import limits
from asr.support.arrays import Array

_MEMORY_BLOCKS = 60  # of quiet, kept to say how quiet the line is
_MOST_BLOCKS = round(limits.LIVE_STRING_SECONDS / BLOCK_SECONDS)
_DIGITAL_SILENCE_DB = -150
_HOLD_BLOCKS = 40
_FAINT_DB = 20


class Segment(NamedTuple):
    """A stretch of a stream's audio between pauses."""

    first: int  # the number of its first sample in the stream
    samples: Array


class OnlineVad:
    """A voice activity detector for audio that is still arriving.

    It judges block by block, so the segments do not depend on how the audio is cut up.
    """

    def __init__(self, rate: float) -> None:
        self._size = round(BLOCK_SECONDS * rate)
        self._rest = np.empty(0, np.float32)
        self._blocks: list[Array] = []
        self._levels: list[float] = []
        self._floors: list[float] = []  # the lowest level shortly before each block
        self._dropped = 0  # blocks before those
        self._earlier_peak = -np.inf
        self._peak_age = 0
        self._loud = np.empty(0, np.int64)  # the indices of the loud blocks

    @property
    def is_open(self) -> bool:
        """Whether a segment of speech has begun, and has not been closed."""
        return bool(len(self._loud))

    def feed(self, samples: Array, last: bool) -> Iterator[tuple[float, bool]]:
        """Take more `samples`, and yield a pair for each block while a segment is open.

        The pair is the seconds of silence so far, and whether the segment has reached its greatest
        length. After the `last` samples the silence is infinite.
        """
        samples = np.concatenate([self._rest, samples])
        whole = len(samples) // self._size * self._size
        self._rest = samples[whole:]
        for block in samples[:whole].reshape(-1, self._size):
            self._add(block)
            self._loud = self._loud_blocks()
            count = len(self._blocks)
            if self.is_open:
                quiet_blocks = count - 1 - self._loud[-1]
                yield round(quiet_blocks * BLOCK_SECONDS, 6), count >= _MOST_BLOCKS
            else:
                self._drop(max(0, count - _MEMORY_BLOCKS))
        if last:
            self._blocks.append(self._rest)  # too short for its level to mean much
            self._loud = self._loud_blocks()
            if self.is_open:
                yield np.inf, False

    def segment(self) -> Segment:
        """Return the open segment so far, with its margins."""
        start = max(0, int(self._loud[0]) - MARGIN_BLOCKS)
        samples = np.concatenate(self._blocks[start : self._end()])
        return Segment((self._dropped + start) * self._size, samples)

    def close(self) -> None:
        """End the open segment."""
        self._earlier_peak = max(self._levels)
        self._peak_age = 0
        self._drop(self._end())
        self._loud = self._loud[:0]

    def _end(self) -> int:
        return min(len(self._blocks), int(self._loud[-1]) + 1 + MARGIN_BLOCKS)

    def _add(self, block: Array) -> None:
        self._blocks.append(block.copy())
        self._levels.append(10 * np.log10(block.var(dtype=np.float64) + 1e-30))
        self._floors.append(min(self._levels[-_HOLD_BLOCKS:]))
        self._peak_age += 1

    def _loud_blocks(self) -> Array:
        levels = np.array(self._levels)
        sounding = levels[levels > _DIGITAL_SILENCE_DB]
        if not len(sounding) or sounding.max() < sounding.min() + ABOVE_FLOOR_DB:
            return np.empty(0, np.int64)
        # The last string sets the scale for a while, so that a breath after it is not a new one.
        peak = sounding.max()
        if self._peak_age < _MEMORY_BLOCKS:
            peak = max(peak, self._earlier_peak)
        loud = np.flatnonzero(levels > loud_threshold(sounding.min(), peak))
        # A noise that began after the line's quietest moment holds a segment open only for a while,
        # if it is steady or faint.
        floors = np.minimum(self._floors, self._floors[-1])[loud]
        strong = np.flatnonzero(levels > sounding.max() - _FAINT_DB)[-1]
        holds = (levels[loud] > floors + ABOVE_FLOOR_DB) & (loud <= strong + _HOLD_BLOCKS)
        return loud[: 1 + np.flatnonzero(holds).max(initial=0)]

    def _drop(self, count: int) -> None:
        del self._blocks[:count]
        del self._levels[:count]
        del self._floors[:count]
        self._dropped += count
