"""Skipping the tags and padding that programs put before, between and after audio streams."""

import re

from asr.audio.containers.excerpt import Excerpt

ID3_SIGNATURES = (b"ID3\x02", b"ID3\x03", b"ID3\x04")

_NOT_ZERO = re.compile(rb"[^\x00]")
_TEXT = re.compile(rb"[\t\r\n -~]*")
_MOST_TEXT_BYTES = 512


def skip_tags(content: Excerpt, position: int) -> int:
    """Return the offset of the first byte from `position` on that belongs to no ID3 or APE tag."""
    while length := _tag_length(content.peek(position, 32)):
        position = min(position + length, content.size)
    return position


def skip_padding(content: Excerpt, position: int) -> int:
    """Return the offset after any tags at `position`, or the file's end if only padding follows.

    Padding is zeros, or a few lines of text such as an upload leaves.
    """
    position = skip_tags(content, position)
    rest = content.peek(position, _MOST_TEXT_BYTES + 1)
    if len(rest) <= _MOST_TEXT_BYTES and _TEXT.fullmatch(rest):
        return content.size
    return content.size if is_blank(content, position, content.size) else position


def is_blank(content: Excerpt, start: int, end: int) -> bool:
    """Return whether the bytes from `start` to `end` are all zero."""
    return content.find(_NOT_ZERO, start) >= end


def _tag_length(head: bytes) -> int:
    if len(head) >= 10 and head.startswith(ID3_SIGNATURES):
        body = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(head[9:5:-1]))
        has_footer = head[5] & 0x10
        return body + (20 if has_footer else 10)
    if len(head) == 32 and head.startswith(b"APETAGEX"):
        is_header = head[23] & 0x20
        return 32 + (int.from_bytes(head[12:16], "little") if is_header else 0)
    return 128 if head.startswith(b"TAG") else 0
