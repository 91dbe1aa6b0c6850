"""Identifying an audio format by its first bytes."""

import re
from typing import NamedTuple

from asr.audio.containers import mp3
from asr.audio.containers.excerpt import Excerpt
from asr.audio.containers.tags import ID3_SIGNATURES

HEAD_BYTES = 1 << 14  # holds the headers of three of the longest MP3 or AAC frames


class Container(NamedTuple):
    """An audio file format, and the signature that identifies it.

    `demuxer` is ffmpeg's name for it, and `label` the name that people know. A file starts `lead`
    bytes before its `signature`, which is too long to occur by chance.
    """

    demuxer: str
    label: str
    signature: re.Pattern[bytes]
    needs_ffmpeg: bool = False
    lead: int = 0


def _signature(pattern: bytes) -> re.Pattern[bytes]:
    return re.compile(pattern, re.DOTALL)


WAV = Container("wav", "WAV", _signature(rb"RIFF....WAVE"))
OGG = Container("ogg", "Ogg", _signature(rb"OggS\x00\x02"))
_CONTAINERS = (
    WAV,
    OGG,
    Container("wav", "RIFX", _signature(rb"RIFX....WAVE")),
    Container("wav", "RF64", _signature(rb"RF64....WAVE")),
    Container("w64", "Wave64", _signature(rb"riff\x2e\x91\xcf\x11")),
    Container("flac", "FLAC", _signature(rb"fLaC[\x00\x80]\x00\x00\x22")),
    Container("aiff", "AIFF", _signature(rb"FORM....AIF[FC]")),
    Container("au", "AU", _signature(rb"\.snd\x00.......\x00\x00\x00")),
    Container("nistsphere", "SPHERE", _signature(rb"NIST_1A")),
    Container("caf", "CAF", _signature(rb"caff\x00\x01\x00\x00")),
    Container("mov", "M4A", _signature(rb"ftyp(?<=\x00\x00\x00.ftyp)"), True, lead=4),
    Container("matroska", "WebM", _signature(rb"\x1a\x45\xdf\xa3.{1,8}\x42[\x82-\xf7]"), True),
    Container("amr", "AMR", _signature(rb"#!AMR(?:-WB)?(?:_MC1\.0)?\n"), True),
    Container("asf", "WMA", _signature(rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11"), True),
)
# Enough to tell a damaged file from one that has no header.
_BEGINNINGS = (b"RIFF", b"RIFX", b"RF64", b"fLaC", b"OggS", b"FORM", b".snd", b"caff")
_AAC_SYNC = re.compile(rb"\xff[\xf0\xf1\xf8\xf9]")


def find_container(head: bytes) -> Container | None:
    """Return the format whose signature starts `head`, or None. MP3 and AAC have no signature."""
    return next((each for each in _CONTAINERS if each.signature.match(head, each.lead)), None)


def starts_with_aac(head: bytes) -> bool:
    """Return whether `head` starts with three consecutive, matching AAC (ADTS) frames."""
    offset = 0
    for _ in range(3):
        header = head[offset : offset + 6]
        size = int.from_bytes(header[3:], "big") >> 5 & 0x1FFF
        if not _AAC_SYNC.match(header) or header[:3] != head[:3] or size < 7:
            return False
        offset += size
    return True


def has_audio_header(head: bytes) -> bool:
    """Return whether `head` starts with a known audio signature, an ID3 tag, or MP3 or AAC frames.

    Headerless audio would not start with any of these.
    """
    if head.startswith(_BEGINNINGS + ID3_SIGNATURES) or find_container(head):
        return True
    return mp3.starts_with_frames(head) or starts_with_aac(head)


def has_audio_header_at(content: Excerpt, position: int) -> bool:
    """Return whether an audio header, as `has_audio_header` knows it, starts at `position`."""
    return has_audio_header(content.peek(position, HEAD_BYTES))


def next_audio_header(content: Excerpt, position: int) -> int:
    """Find the offset of the first audio header after `position`, or else the file's end."""
    nearest = min(next_of_kind(content, position, each) for each in _CONTAINERS)
    for at in content.find_all(mp3.SYNC, position + 1):
        if at >= nearest or has_audio_header_at(content, at):
            return min(at, nearest)
    return nearest


def next_of_kind(content: Excerpt, position: int, container: Container) -> int:
    """Find the offset of the first `container` header after `position`, or else the file's end."""
    found = content.find(container.signature, position + container.lead + 1)
    return found if found == content.size else found - container.lead
