"""A cache of decoded recordings, so that their segments need no more decoding."""

import errno
import os
import tempfile
import threading
import weakref
from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Protocol

import numpy as np

from asr.audio.resample import soxr_blocks
from asr.support.arrays import Array
from asr.support.errors import DataError

BLOCK_SAMPLES = 1 << 19

_MEMORY_BYTES = 1 << 24
_SPOOL_BYTES = 1 << 30


class Frames(Protocol):
    """Audio of a known length, of which any part can be read."""

    @property
    def samplerate(self) -> int:
        """The sample rate in Hz."""

    @property
    def channels(self) -> int:
        """The number of channels."""

    @property
    def frames(self) -> int:
        """The length in sample frames, each of which has one sample for every channel."""

    def read_blocks(self, frames: range) -> Iterator[Array]:
        """Yield these sample frames in float32 blocks of (frames, channels)."""


class Spool:
    """An append-only store of bytes, in memory until it grows large and then in a temporary file.

    The file has no name, and so is never left behind.
    """

    def __init__(self) -> None:
        # Closing a buffered file in a forked child would move the parent's position.
        self._file = tempfile.SpooledTemporaryFile(_MEMORY_BYTES, buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        self.size = 0
        self.is_broken = False

    def append(self, data: bytes) -> int:
        """Store `data`, and return its offset."""
        with self._lock:
            try:
                self._file.seek(self.size)
                self._file.write(data)
                if self._file.seek(0, os.SEEK_END) < self.size + len(data):
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            except OSError as error:
                self.is_broken = True
                raise DataError(
                    f"{tempfile.gettempdir()}: cannot hold decoded audio ({error.strerror}); "
                    "make room there, or set TMPDIR"
                ) from None
            self.size += len(data)
            return self.size - len(data)

    def read(self, offset: int, count: int) -> bytearray:
        """Read `count` bytes at `offset`."""
        with self._lock:
            self._file.seek(offset)
            return bytearray(self._file.read(count))


class DecodedAudio:
    """Decoded samples that are stored in a `Spool`, and read as `Frames`. Threads may share it.

    It is filled from `blocks` of (frames, channels).
    """

    def __init__(self, blocks: Iterable[Array], rate: int, channels: int, spool: Spool) -> None:
        self.samplerate = rate
        self.channels = channels
        self._spool = spool
        self._starts = [0]
        self._offsets = []
        for block in blocks:
            self._offsets.append(spool.append(block.astype(np.float32, copy=False).tobytes()))
            self._starts.append(self._starts[-1] + len(block))
        self.frames = self._starts[-1]

    def read_blocks(self, frames: range) -> Iterator[Array]:
        """Yield these frames, or as many as there are, in float32 blocks of (frames, channels)."""
        position = frames.start
        width = 4 * self.channels
        while position < min(frames.stop, self.frames):
            index = bisect_right(self._starts, position) - 1
            count = min(frames.stop, self._starts[index + 1]) - position
            offset = self._offsets[index] + (position - self._starts[index]) * width
            data = self._spool.read(offset, count * width)
            yield np.frombuffer(data, np.float32).reshape(count, self.channels)
            position += count

    def resampled(self, rate: int) -> Iterator[Array]:
        """Yield the whole recording in blocks, resampled to `rate` Hz."""
        blocks = self.read_blocks(range(self.frames))
        return soxr_blocks(blocks, self.samplerate, rate, (self.channels,))


class DecodedStore:
    """A thread-safe cache of the recordings that were decoded most recently.

    When a spool is full, the recordings in the one before it are forgotten.
    """

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        """Forget every recording."""
        self._lock = threading.Lock()
        self._spool = Spool()
        self._newer: dict[Hashable, DecodedAudio] = {}
        self._older: dict[Hashable, DecodedAudio] = {}
        self._key_locks: dict[Hashable, threading.Lock] = {}

    def find(self, key: Hashable) -> DecodedAudio | None:
        """Return the recording that is cached under `key`, or None."""
        with self._lock:
            return self._newer.get(key) or self._older.get(key)

    def get(self, key: Hashable, decode: Callable[[Spool], DecodedAudio]) -> DecodedAudio:
        """Return the recording that is cached under `key`, calling `decode` if it is missing.

        One thread decodes it while others wait. A failure is not cached.
        """
        with self._lock:
            key_lock = self._key_locks.setdefault(key, threading.Lock())
        try:
            with key_lock:
                audio = self.find(key)
                if audio is None:
                    audio = decode(self._spool_with_room())
                    with self._lock:
                        self._newer[key] = audio
                return audio
        finally:
            with self._lock:
                self._key_locks.pop(key, None)

    def _spool_with_room(self) -> Spool:
        with self._lock:
            if self._spool.is_broken:
                self._older = {}
                self._newer = {}
                self._spool = Spool()
            elif self._spool.size > _SPOOL_BYTES:
                self._older = self._newer
                self._newer = {}
                self._spool = Spool()
            return self._spool


STORE = DecodedStore()
if hasattr(os, "register_at_fork"):  # or a user's forked child would write over its parent's
    os.register_at_fork(after_in_child=STORE.clear)
