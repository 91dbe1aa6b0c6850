"""Parsing MP3 frames to detect an MP3 stream and find its end, which libsndfile only guesses."""

import functools
import re
from typing import NamedTuple

from asr.audio.containers.excerpt import Excerpt
from asr.audio.containers.stream import CodedStream, truncated
from asr.audio.containers.tags import is_blank, skip_tags

SYNC = re.compile(rb"\xff(?=[\xe0-\xff])")

_MPEG1_KILOBITS = {
    2: (0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 0),
    3: (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0),
}
_MPEG2_KILOBITS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_RATES = {3: (44100, 48000, 32000), 2: (22050, 24000, 16000), 0: (11025, 12000, 8000)}
_SUMMARY_MARKS = (b"Xing", b"Info")
_FRAME_HEAD_BYTES = 48
_RESYNC_BYTES = 1 << 14


class _Frame(NamedTuple):
    """A parsed MPEG frame header. `size` and the offset of any Xing summary are in bytes.

    `kind` is the layer, the rate in Hz and whether it is mono, which a stream never changes.
    """

    size: int
    kind: tuple[int, int, bool]
    summary_offset: int


def starts_with_frames(head: bytes) -> bool:
    """Return whether `head` starts with three consecutive, matching Layer II or III frames.

    One would not do: quiet headerless audio often starts with MPEG's sync bits.
    """
    offset = 0
    kinds = set()
    for _ in range(3):
        if not (frame := _parse_frame(head[offset : offset + 4])):
            return False
        offset += frame.size
        kinds.add(frame.kind[:2])
    return len(kinds) == 1


def mp3_stream(content: Excerpt, start: int, name: object) -> CodedStream:
    """Delimit the MP3 stream at `start`, leaving out tags and damaged bytes between frames.

    It ends at the next change of format, or at the next file's summary (Xing or Info) frame.
    """
    head = content.peek(start, _FRAME_HEAD_BYTES)
    first = _parse_frame(head[:4])
    assert first is not None
    if _is_summary(head, first) and (second := _parse_frame(content.peek(start + first.size, 4))):
        first = first._replace(kind=second.kind)  # a tool that adds a summary may misstate it
    runs = []
    frames = 0
    skipped = 0
    end = position = start + first.size if _is_summary(head, first) else start
    while _continues(content, position, first):
        end, count = _walk(content, position, first)
        runs.append(range(position, min(end, content.size)))
        frames += count
        gap = skip_tags(content, end)
        position = _next_frames(content, gap)
        if _continues(content, position, first) and not is_blank(content, gap, position):
            skipped += position - gap
    stated = _stated_frames(head, first)
    if frames + 1 < stated:  # writers differ on whether the summary counts itself
        raise truncated(name)
    doubt = f"{skipped} damaged bytes between its frames were left out" if skipped else None
    if end > content.size:
        doubt = "it ends in the middle of a frame, so it may be truncated"
        end = content.size
    # The summary lets the decoder trim the encoder's padding, but a stale one makes it stop early.
    exact = stated > 0 and frames <= stated + 1
    parts = (range(start, start + first.size), *runs) if exact else tuple(runs)
    return CodedStream(parts, end, "mp3", "MP3", states_length=exact, doubt=doubt)


def _walk(content: Excerpt, position: int, first: _Frame) -> tuple[int, int]:
    """Follow an unbroken run of frames; return its end offset and the number of frames."""
    count = 0
    while frame := _continues(content, position, first):
        position += frame.size
        count += 1
    return position, count


def _continues(content: Excerpt, position: int, first: _Frame) -> _Frame | None:
    head = content.peek(position, _FRAME_HEAD_BYTES)
    frame = _parse_frame(head[:4])
    return frame if frame and frame.kind == first.kind and not _is_summary(head, frame) else None


def _next_frames(content: Excerpt, position: int) -> int:
    """Find the offset where frames resume, at `position` or soon after, or else the file's end."""
    near = content.peek(position, _RESYNC_BYTES)
    starts = (match.start() for match in SYNC.finditer(near))
    return next((position + at for at in starts if starts_with_frames(near[at:])), content.size)


def _is_summary(head: bytes, frame: _Frame) -> bool:
    return head.startswith(_SUMMARY_MARKS, frame.summary_offset)


def _stated_frames(head: bytes, frame: _Frame) -> int:
    flags = frame.summary_offset + 7
    if _is_summary(head, frame) and head[flags] & 1:
        return int.from_bytes(head[flags + 1 : flags + 5], "big")
    return 0


@functools.lru_cache(maxsize=1024)
def _parse_frame(header: bytes) -> _Frame | None:
    if len(header) < 4 or not SYNC.match(header):
        return None
    version = header[1] >> 3 & 3
    layer = 4 - (header[1] >> 1 & 3)
    rate_index = header[2] >> 2 & 3
    if layer not in (2, 3) or version not in _RATES or rate_index == 3:
        return None
    is_mpeg1 = version == 3
    is_mono = header[3] >> 6 == 3
    rate = _RATES[version][rate_index]
    kilobits = (_MPEG1_KILOBITS[layer] if is_mpeg1 else _MPEG2_KILOBITS)[header[2] >> 4]
    samples = 1152 if is_mpeg1 or layer == 2 else 576
    size = samples * 125 * kilobits // rate + (header[2] >> 1 & 1)
    side_information = ((17, 9), (32, 17))[is_mpeg1][is_mono]
    return _Frame(size, (layer, rate, is_mono), 4 + side_information) if kilobits else None
