"""Finding the segments between pauses in audio that is still arriving, by its level alone."""

from collections.abc import Iterator

import numpy as np

from asr.segmentation.pauses import ABOVE_FLOOR_DB, BLOCK_SECONDS, MARGIN_BLOCKS, loud_threshold
from asr.support import limits
from asr.support.arrays import Array

_PAUSE_BLOCKS = 14
_MEMORY_BLOCKS = 60  # of quiet, kept to say how quiet the line is
_MOST_BLOCKS = round(limits.LIVE_STRING_SECONDS / BLOCK_SECONDS)
_DIGITAL_SILENCE_DB = -150


class OnlineVad:
    """It judges block by block, so the segments do not depend on how the audio is cut up."""

    def __init__(self, rate: float) -> None:
        self._size = round(BLOCK_SECONDS * rate)
        self._rest = np.empty(0, np.float32)
        self._blocks: list[Array] = []
        self._levels: list[float] = []
        self._dropped = 0  # blocks before those
        self._earlier_peak, self._peak_age = -np.inf, 0

    def feed(self, samples: Array, last: bool) -> Iterator[tuple[int, Array]]:
        """Each segment that has now ended: the number of its first sample, and its samples."""
        samples = np.concatenate([self._rest, samples])
        whole = len(samples) // self._size * self._size
        self._rest = samples[whole:]
        for block in samples[:whole].reshape(-1, self._size):
            self._add(block)
            loud, count = self._loud_blocks(), len(self._blocks)
            if not len(loud):
                self._drop(max(0, count - _MEMORY_BLOCKS))
            elif count - 1 - loud[-1] >= _PAUSE_BLOCKS or count >= _MOST_BLOCKS:
                yield self._take(loud)
        if last and len(self._rest):
            self._blocks.append(self._rest)  # too short for its level to mean much
        if last and len(loud := self._loud_blocks()):
            yield self._take(loud)

    def _add(self, block: Array) -> None:
        self._blocks.append(block.copy())
        self._levels.append(10 * np.log10(block.var(dtype=np.float64) + 1e-30))
        self._peak_age += 1

    def _loud_blocks(self) -> Array:
        levels = np.array(self._levels)
        sounding = levels[levels > _DIGITAL_SILENCE_DB]
        if not len(sounding) or sounding.max() < sounding.min() + ABOVE_FLOOR_DB:
            return np.empty(0, np.int64)
        # The last string sets the scale for a while, so that a breath after it is not a new one.
        peak = max(
            sounding.max(), self._earlier_peak if self._peak_age < _MEMORY_BLOCKS else -np.inf
        )
        return np.flatnonzero(levels > loud_threshold(sounding.min(), peak))

    def _take(self, loud: Array) -> tuple[int, Array]:
        start = max(0, int(loud[0]) - MARGIN_BLOCKS)
        end = min(len(self._blocks), int(loud[-1]) + 1 + MARGIN_BLOCKS)
        segment = (self._dropped + start) * self._size, np.concatenate(self._blocks[start:end])
        self._earlier_peak, self._peak_age = max(self._levels), 0
        self._drop(end)
        return segment

    def _drop(self, count: int) -> None:
        del self._blocks[:count], self._levels[:count]
        self._dropped += count
