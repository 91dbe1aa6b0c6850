"""Live audio, from the microphone or from a pipe, as pieces of mono float32 samples."""

import io
import logging
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import soundfile

from asr.audio.containers.signatures import WAV
from asr.audio.downmix import check_channel
from asr.audio.headerless import parse_raw
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError

_MICROPHONE_SECONDS = 0.05
_SAMPLE_BYTES = {"PCM_S8": 1, "PCM_U8": 1, "ULAW": 1, "ALAW": 1, "PCM_16": 2, "PCM_24": 3}
_SAMPLE_BYTES |= {"PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
_HEADER_BYTES = 1 << 20
_PIPE = "standard input"

log = logging.getLogger(__name__)


class LiveAudio(NamedTuple):
    rate: int
    pieces: Iterator[Array]


@contextmanager
def microphone(device: str | None, channel: int | None) -> Iterator[LiveAudio]:
    """The default input, or the `device` with this number or this in its name, at its own rate."""
    try:
        import sounddevice
    except ImportError:
        raise ConfigError(
            "the microphone needs sounddevice; install the extra 'live' (digit-asr[live])"
        ) from None
    except OSError:
        raise ConfigError(
            "the microphone needs PortAudio; install it, as by 'apt install libportaudio2', or "
            "pipe audio to 'asr listen -'"
        ) from None
    chosen = int(device) if device and device.isdecimal() else device
    try:
        rate = round(sounddevice.query_devices(chosen, "input")["default_samplerate"])
        with sounddevice.InputStream(rate, device=chosen, channels=(channel or 0) + 1) as stream:
            yield LiveAudio(rate, _recorded(stream, round(rate * _MICROPHONE_SECONDS)))
    except (sounddevice.PortAudioError, ValueError) as error:
        raise DataError(
            f"no microphone can be read ({' '.join(str(error).split())}); connect one, choose from "
            "'python -m sounddevice' with --device, or pipe audio to 'asr listen -'"
        ) from None


def _recorded(stream: Any, size: int) -> Iterator[Array]:
    while True:
        samples, overflowed = stream.read(size)
        if overflowed:
            log.warning("some of the microphone's audio was lost, since the computer was busy")
        yield samples[:, -1]


def piped(pipe: io.BufferedReader, raw: str | None, channel: int | None) -> LiveAudio:
    """WAV, whatever length its header states, or else headerless audio as `raw` describes it."""
    layout = parse_raw(raw) if raw else None
    head = pipe.read(12)
    if not head:
        raise DataError(f"{_PIPE}: ended without any audio; check the program that feeds it")
    if WAV.signature.match(head):
        layout, head = _wav_layout(head, pipe), b""
    if layout is None or layout["subtype"] not in _SAMPLE_BYTES:
        raise DataError(
            f"{_PIPE}: live audio must be PCM, mu-law or A-law, as WAV or with --raw s16le:8000 "
            "or the like; convert it with 'ffmpeg -i INPUT -f wav -'"
        )
    check_channel(channel or 0, layout["channels"], _PIPE)
    return LiveAudio(layout["samplerate"], _decoded(pipe, head, layout, channel))


def _wav_layout(header: bytes, pipe: io.BufferedReader) -> dict[str, Any]:
    """Read up to the first sample."""
    try:
        while (chunk := pipe.read(8))[:4] != b"data":
            (size,) = struct.unpack("<4xI", chunk)
            if len(header) + size > _HEADER_BYTES:
                raise struct.error
            header += chunk + pipe.read(size + size % 2)
        about = soundfile.info(io.BytesIO(header + b"data" + struct.pack("<I", 512) + bytes(512)))
    except (struct.error, soundfile.LibsndfileError):
        raise DataError(f"{_PIPE}: its WAV header is damaged; check what feeds it") from None
    layout = {"samplerate": about.samplerate, "channels": about.channels, "subtype": about.subtype}
    return layout | {"format": "RAW", "endian": "LITTLE"}


def _decoded(
    pipe: io.BufferedReader, data: bytes, layout: dict[str, Any], channel: int | None
) -> Iterator[Array]:
    frame = _SAMPLE_BYTES[layout["subtype"]] * layout["channels"]
    while more := pipe.read1(1 << 16):  # whatever has arrived, without waiting for more
        data += more
        if whole := len(data) // frame * frame:
            block = soundfile.read(
                io.BytesIO(data[:whole]), dtype="float32", always_2d=True, **layout
            )
            data = data[whole:]
            yield block[0].mean(axis=1) if channel is None else block[0][:, channel]
