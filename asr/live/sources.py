"""Live audio, from the microphone or from a pipe, as pieces of mono float32 samples."""

import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any, NamedTuple

from asr.audio.decoders.headerless import parse_raw
from asr.live.pcm import PcmReader
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError
from asr.support.extras import needs_extra

_MICROPHONE_SECONDS = 0.05
_PIPE = "standard input"

log = logging.getLogger(__name__)


class LiveAudio(NamedTuple):
    """A source of live audio: its rate in Hz, and its pieces of mono float32 samples."""

    rate: int
    pieces: Iterator[Array]


@contextmanager
def microphone(device: str | None, channel: int | None) -> Iterator[LiveAudio]:
    """Open a microphone at its own rate: the default, or `device` (a number or part of a name)."""
    try:
        with needs_extra("live", "the microphone"):
            import sounddevice
    except OSError:
        raise ConfigError(
            "the microphone needs PortAudio; install it, as by 'apt install libportaudio2', or "
            "pipe audio to 'asr listen -'"
        ) from None
    chosen = int(device) if device and device.isdecimal() else device
    with _blaming_the_microphone(sounddevice.PortAudioError, ValueError):  # no device has that name
        rate = round(sounddevice.query_devices(chosen, "input")["default_samplerate"])
        stream = sounddevice.InputStream(rate, device=chosen, channels=(channel or 0) + 1)
    with _blaming_the_microphone(sounddevice.PortAudioError), stream:
        yield LiveAudio(rate, _recorded(stream, round(rate * _MICROPHONE_SECONDS)))


@contextmanager
def _blaming_the_microphone(*kinds: type[Exception]) -> Iterator[None]:
    try:
        yield
    except kinds as error:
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
    """Read live audio from a pipe: WAV, or else headerless audio as `raw` describes it.

    The length that a WAV header states need not be right.
    """
    reader = PcmReader(parse_raw(raw) if raw else None, _PIPE, channel)
    pieces = _decoded(pipe, reader)
    first = next(pieces, None)
    if first is None or reader.layout is None:
        raise DataError(f"{_PIPE}: ended without any audio; check the program that feeds it")
    return LiveAudio(reader.layout["samplerate"], chain([first], pieces))


def _decoded(pipe: io.BufferedReader, reader: PcmReader) -> Iterator[Array]:
    rates = set()
    has_ended = False
    while not has_ended:
        data = pipe.read1(1 << 16)  # whatever has arrived, without waiting for more
        has_ended = not data
        for samples in reader.feed(data, last=has_ended):
            assert reader.layout is not None
            rates.add(reader.layout["samplerate"])
            if len(rates) > 1:
                raise DataError(f"{_PIPE}: a second WAV file has another rate; pipe one at a time")
            yield samples
