"""Splitting a file, which may be several joined end to end, into its audio streams.

Every byte is accounted for.
"""

import struct

from asr.audio.containers import mp3
from asr.audio.containers.excerpt import Excerpt, Part
from asr.audio.containers.ogg import ogg_stream
from asr.audio.containers.signatures import (
    HEAD_BYTES,
    OGG,
    WAV,
    Container,
    find_container,
    has_audio_header,
    next_audio_header,
    next_of_kind,
    starts_with_aac,
)
from asr.audio.containers.stream import CodedStream, truncated
from asr.audio.containers.tags import is_blank, skip_padding, skip_tags
from asr.audio.containers.wav import wav_stream
from asr.support.errors import DataError

_SLACK_BYTES = 64  # writers disagree by a few bytes on what a length includes
# The bytes in an AMR frame of each type, and so of 20 ms.
_AMR_FRAMES = {
    b"#!AMR\n": (13, 14, 16, 18, 20, 21, 27, 32, 6, 7, 6, 6, 1, 1, 1, 1),
    b"#!AMR-WB\n": (18, 24, 33, 37, 41, 47, 51, 59, 61, 6, 1, 1, 1, 1, 1, 1),
}


def find_streams(
    content: Excerpt, raw: str | None, name: object
) -> tuple[list[CodedStream], list[str]]:
    """Split a file into its audio streams; return them in order, with warnings for the user.

    `raw` is the encoding and rate to use if the file has no header.
    """
    whole = CodedStream((range(content.size),), content.size)
    if not has_audio_header(content.peek(0, HEAD_BYTES)):
        return [whole._replace(raw=raw)], []  # libsndfile knows some rare formats besides
    streams = []
    doubts = []
    position = skip_tags(content, 0)
    while position < content.size:
        if stream := _stream_at(content, position, name):
            streams.append(stream)
            doubts += [stream.doubt] if stream.doubt else []
            end = stream.end
        else:
            end = next_audio_header(content, position)
            if not is_blank(content, position, end):
                doubts.append(
                    f"bytes {position} to {end} of {content.size} were left out, since no header "
                    "describes them; if they are audio, export the file again"
                )
        position = skip_padding(content, end)
    return (streams, list(dict.fromkeys(doubts))) if streams else ([whole], [])


def _stream_at(content: Excerpt, start: int, name: object) -> CodedStream | None:
    head = content.peek(start, HEAD_BYTES)
    container = find_container(head)
    if container is WAV:
        return wav_stream(content, start, name)
    if container is OGG:
        return ogg_stream(content, start, name)
    if container:
        return _container_stream(content, start, container, name)
    if mp3.starts_with_frames(head):
        return mp3.mp3_stream(content, start, name)
    return _aac_stream(content, start, name) if starts_with_aac(head) else None


def _container_stream(
    content: Excerpt, start: int, container: Container, name: object
) -> CodedStream:
    head = content.peek(start, 1024)
    if container.label == "SPHERE" and b"shorten" in head:
        raise DataError(f"{name}: shorten-compressed SPHERE; convert it with 'sph2pipe -f wav'")
    if container.label == "CAF":
        end = _caf_end(content, start, name)
    else:
        end = start + _stated_length(head.ljust(32, b"\0"), container)
    if abs(content.size - end) <= _SLACK_BYTES:
        end = content.size
    elif not start + 2 * _SLACK_BYTES < end < content.size:  # unstated, or left unset
        end = next_of_kind(content, start, container)
    seconds = _amr_seconds(content.peek(start, end - start), name) if head[:2] == b"#!" else None
    parts: tuple[Part, ...] = (range(start, end),)
    if container.label == "RF64" and head[20:36] == bytes(16) and b"data\xff" in head:
        # A recorder that could not seek back left the lengths of the file and the data at zero.
        length = end - start - 8
        lengths = struct.pack("<QQ", max(0, length), max(0, length - head.index(b"data\xff")))
        parts = (head[:20] + lengths, range(start + 36, end))
    demuxer = container.demuxer
    label = container.label
    return CodedStream(parts, end, demuxer, label, container.needs_ffmpeg, seconds=seconds)


def _stated_length(head: bytes, container: Container) -> int:
    """Return the whole file's length in bytes as its header states it, or 0 if it does not."""
    if container.label in ("RIFX", "AIFF"):
        return 8 + struct.unpack_from(">I", head, 4)[0]
    if container.label == "RF64":
        return 8 + struct.unpack_from("<Q", head, 20)[0]
    if container.label == "Wave64":
        return struct.unpack_from("<Q", head, 16)[0]
    return sum(struct.unpack_from(">II", head, 4)) if container.label == "AU" else 0


def _caf_end(content: Excerpt, start: int, name: object) -> int:
    """Find the end of a CAF file's last chunk, or return `start` if its data's length is unset."""
    position = start + 8
    while len(chunk := content.peek(position, 12)) == 12 and chunk[:4].isalpha():
        kind, length = struct.unpack(">4sq", chunk)
        if length < 0 and kind == b"data":
            return start
        if not 0 <= length <= content.size - position - 12:
            if kind in (b"data", b"pakt"):
                raise truncated(name)
            break
        position += 12 + length
    return position


def _amr_seconds(data: bytes, name: object) -> float | None:
    """Compute an AMR file's duration, counting the frames of silence that ffmpeg drops."""
    signature = data[: data.find(b"\n") + 1]
    if signature not in _AMR_FRAMES:
        return None
    position = len(signature)
    frames = 0
    while position < len(data):
        position += _AMR_FRAMES[signature][data[position] >> 3 & 15]
        frames += 1
    if position > len(data):
        raise truncated(name)
    return frames * 0.02


def _aac_stream(content: Excerpt, start: int, name: object) -> CodedStream:
    """Delimit the run of AAC (ADTS) frames from `start` to the next tag or change of format."""
    position = start
    kind = content.peek(start, 3)
    while (header := content.peek(position, 6)).startswith(kind):
        position += max(7, int.from_bytes(header[3:], "big") >> 5 & 0x1FFF)
    if position > content.size:
        raise truncated(name)
    return CodedStream((range(start, position),), position, "aac", "AAC", needs_ffmpeg=True)
