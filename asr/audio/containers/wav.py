"""Parsing WAV headers, and finding the true end of the data, which they often misstate."""

import re
import struct
from typing import NamedTuple

from asr.audio.containers.excerpt import Excerpt
from asr.audio.containers.signatures import WAV, has_audio_header_at
from asr.audio.containers.stream import CodedStream, truncated
from asr.audio.containers.tags import skip_padding

# Recorders that cannot seek back leave 0, or a value near 2**31 or 2**32, as the length.
_PLACEHOLDERS = (range(0x7FFF0000, 0x80001000), range(0xFFFF0000, 1 << 32))
_METADATA_CHUNKS = (b"LIST", b"id3 ", b"ID3 ")
_CHUNK_NAME = re.compile(rb"(?!RIFF|data)[\w ]{4}")
_MOST_CHUNKS = 100
_MOST_BYTES = 0xFFFFFFFF
_USUAL_HEADER_BYTES = 44
_MPEG_CODECS = (0x50, 0x55)  # libsndfile only guesses their length


class WavLayout(NamedTuple):
    """A WAV file's format, and the `offset` and `declared` length of its data in bytes.

    `declared` is None if the header does not say.
    """

    offset: int
    declared: int | None
    rate: int
    codec: int
    mono_pcm16: bool


def wav_layout(content: Excerpt, start: int = 0) -> WavLayout | None:
    """Parse the RIFF WAV header at `start`. Return None if there is none, or no data chunk."""
    if not WAV.signature.match(content.peek(start, 12)):
        return None
    offset = start + 12
    rate = 0
    codec = 0
    mono_pcm16 = False
    for _ in range(_MOST_CHUNKS):
        chunk = content.peek(offset, 24)
        if len(chunk) < 8:
            break
        kind, length = struct.unpack_from("<4sI", chunk)
        offset += 8
        if kind == b"fmt " and len(chunk) == 24:
            codec, channels, rate, _, _, bits = struct.unpack_from("<HHIIHH", chunk, 8)
            mono_pcm16 = (codec, channels, bits) == (1, 1, 16) and 0 < rate < 1 << 31
        elif kind == b"data":
            unset = length == 0 and chunk[8:12] not in _METADATA_CHUNKS
            unset = unset or length in _PLACEHOLDERS[0] or length in _PLACEHOLDERS[1]
            return WavLayout(offset, None if unset else length, rate, codec, mono_pcm16)
        offset += length + length % 2
    return None


def is_as_declared(content: Excerpt, layout: WavLayout) -> bool:
    """Return whether a WAV file holds the data that its header states, and no other audio."""
    if layout.declared is None:
        return False
    end = layout.offset + layout.declared
    return end == content.size or _end_of_metadata(content, end) == content.size


def wav_stream(content: Excerpt, start: int, name: object) -> CodedStream:
    """Delimit the WAV file at `start`, with its header corrected to give its true length."""
    layout = wav_layout(content, start)
    if layout is None:
        raise truncated(name)
    data_end, end, doubt = _find_end(content, start, layout, name)
    header = bytearray(content.peek(start, layout.offset - start))
    length = data_end - layout.offset
    if length > _MOST_BYTES:
        doubt = "a WAV header covers only 4 GB, so the rest may be left out; convert it to FLAC"
    struct.pack_into("<I", header, 4, min(len(header) + length - 8, _MOST_BYTES))
    struct.pack_into("<I", header, len(header) - 4, min(length, _MOST_BYTES))
    parts = (bytes(header), range(layout.offset, data_end))
    label = f"WAV with codec 0x{layout.codec:X}"
    return CodedStream(
        parts, end, "wav", label, needs_ffmpeg=layout.codec in _MPEG_CODECS, doubt=doubt
    )


def _find_end(
    content: Excerpt, start: int, layout: WavLayout, name: object
) -> tuple[int, int, str | None]:
    """Find the end of the audio data and of the metadata after it; return both, and any warning."""
    if layout.declared is None:
        end = content.find(WAV.signature, layout.offset)
        return end, end, None
    header = layout.offset - start
    stated = layout.offset + layout.declared
    # Some writers count the header in the data's length, or a byte of padding that they leave out.
    for excess in (0, header, header - 8, _USUAL_HEADER_BYTES, _USUAL_HEADER_BYTES - 8, 1):
        data_end = stated - excess
        if data_end >= layout.offset and (after := _end_of_metadata(content, data_end)):
            return data_end, after, None
    end = content.find(WAV.signature, layout.offset)
    if end < stated:
        raise truncated(name)
    if end - stated < 8:  # too little to be a chunk, or to be heard
        return stated, end, None
    doubt = (
        f"its header states {layout.declared} bytes of audio, but {end - layout.offset} follow; "
        "all were read"
    )
    return end, end, doubt


def _end_of_metadata(content: Excerpt, data_end: int) -> int | None:
    """Find the end of the chunks and tags after `data_end`.

    Return None unless the file ends there or another starts.
    """
    for position in (data_end, data_end + 1):
        if position > data_end and content.peek(data_end, 1) != b"\0":  # the byte of padding
            break
        position = _skip_chunks(content, position)
        if position <= content.size:
            position = skip_padding(content, position)
            if position == content.size or has_audio_header_at(content, position):
                return position
    return None


def _skip_chunks(content: Excerpt, position: int) -> int:
    while len(chunk := content.peek(position, 8)) == 8 and _CHUNK_NAME.match(chunk):
        length = int.from_bytes(chunk[4:], "little")
        end = position + 8 + length
        if end > content.size:
            return content.size if chunk[:4] in _METADATA_CHUNKS else position
        if has_audio_header_at(content, position) and chunk[:4] not in _METADATA_CHUNKS:
            break
        position = end + (length % 2 == 1 and content.peek(end, 1) == b"\0")
    return position
