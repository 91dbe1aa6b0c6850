"""What libsndfile does not tell or mend in a WAV header: the length of the data."""

import io
import struct
from typing import BinaryIO, NamedTuple

# Recorders that cannot seek back leave 0, or a value near 2**31 or 2**32, as the length.
_PLACEHOLDERS = (range(0x7FFF0000, 0x80001000), range(0xFFFF0000, 1 << 32))
_METADATA_CHUNKS = (b"LIST", b"id3 ", b"ID3 ")
_MOST_CHUNKS = 100


class WavLayout(NamedTuple):
    """Where a WAV file's data lies, in bytes. `declared` is None if the header does not say."""

    offset: int
    declared: int | None
    present: int
    rate: int
    mono_pcm16: bool


def wav_layout(file: BinaryIO, size: int) -> WavLayout | None:
    """The layout of a file of `size` bytes, or None if it is not a RIFF WAV file."""
    file.seek(0)
    head = file.read(12)
    if head[:4] != b"RIFF" or head[8:] != b"WAVE":
        return None
    offset, rate, mono_pcm16 = 12, 0, False
    for _ in range(_MOST_CHUNKS):
        chunk = file.read(24)
        if len(chunk) < 8:
            break
        kind, length = struct.unpack_from("<4sI", chunk)
        offset += 8
        if kind == b"fmt " and len(chunk) == 24:
            tag, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", chunk, 8)
            mono_pcm16 = (tag, channels, bits) == (1, 1, 16) and 0 < rate < 1 << 31
        elif kind == b"data":
            unset = length == 0 and chunk[8:12] not in _METADATA_CHUNKS
            unset = unset or length in _PLACEHOLDERS[0] or length in _PLACEHOLDERS[1]
            return WavLayout(offset, None if unset else length, size - offset, rate, mono_pcm16)
        offset += length + length % 2
        file.seek(offset)
    return None


class MendedWav(io.RawIOBase):
    """A view of a streamed WAV file in which the header gives the true lengths."""

    def __init__(self, file: BinaryIO, layout: WavLayout) -> None:
        self._file = file
        file.seek(0)
        self._header = bytearray(file.read(layout.offset))
        for place, length in (
            (4, layout.offset + layout.present - 8),
            (layout.offset - 4, layout.present),
        ):
            struct.pack_into("<I", self._header, place, min(length, 0xFFFFFFFF))
        file.seek(0)

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._file.seek(offset, whence)

    def read(self, size: int = -1) -> bytes:
        start = self._file.tell()
        data = self._file.read(size)
        mended = self._header[start : start + len(data)]
        return bytes(mended) + data[len(mended) :]

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)
