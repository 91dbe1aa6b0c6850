"""Bytes that arrive in any pieces, as samples. A WAV header is obeyed, and other formats named."""

import io
import struct
from typing import Any

import numpy as np
import soundfile

from asr.audio.containers.signatures import (
    HEAD_BYTES,
    WAV,
    find_container,
    has_audio_header,
    starts_with_aac,
)
from asr.audio.downmix import check_channel
from asr.audio.libsndfile import PCM16_STEP
from asr.support.arrays import Array
from asr.support.errors import DataError

SAMPLE_BYTES = {"PCM_S8": 1, "PCM_U8": 1, "ULAW": 1, "ALAW": 1, "PCM_16": 2, "PCM_24": 3}
SAMPLE_BYTES |= {"PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
PCM16 = {"format": "RAW", "subtype": "PCM_16", "endian": "LITTLE", "channels": 1}

_SIGNATURE_BYTES, _HEADER_BYTES = 12, 1 << 20
_RATES = range(4000, 384_001)
_NOTHING = np.empty(0, np.float32)


class PcmReader:
    """`layout` is soundfile's for audio without a header, or None if that is not expected.

    It is replaced by that of a WAV header, whatever length that states. `name` is for errors.
    """

    def __init__(
        self, layout: dict[str, Any] | None, name: str, channel: int | None = None
    ) -> None:
        self.layout, self._name, self._channel = layout, name, channel
        self.has_begun = False  # until then, the layout may be about to change
        self._pending = bytearray()
        self._head: bytes | None = b""  # kept, since MP3 is known only by its third frame

    def feed(self, data: bytes, last: bool = False) -> Array:
        """The mono float32 samples that `data` completes."""
        self._pending += data
        if not self.has_begun:
            if not self._begin(last):
                return _NOTHING
            data = bytes(self._pending)
        if self._head is not None:
            self._refuse_container(self._head + data[:HEAD_BYTES])
        layout = self.layout
        if layout is None or layout["subtype"] not in SAMPLE_BYTES:
            found = f"WAV with {layout['subtype']}" if layout and self._head is None else None
            raise self._not_pcm(found)
        check_channel(self._channel or 0, layout["channels"], self._name)
        frame = SAMPLE_BYTES[layout["subtype"]] * layout["channels"]
        whole = bytes(self._pending[: len(self._pending) // frame * frame])
        del self._pending[: len(whole)]
        if not whole or layout.items() >= PCM16.items():
            return np.frombuffer(whole, "<i2") * PCM16_STEP
        described = layout | {"samplerate": 1}  # which may be a fraction, and does not matter here
        block, _ = soundfile.read(io.BytesIO(whole), dtype="float32", always_2d=True, **described)
        return block.mean(axis=1) if self._channel is None else block[:, self._channel]

    def _begin(self, last: bool) -> bool:
        """Take any header off the pending bytes. Says whether enough have come to tell."""
        if not WAV.signature.match(self._pending):
            self.has_begun = last or len(self._pending) >= _SIGNATURE_BYTES
            return self.has_begun
        start = _SIGNATURE_BYTES
        while len(chunk := self._pending[start : start + 8]) == 8 and chunk[:4] != b"data":
            size = int.from_bytes(chunk[4:], "little")
            start += 8 + max(size + size % 2, _HEADER_BYTES * (chunk[0] < ord(" ")))
        if len(chunk) < 8 and start < _HEADER_BYTES and not last:
            return False
        header = bytes(self._pending[:start]) + b"data" + struct.pack("<I", 512) + bytes(512)
        try:
            about = soundfile.info(io.BytesIO(header)) if len(chunk) == 8 else None
        except soundfile.LibsndfileError:
            about = None
        if about is None or about.samplerate not in _RATES:
            raise DataError(f"{self._name}: its WAV header is damaged, or is not of PCM")
        described = {"channels": about.channels, "subtype": about.subtype}
        self.layout = PCM16 | described | {"samplerate": about.samplerate}
        del self._pending[: start + 8]
        self.has_begun, self._head = True, None
        return True

    def _refuse_container(self, head: bytes) -> None:
        if has_audio_header(head):
            container = find_container(head)
            frames = "AAC" if starts_with_aac(head) else "MP3" if head[0] in b"I\xff" else None
            raise self._not_pcm(container.label if container else frames)
        self._head = head if len(head) < HEAD_BYTES else None

    def _not_pcm(self, found: str | None) -> DataError:
        what = f"is {found}, but " if found else "has no header that is known, and "
        return DataError(
            f"{self._name} {what}live audio must be PCM, mu-law or A-law; "
            + ("" if found or self.layout else "give --raw s16le:8000 or the like, or ")
            + "convert it with 'ffmpeg -i INPUT -f wav -'"
        )
