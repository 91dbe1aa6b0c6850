"""The channel as Asterisk's res_agi.c hands it to an EAGI program.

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

from asr.audio.headerless import ENDINGS
from asr.live.gaps import GapClock
from asr.support.errors import ConfigError

AUDIO_DESCRIPTOR = 3
_PIECE_SECONDS = 0.1
_SAMPLE_BYTES = {"s16le": 2, "mulaw": 1, "alaw": 1}
_SILENCE = {"s16le": b"\0", "mulaw": b"\xff", "alaw": b"\xd5"}


class HungUp(Exception):
    """The caller has gone, or Asterisk has."""


def has_audio() -> bool:
    """Whether the program was started with the descriptor open. Ask before opening any file."""
    with suppress(OSError):
        return bool(os.fstat(AUDIO_DESCRIPTOR))
    return False


class Channel:
    """Making one reads the header that Asterisk sends first."""

    def __init__(self, replies: BinaryIO, commands: int) -> None:
        self._replies, self._commands = replies, commands
        while self._line():  # the arguments are in it too, but also on the command line
            pass

    def set_variable(self, name: str, value: str) -> None:
        quoted = re.sub(r'["\\]', r"\\\g<0>", " ".join(value.split()))
        self._command(f'SET VARIABLE {name} "{quoted}"')

    def audio_format(self) -> tuple[str, int]:
        """The encoding and the rate in Hz, which the dialplan may have changed."""
        given = re.match(r"200 result=1 \((.+)\)", self._command("GET VARIABLE EAGI_AUDIO_FORMAT"))
        name = given[1].lower() if given else "slin"
        encoding, _, rate = ENDINGS.get("." + name.replace("slin", "sln"), "").partition(":")
        if encoding not in _SAMPLE_BYTES:
            raise ConfigError(f"EAGI_AUDIO_FORMAT is {name}; set it to slin or slin16, or unset it")
        return encoding, int(rate)

    def _command(self, command: str) -> str:
        try:
            os.write(self._commands, f"{command}\n".encode())
        except OSError:
            raise HungUp from None
        if (reply := self._line()).startswith(("HANGUP", "511")):
            raise HungUp
        return reply

    def _line(self) -> str:
        if not (line := self._replies.readline()):
            raise HungUp
        return line.decode(errors="replace").strip()


class CallerAudio:
    """It reads from the moment that it is made, so nothing is lost while a model loads."""

    def __init__(self) -> None:
        self._arrived: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=self._read, daemon=True).start()

    def pieces(self, encoding: str, rate: int) -> Iterator[tuple[bytes, float]]:
        """Each with its length in seconds. Where the line sends nothing, they are silence."""
        width, gaps, pending = _SAMPLE_BYTES[encoding], GapClock(), b""
        size = width * round(_PIECE_SECONDS * rate)
        while True:
            try:
                if not (more := self._arrived.get(timeout=gaps.timeout())):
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
