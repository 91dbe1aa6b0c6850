"""Online voice activity detection (VAD): finding speech between pauses by its level alone."""

import math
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
        self.rate = rate
        self._has_ended = False
        self._last_break = 0  # the number of the block at which the sound last broke off
        self._size = round(BLOCK_SECONDS * rate)
        self._rest = np.empty(0, np.float32)
        self._blocks: list[Array] = []
        self._levels: list[float] = []
        self._is_muted: list[bool] = []
        self._floors: list[float] = []  # the lowest level shortly before each block
        self._dropped = 0  # blocks before those
        self._earlier_peak = -np.inf
        self._peak_age = 0
        self._loud = np.empty(0, np.int64)  # the indices of the loud blocks

    @property
    def is_open(self) -> bool:
        """Whether a segment of speech has begun, and has not been closed."""
        return bool(len(self._loud))

    @property
    def seconds(self) -> float:
        """How much of the stream has been judged."""
        return (self._dropped + len(self._blocks)) * self._size / self.rate

    @property
    def silence(self) -> float:
        """The seconds of silence since the open segment's last sound: infinite at the very end."""
        quiet_blocks = len(self._blocks) - 1 - self._loud[-1]
        return np.inf if self._has_ended else round(quiet_blocks * BLOCK_SECONDS, 6)

    @property
    def unbroken(self) -> float:
        """The seconds for which the open segment has had no pause, and no `mute`."""
        return (self._dropped + len(self._blocks) - self._last_break) * BLOCK_SECONDS

    def feed(self, samples: Array, last: bool) -> Iterator[bool]:
        """Take more `samples`, and yield for each block while a segment is open.

        It yields whether the segment has reached its greatest length.
        """
        samples = np.concatenate([self._rest, samples])
        whole = len(samples) // self._size * self._size
        self._rest = samples[whole:]
        for block in samples[:whole].reshape(-1, self._size):
            self._add(block)
            self._loud = self._loud_blocks()
            count = len(self._blocks)
            if not self.is_open or self.silence > MARGIN_BLOCKS * BLOCK_SECONDS:
                self._last_break = self._dropped + count
            if self.is_open:
                yield count >= _MOST_BLOCKS
            if not self.is_open:
                self._drop(max(0, len(self._blocks) - _MEMORY_BLOCKS))
        if last:
            self._has_ended = True
            self._blocks.append(self._rest)  # too short for its level to mean much
            self._loud = self._loud_blocks()
            if self.is_open:
                yield False

    def below_peak(self, seconds: float) -> Array:
        """Return by how many dB each block of the latest `seconds` is below the loudest block."""
        return max(self._levels) - np.array(self._levels[-round(seconds / BLOCK_SECONDS) :])

    def latest(self, seconds: float) -> Segment:
        """Return the latest `seconds` of audio, or as much of them as is kept."""
        start = max(0, len(self._blocks) - round(seconds / BLOCK_SECONDS))
        return Segment((self._dropped + start) * self._size, np.concatenate(self._blocks[start:]))

    def mute(self, start: float) -> None:
        """Count the sound from `start` seconds of the stream until now as silence."""
        first = max(0, math.ceil(start * self.rate / self._size) - self._dropped)
        self._is_muted[first:] = [True] * len(self._is_muted[first:])
        self._last_break = self._dropped + len(self._blocks)
        self._loud = self._loud_blocks()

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
        self._is_muted.append(False)
        self._peak_age += 1

    def _loud_blocks(self) -> Array:
        levels = np.where(self._is_muted, _DIGITAL_SILENCE_DB, self._levels)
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
        del self._is_muted[:count]
        del self._floors[:count]
        self._dropped += count
