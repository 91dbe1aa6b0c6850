"""What libsndfile only guesses about MP3: whether a file is one, and how long it is."""

import os
from typing import Any, BinaryIO

ID3_SIGNATURES = (b"ID3\x02", b"ID3\x03", b"ID3\x04")

_MPEG1_KILOBITS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG2_KILOBITS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_RATES = {3: (44100, 48000, 32000), 2: (22050, 24000, 16000), 0: (11025, 12000, 8000)}


def starts_like_mpeg(head: bytes) -> bool:
    """Whether a file starts with MPEG's sync bits, as quiet headerless audio often does too."""
    return head[:2] >= b"\xff\xe0"


def starts_with_frames(head: bytes) -> bool:
    """Whether a file's first bytes are three Layer III frames, each where the last one ends."""
    offset = 0
    for _ in range(3):
        header = head[offset : offset + 3]
        if len(header) < 3 or not starts_like_mpeg(header):
            return False
        version, layer = header[1] >> 3 & 3, header[1] >> 1 & 3
        kilobits = (_MPEG1_KILOBITS if version == 3 else _MPEG2_KILOBITS)[header[2] >> 4]
        rate_index, padding = header[2] >> 2 & 3, header[2] >> 1 & 1
        if layer != 1 or version not in _RATES or rate_index == 3 or not kilobits:
            return False
        samples = 1152 if version == 3 else 576
        offset += samples * 125 * kilobits // _RATES[version][rate_index] + padding
    return True


def lacks_length(file: BinaryIO, head: bytes) -> bool:
    """Whether `file` is MP3 whose first frame does not count the others."""
    start = 0
    if head.startswith(ID3_SIGNATURES):
        start = 10 + sum((byte & 0x7F) << 7 * place for place, byte in enumerate(head[9:5:-1]))
    file.seek(start)
    frame = file.read(64)
    return starts_like_mpeg(frame) and b"Xing" not in frame and b"Info" not in frame


class Endless:
    """A view of an MP3 file that seems far longer than it is, and so is decoded to its real end.

    libsndfile stops at a length estimated from the first frame, which can lose most of a file of
    varying bit rate.
    """

    def __init__(self, file: Any, size: int) -> None:
        self._file = file
        self._end = size * 64
        self.tell = file.tell
        file.seek(0)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if whence == os.SEEK_END:
            return self._file.seek(self._end + offset)
        return self._file.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        if self.tell() >= self._end - 128:  # where the decoder looks for an ID3v1 tag
            buffer[:] = bytes(len(buffer))
            return len(buffer)
        return self._file.readinto(buffer)
