"""The EAGI protocol: the channel and the audio that Asterisk's res_agi.c hands to a program.

Commands go out on standard output, and each is answered on standard input. The caller's audio
comes on descriptor 3, from which Asterisk drops whatever is not read within about four seconds.
"""

import os
import re
import threading
from collections.abc import Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import BinaryIO

from asr.live.gap_clock import GapClock
from asr.support.errors import ConfigError

AUDIO_DESCRIPTOR = 3
_PIECE_SECONDS = 0.1
# By Asterisk's own names. Given any other, it would send "slin" with no warning.
_FORMATS = {
    "slin": ("s16le", 8000),
    **{f"slin{khz}": ("s16le", 1000 * khz) for khz in (12, 16, 24, 32, 48, 96, 192)},
    "slin44": ("s16le", 44100),
    "ulaw": ("mulaw", 8000),
    "alaw": ("alaw", 8000),
}
_SAMPLE_BYTES = {"s16le": 2, "mulaw": 1, "alaw": 1}
_SILENCE = {"s16le": b"\0", "mulaw": b"\xff", "alaw": b"\xd5"}


class HungUp(Exception):
    """The exception for a caller who has hung up, or an Asterisk that has gone."""


def has_audio() -> bool:
    """Return whether EAGI's audio descriptor is open. Call this before opening any file."""
    with suppress(OSError):
        return bool(os.fstat(AUDIO_DESCRIPTOR))
    return False


def quoted(text: str) -> str:
    """Quote text as one argument of an AGI command, on one line."""
    return '"' + re.sub(r'["\\]', r"\\\g<0>", " ".join(text.split())) + '"'


def result_of(reply: str) -> int | None:
    """Parse the result code of an AGI reply. Returns None if Asterisk refused the command."""
    found = re.match(r"200 result=(-?\d+)", reply)
    return int(found[1]) if found else None


class Channel:
    """An AGI connection to Asterisk, for commands and their replies.

    Making one reads the header that Asterisk sends first.
    """

    def __init__(self, replies: BinaryIO, commands: int) -> None:
        self._replies = replies
        self._commands = commands
        while self._line():  # the arguments are in it too, but also on the command line
            pass

    def set_variable(self, name: str, value: str) -> None:
        """Set a channel variable, for the dialplan to read."""
        self.command(f"SET VARIABLE {name} {quoted(value)}")

    def log(self, cause: object) -> None:
        """Write to Asterisk's log, since its standard error leads nowhere."""
        self.command(f"VERBOSE {quoted(f'asr eagi: {cause!s:.500}')} 1")

    def audio_format(self) -> tuple[str, int]:
        """Ask Asterisk for the audio's encoding and rate in Hz, which the dialplan may have set."""
        given = re.match(r"200 result=1 \((.+)\)", self.command("GET VARIABLE EAGI_AUDIO_FORMAT"))
        name = given[1] if given else "slin"
        if name.lower() not in _FORMATS:
            raise ConfigError(f"EAGI_AUDIO_FORMAT is {name}; set it to one of {' '.join(_FORMATS)}")
        return _FORMATS[name.lower()]

    def command(self, command: str) -> str:
        """Send a command, and wait for its reply."""
        self.send(command)
        return self.reply()

    def send(self, command: str) -> None:
        """Send a command without waiting for its reply. Raises HungUp if it cannot be written."""
        try:
            os.write(self._commands, f"{command}\n".encode(errors="replace"))
        except OSError:
            raise HungUp from None

    def reply(self) -> str:
        """Wait for the next reply. Raises HungUp if the call has ended."""
        reply = self._line()
        if reply.startswith(("HANGUP", "511")):
            raise HungUp
        return reply

    def _line(self) -> str:
        line = self._replies.readline()
        if not line:
            raise HungUp
        return line.decode(errors="replace").strip()


class CallerAudio:
    """A reader of the caller's audio, on a background thread.

    It reads from the moment that it is made, so nothing is lost while a model loads.
    """

    def __init__(self) -> None:
        self._arrived: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()

    def pieces(self, encoding: str, rate: int) -> Iterator[tuple[bytes, float]]:
        """Yield the audio as (bytes, seconds), with silence where the line sends nothing."""
        width = _SAMPLE_BYTES[encoding]
        gaps = GapClock()
        pending = b""
        size = width * round(_PIECE_SECONDS * rate)
        while True:
            try:
                more = self._arrived.get(timeout=gaps.timeout())
                if not more:
                    break
                gaps.arrived(0)
            except Empty:
                more = _SILENCE[encoding] * (width * round(gaps.silence() * rate))
            pending += more
            while len(pending) >= size:
                yield pending[:size], _PIECE_SECONDS
                pending = pending[size:]
        yield pending, len(pending) / width / rate

    def _read(self) -> None:
        with suppress(OSError):
            while data := os.read(AUDIO_DESCRIPTOR, 1 << 16):
                self._arrived.put(data)
        self._arrived.put(b"")
