"""The WebSocket side of one call: receiving its messages, and sending its replies.

Its frames are scored on the event loop: a piece of 100 ms takes a fraction of a millisecond, which
is less than handing it to a thread would. All that can take longer goes to scheduler.py.
"""

import asyncio
import json
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field

from aiohttp import WSCloseCode, WSMsgType, web

from asr.live.gap_clock import GapClock
from asr.live.server.call import Call, Reply, parse_command
from asr.live.server.metrics import Metrics
from asr.live.server.scheduler import Scheduler
from asr.live.server.settings import KNOWN_KEYS
from asr.support import limits
from asr.support.errors import AsrError, ConfigError

_REASON_BYTES = 120  # a WebSocket's closing frame holds little more


class _Oversized(ConfigError):
    """A message is over the limit."""


@dataclass(eq=False)
class Conversation:
    """The message loop that connects one WebSocket to its `Call`.

    `batch_seconds` says how much audio to gather before it is scored.
    """

    socket: web.WebSocketResponse
    scheduler: Scheduler
    metrics: Metrics
    batch_seconds: Callable[[], float]
    idle_seconds: float
    _arrived: float = field(default_factory=time.monotonic)
    _call: Call | None = None

    async def hold(self, call: Awaitable[Call]) -> None:
        """Answer messages until either side ends. Raises ConnectionError if the client has gone."""
        try:
            self._call = await call
            await self._converse(self._call)
            await self.socket.close()
        except AsrError as error:
            is_oversized = isinstance(error, _Oversized)
            await self._send({"error": str(error)})
            code = WSCloseCode.MESSAGE_TOO_BIG if is_oversized else WSCloseCode.POLICY_VIOLATION
            await self._close(code, str(error))

    async def cut_off(self) -> None:
        """Tell the client that the server stops, and that whatever it was saying is lost."""
        if self._call:
            self._arrived = time.monotonic()
            await self._send(self._call.abandon())
        await self._close(WSCloseCode.GOING_AWAY, "the server is stopping")

    async def _converse(self, call: Call) -> None:
        gaps = GapClock()
        while True:
            message = await self._next_message(call, gaps)
            if message is None:
                break
            if isinstance(message, bytes):
                await self._hear(call, message)
                gaps.arrived(len(message) / call.bytes_a_second)
                await self._send(call.reply())
                continue
            kind, value = parse_command(message)
            if kind == "config":
                self.metrics.note_unknown(value, KNOWN_KEYS)
                await self.scheduler.configure(call, value)
            elif kind == "keys":
                await self._send(call.check_keys(value))
            else:
                await self.scheduler.run_apart(call, call.restart())
                await self._send(call.final())
                if kind == "eof":
                    return
        await self.scheduler.run_apart(call, call.restart(is_cut=True))
        await self._send(call.final())
        raise ConfigError(f"nothing came for {self.idle_seconds:g} s, the limit for a call")

    async def _hear(self, call: Call, audio: bytes) -> None:
        call.listener.batch_seconds = self.batch_seconds()
        second = call.bytes_a_second
        if len(audio) <= second:
            await self.scheduler.run(call, call.listener.hear_bytes(audio))
            await asyncio.sleep(0)  # the other calls' turn, if this one has more waiting
            return
        for start in range(0, len(audio), second):
            piece = audio[start : start + second]
            await self.scheduler.run_apart(call, call.listener.hear_bytes(piece))

    async def _next_message(self, call: Call, gaps: GapClock) -> str | bytes | None:
        """Wait for a message, or return None at the idle limit.

        With `realtime`, a gap meanwhile counts as silence, and may end a string.
        """
        if not call.settings.realtime:
            return await self._receive(self.idle_seconds)
        idle_at = time.monotonic() + self.idle_seconds
        while True:
            message = await self._receive(gaps.timeout())
            if message is not None or time.monotonic() > idle_at:
                return message
            await self.scheduler.run(call, call.listener.hear_silence(gaps.silence()))
            if call.has_ended:
                await self._send(call.final())

    async def _receive(self, seconds: float) -> str | bytes | None:
        """Wait for the next message, or return None if it takes over `seconds`."""
        try:
            async with asyncio.timeout(seconds):  # the socket's own would count from each ping
                message = await self.socket.receive()
        except TimeoutError:
            return None
        finally:
            self._arrived = time.monotonic()
        if message.type not in (WSMsgType.BINARY, WSMsgType.TEXT):
            raise ConnectionResetError
        if len(message.data) > limits.MESSAGE_BYTES:
            raise _Oversized(f"a message exceeds limit of {limits.MESSAGE_BYTES} bytes; cut it up")
        return message.data

    async def _send(self, reply: Reply) -> None:
        verdicts = self._call.take_verdicts() if self._call else []
        for verdict in verdicts:
            self.metrics.note("call", verdict, time.monotonic() - self._arrived)
        text = json.dumps(reply, ensure_ascii=False).encode(errors="replace").decode()
        async with asyncio.timeout(limits.STALLED_SECONDS):
            await self.socket.send_str(text)

    async def _close(self, code: WSCloseCode, cause: str) -> None:
        reason = cause.encode(errors="replace")[:_REASON_BYTES].decode(errors="ignore")
        await self.socket.close(code=code, message=reason.encode())
