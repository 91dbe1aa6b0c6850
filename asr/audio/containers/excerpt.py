"""A file-like view of chosen byte ranges of a file."""

import os
import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

# A range of the underlying file's bytes, or bytes that stand in for some, such as a mended header.
Part = range | bytes

_SEARCH_BYTES = 1 << 18
_LONGEST_MATCH = 64


class Excerpt:
    """A read-only file-like object that joins `parts`: byte ranges of `file`, or literal bytes.

    It has no name, from which soundfile would guess the format.
    """

    def __init__(self, file: Any, parts: Sequence[Part]) -> None:
        self._file = file
        self._parts = parts
        self._starts = [0, *accumulate(map(len, parts))]
        self._data = parts[0] if len(parts) == 1 and isinstance(parts[0], bytes) else None
        self._position = 0
        self.size = self._starts[-1]

    def peek(self, offset: int, count: int) -> bytes:
        """Read up to `count` bytes at `offset`, without moving the read position."""
        if self._data is not None:
            return self._data[offset : offset + count]
        pieces = []
        stop = min(offset + count, self.size)
        while 0 <= offset < stop:
            index = bisect_right(self._starts, offset) - 1
            first = self._starts[index]
            part = self._parts[index][offset - first : stop - first]
            if isinstance(part, range):
                self._file.seek(part.start)
                pieces.append(self._file.read(len(part)))
            else:
                pieces.append(part)
            offset += len(part)
        return b"".join(pieces)

    def blocks(self) -> Iterator[bytes]:
        """Yield the whole content in consecutive blocks of bytes."""
        return (self.peek(at, _SEARCH_BYTES) for at in range(0, self.size, _SEARCH_BYTES))

    def find_all(self, pattern: re.Pattern[bytes], start: int) -> Iterator[int]:
        """Yield the offset of each match of a short `pattern`, from `start` on."""
        for offset in range(start, self.size, _SEARCH_BYTES):
            first = max(0, offset - _LONGEST_MATCH)  # a pattern may look behind
            block = self.peek(first, _SEARCH_BYTES + 2 * _LONGEST_MATCH)
            for match in pattern.finditer(block, offset - first):
                if first + match.start() < offset + _SEARCH_BYTES:
                    yield first + match.start()

    def find(self, pattern: re.Pattern[bytes], start: int) -> int:
        """Return the offset of the first match of `pattern` from `start` on, or else `size`."""
        return next(self.find_all(pattern, start), self.size)

    def read(self, count: int) -> bytes:
        """Read up to `count` bytes, and advance the read position."""
        data = self.peek(self._position, count)
        self._position += len(data)
        return data

    def readinto(self, buffer: Any) -> int:
        """Read bytes into `buffer`, and return how many were read."""
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        """Move the read position as a file's `seek` does, and return the new position."""
        origins = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self.size}
        if origins[whence] + offset >= 0:  # otherwise it stays, as a real file does
            self._position = origins[whence] + offset
        return self._position

    def tell(self) -> int:
        """Return the read position, in bytes."""
        return self._position
