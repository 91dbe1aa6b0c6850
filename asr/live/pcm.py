"""Incremental decoding of PCM or WAV bytes to samples. Any other format is refused by name."""

import io
import re
import struct
from collections.abc import Iterator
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
from asr.audio.decoders.libsndfile import PCM16_STEP
from asr.audio.downmix import check_channel
from asr.support.arrays import Array
from asr.support.errors import DataError

SAMPLE_BYTES = {
    "PCM_S8": 1,
    "PCM_U8": 1,
    "ULAW": 1,
    "ALAW": 1,
    "PCM_16": 2,
    "PCM_24": 3,
    "PCM_32": 4,
    "FLOAT": 4,
    "DOUBLE": 8,
}
PCM16 = {"format": "RAW", "subtype": "PCM_16", "endian": "LITTLE", "channels": 1}

_SIGNATURE_BYTES = 12
_CHUNK_HEAD_BYTES = 8  # a WAV chunk's name and size
_HEADER_BYTES = 1 << 20
_RATES = range(4000, 384_001)
_METADATA = re.compile(rb"LIST|id3 |ID3 |cue |smpl|bext|iXML|_PMX|PEAK|JUNK|fact")
_ENDLESS = 1 << 62


class PcmReader:
    """An incremental decoder of raw PCM or WAV bytes, which may arrive in pieces of any size.

    `layout` is soundfile's format for audio without a header, or None if that is not expected. A
    WAV header replaces it, at the start of the bytes, of a piece, or of what follows a WAV file.
    Other bytes after a WAV file are taken as audio that its header left uncounted. `name` is for
    errors.
    """

    def __init__(
        self, layout: dict[str, Any] | None, name: str, channel: int | None = None
    ) -> None:
        self.layout = layout
        self._name = name
        self._channel = channel
        self._pending = bytearray()
        self._audio_bytes = 0  # still to come, before the next header
        self._skipped_bytes = 0
        self._head: bytes | None = b""  # kept, since MP3 is known only by its third frame

    def feed(self, data: bytes, last: bool = False) -> Iterator[Array]:
        """Yield the mono float32 samples that `data` completes.

        Each block is at the rate that `layout` has when it is yielded.
        """
        if WAV.signature.match(data):
            self._pending = bytearray()
            self._audio_bytes = 0
            self._skipped_bytes = 0
        self._pending += data
        while True:
            if self._skipped_bytes:
                self._skipped_bytes -= len(self._take(self._skipped_bytes))
            if not self._pending:
                return
            if not self._audio_bytes:
                if not self._read_header(last):
                    return
                continue
            layout = self._checked_layout()
            frame = SAMPLE_BYTES[layout["subtype"]] * layout["channels"]
            if self._audio_bytes < frame:  # it ends inside one
                self._skipped_bytes = self._audio_bytes
                self._audio_bytes = 0
                continue
            frames = min(len(self._pending), self._audio_bytes) // frame
            whole = self._take(frames * frame)
            if not whole:
                return
            self._audio_bytes -= len(whole)
            if self._head is not None:
                self._refuse_container(self._head + whole[:HEAD_BYTES])
            yield self._samples(whole, layout)

    def _take(self, count: int) -> bytes:
        taken = bytes(self._pending[:count])
        del self._pending[:count]
        return taken

    def _checked_layout(self) -> dict[str, Any]:
        layout = self.layout
        if layout is None:
            self._refuse_container(bytes(self._pending))
        if layout is None or layout["subtype"] not in SAMPLE_BYTES:
            found = f"WAV with {layout['subtype']}" if layout and self._head is None else None
            raise self._not_pcm(found)
        check_channel(self._channel or 0, layout["channels"], self._name)
        return layout

    def _samples(self, data: bytes, layout: dict[str, Any]) -> Array:
        if layout.items() >= PCM16.items():
            return np.frombuffer(data, "<i2") * PCM16_STEP
        described = layout | {"samplerate": 1}  # which may be a fraction, and does not matter here
        block, _ = soundfile.read(io.BytesIO(data), dtype="float32", always_2d=True, **described)
        return block.mean(axis=1) if self._channel is None else block[:, self._channel]

    def _read_header(self, last: bool) -> bool:
        """Find what the pending bytes start with. Says whether enough have come to tell."""
        pending = self._pending
        if len(pending) <= _SIGNATURE_BYTES and not last:
            return False
        padding = int(pending[0] == 0)  # after a chunk of odd length
        if WAV.signature.match(pending, padding):
            self._take(padding)
            return self._read_wav_header(last)
        if self._head is None and _METADATA.match(pending, padding):
            chunk = pending[padding : padding + _CHUNK_HEAD_BYTES]
            self._skipped_bytes = padding + _CHUNK_HEAD_BYTES + _chunk_size(chunk)
        else:
            self._audio_bytes = _ENDLESS
        return True

    def _read_wav_header(self, last: bool) -> bool:
        start = _SIGNATURE_BYTES
        while True:
            chunk = self._pending[start : start + _CHUNK_HEAD_BYTES]
            name = chunk[:4]
            is_whole = len(chunk) == _CHUNK_HEAD_BYTES
            if not is_whole or name == b"data":
                break
            is_damaged = not name.isascii() or name[0] == 0
            size = _HEADER_BYTES if is_damaged else _chunk_size(chunk)
            start += _CHUNK_HEAD_BYTES + size + size % 2
        if not is_whole and start < _HEADER_BYTES and not last:
            return False
        # soundfile describes only a whole file, so the header is given a little silence.
        header = self._take(start) + b"data" + struct.pack("<I", 512) + bytes(512)
        self._take(_CHUNK_HEAD_BYTES)
        try:
            about = soundfile.info(io.BytesIO(header)) if is_whole else None
        except soundfile.LibsndfileError:
            about = None
        if about is None or about.samplerate not in _RATES:
            raise DataError(f"{self._name}: its WAV header is damaged, or is not of PCM")
        described = {"channels": about.channels, "subtype": about.subtype}
        self.layout = PCM16 | described | {"samplerate": about.samplerate}
        self._audio_bytes = _chunk_size(chunk) or _ENDLESS
        self._head = None
        return True

    def _refuse_container(self, head: bytes) -> None:
        if has_audio_header(head):
            raise self._not_pcm(_format_name(head))
        self._head = head if len(head) < HEAD_BYTES else None

    def _not_pcm(self, found: str | None) -> DataError:
        what = f"is {found}, but " if found else "has no header that is known, and "
        remedy = "convert it with 'ffmpeg -i INPUT -f wav -'"
        if not (found or self.layout):
            remedy = f"give --raw s16le:8000 or the like, or {remedy}"
        return DataError(f"{self._name} {what}live audio must be PCM, mu-law or A-law; {remedy}")


def _format_name(head: bytes) -> str | None:
    """Name the format of audio that starts with `head`, if it is known."""
    if container := find_container(head):
        return container.label
    if starts_with_aac(head):
        return "AAC"
    if head.startswith((b"I", b"\xff")):  # an ID3 tag, or a frame
        return "MP3"
    return None


def _chunk_size(start: bytearray) -> int:
    return int.from_bytes(start[4:8], "little")
