"""The WebSocket server, and its one page. Neither audio nor words are ever logged or stored.

A call's frames are scored on the event loop: a piece of 100 ms takes a fraction of a millisecond,
which is less than handing it to a thread would. All that can take longer goes to lanes.py.
"""

import asyncio
import json
import logging
import signal
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from websockets import http11
from websockets.asyncio.server import ServerConnection, serve
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode
from websockets.protocol import State
from websockets.typing import Subprotocol

from asr.live.access import Access
from asr.live.call import Call, Reply, parse_command
from asr.live.gaps import GapClock
from asr.live.lanes import Lanes
from asr.live.settings import PATTERN_KEYS, CallSettings
from asr.recognizer.base import Recognizer
from asr.recognizer.request import Request
from asr.support import limits
from asr.support.errors import AsrError, ConfigError

_SUBPROTOCOL = Subprotocol("ws")  # Asterisk asks for it; other clients ask for none
_CLOSING_SECONDS = 2.0
_LAST_AUDIO_SECONDS = 0.05
# Three pieces of 100 ms cost little more together than one does, so a busy server gathers them.
_BUSY_CALLS, _BATCH_SECONDS = 100, 0.3
_PAGE_HEADERS = {
    "Content-Type": "text/html; charset=utf-8",
    "Content-Security-Policy": "default-src 'none'; script-src 'unsafe-inline' blob:; "
    "style-src 'unsafe-inline'; connect-src 'self'; img-src data:; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}

log = logging.getLogger(__name__)
# At its finest level the library would log the messages themselves.
_library_log = logging.Logger("websockets", logging.CRITICAL + 1)


@dataclass(eq=False)
class Server:
    """`served` and `settings` hold for a client that asks for nothing else.

    `counts` has the calls of each process that shares the port, and this one's at `place`.
    """

    recognizer: Recognizer
    served: Request = field(default_factory=Request)
    settings: CallSettings = field(default_factory=CallSettings)
    access: Access = field(default_factory=Access)
    most_calls: int = limits.CALLS
    idle_seconds: float = limits.IDLE_SECONDS
    counts: Any = field(default_factory=lambda: [0])
    place: int = 0

    def __post_init__(self) -> None:
        self.on_stop: Callable[[], object] = lambda: None
        self._calls: dict[ServerConnection, Call | None] = {}  # None, while it is being set up
        self._lanes = Lanes()
        self._waits: set[asyncio.Timeout] = set()
        self._stopped = asyncio.Event()
        self._deadline = 0.0

    def prepare(self, host: str) -> None:
        """Refuse wrong settings, and load the kernels."""
        self.access.check_host(host)
        Call(self.recognizer, self.served, self.settings)
        self.recognizer.warm_up()

    async def run(self, host: str, port: int, ready: Callable[[int], object]) -> None:
        """Serve until `stop`, SIGTERM or Ctrl-C. `ready` gets the port once clients can connect."""
        self.prepare(host)
        try:
            server = await serve(
                self._answer,
                host,
                port,
                process_request=self._admit,
                select_subprotocol=lambda _, asked: _SUBPROTOCOL if _SUBPROTOCOL in asked else None,
                compression=None,
                ping_interval=None,  # telephone clients read only while they send
                close_timeout=_CLOSING_SECONDS,
                open_timeout=limits.STALLED_SECONDS,
                max_size=limits.MESSAGE_BYTES,
                max_queue=4,
                server_header=None,
                logger=_library_log,
                backlog=max(100, self.most_calls),
                reuse_port=len(self.counts) > 1,
            )
        except OSError as error:
            raise cannot_listen(host, port, error) from None
        for number in (signal.SIGTERM, signal.SIGINT):
            with suppress(NotImplementedError, RuntimeError):  # Windows, or not the main thread
                asyncio.get_running_loop().add_signal_handler(number, self.stop)
        ready(next(iter(server.sockets)).getsockname()[1])
        await self._stopped.wait()
        server.close(close_connections=False)
        with suppress(TimeoutError):
            await asyncio.wait_for(server.wait_closed(), 3 * _CLOSING_SECONDS)
        self._lanes.close()

    def stop(self) -> None:
        """Take no more calls, and end each with its result so far."""
        now = asyncio.get_running_loop().time()
        self._deadline = now + _CLOSING_SECONDS
        self._stopped.set()
        self.on_stop()
        for wait in self._waits:
            with suppress(RuntimeError):  # it has just run out
                wait.reschedule(now + _LAST_AUDIO_SECONDS)

    async def _admit(
        self, connection: ServerConnection, request: http11.Request
    ) -> http11.Response | None:
        def header(name: str) -> str | None:
            return ", ".join(request.headers.get_all(name)) or None

        if header("Upgrade") is None:
            return _page(connection, request.path.partition("?")[0], self.recognizer)
        if not self.access.allows_origin(header("Origin"), header("Host") or ""):
            cause = "pages from this origin may not connect; see --allow-origin\n"
            return connection.respond(HTTPStatus.FORBIDDEN, cause)
        bearer = (header("Authorization") or "").removeprefix("Bearer ")
        if not self.access.has_token(_query(request).get("token", bearer)):
            return connection.respond(HTTPStatus.UNAUTHORIZED, "add ?token=... to the address\n")
        return await self._set_up(connection, _query(request))

    async def _set_up(
        self, connection: ServerConnection, query: dict[str, Any]
    ) -> http11.Response | None:
        """Refuse in the handshake, since a proxy or Asterisk can tell nothing from a message."""
        for failed in [each for each in self._calls if each.state is State.CLOSED]:
            self._forget(failed)  # its handshake, so it was never answered
        self._calls[connection] = None
        self.counts[self.place] = len(self._calls)  # first, or two processes might take one place
        if sum(self.counts) > self.most_calls:
            self._forget(connection)
            cause = f"the server is at its limit of {self.most_calls} calls; try again later\n"
            return connection.respond(HTTPStatus.SERVICE_UNAVAILABLE, cause)
        try:
            asked = self.recognizer, self.served, self.settings.changed(query)
            self._calls[connection] = await self._lanes.compile(lambda: Call(*asked))
        except AsrError as error:
            self._forget(connection)
            return connection.respond(HTTPStatus.BAD_REQUEST, f"{error}\n")
        return None

    def _forget(self, connection: ServerConnection) -> None:
        self._calls.pop(connection, None)
        self.counts[self.place] = len(self._calls)

    async def _answer(self, connection: ServerConnection) -> None:
        try:
            await self._attend(connection)
        except ConnectionClosed:
            pass
        except TimeoutError:  # it does not read, so it cannot be told
            connection.transport.abort()
        except Exception as error:
            log.error("a call failed with %s", type(error).__name__)  # the text might hold words
            await connection.close(CloseCode.INTERNAL_ERROR)
        finally:
            self._forget(connection)

    async def _attend(self, connection: ServerConnection) -> None:
        try:
            if call := self._calls.get(connection):
                await self._converse(connection, call)
        except AsrError as error:
            await _refuse(connection, CloseCode.POLICY_VIOLATION, str(error))

    async def _converse(self, connection: ServerConnection, call: Call) -> None:
        gaps = GapClock()
        while (message := await self._next_message(connection, call, gaps)) is not None:
            if isinstance(message, bytes):
                await self._hear(call, message)
                gaps.arrived(len(message) / call.bytes_a_second)
                await _send(connection, call.reply())
                continue
            kind, value = parse_command(message)
            if kind == "config":
                await self._lanes.run_compiling(call.configure(value))
                continue
            await self._lanes.run_apart(call.restart())
            await _send(connection, call.final())
            if kind == "eof":
                return
        await self._lanes.run_apart(call.restart())
        await _send(connection, call.final())
        if self._stopped.is_set():
            await connection.close(CloseCode.GOING_AWAY, "the server is stopping")
        else:
            raise ConfigError(f"nothing came for {self.idle_seconds:g} s, the limit for a call")

    async def _hear(self, call: Call, audio: bytes) -> None:
        call.listener.batch_seconds = _BATCH_SECONDS * (sum(self.counts) > _BUSY_CALLS)
        if len(audio) <= (second := call.bytes_a_second):
            await self._lanes.run(call.listener.hear_bytes(audio))
            await asyncio.sleep(0)  # the other calls' turn, if this one has more waiting
            return
        for start in range(0, len(audio), second):
            await self._lanes.run_apart(call.listener.hear_bytes(audio[start : start + second]))

    async def _next_message(
        self, connection: ServerConnection, call: Call, gaps: GapClock
    ) -> str | bytes | None:
        """As `_receive`, with the limit on idle time. Meanwhile a gap may end a string."""
        if not call.settings.realtime:
            return await self._receive(connection, self.idle_seconds)
        clock = asyncio.get_running_loop().time
        idle_at = clock() + self.idle_seconds
        while (message := await self._receive(connection, gaps.timeout())) is None:
            if self._stopped.is_set() or clock() > idle_at:
                break
            await self._lanes.run(call.listener.hear_silence(gaps.silence()))
            if call.has_ended:
                await _send(connection, call.final())
        return message

    async def _receive(self, connection: ServerConnection, seconds: float) -> str | bytes | None:
        """The next message, or None if it takes over `seconds` or the server is stopping."""
        stopped = self._stopped.is_set()
        if stopped and asyncio.get_running_loop().time() > self._deadline:
            return None
        wait = asyncio.timeout(_LAST_AUDIO_SECONDS if stopped else seconds)
        self._waits.add(wait)
        try:
            async with wait:
                return await connection.recv()
        except TimeoutError:
            return None
        finally:
            self._waits.discard(wait)


def cannot_listen(host: str, port: int, error: OSError) -> ConfigError:
    return ConfigError(f"cannot listen on {host}:{port} ({error.strerror or error}); change --port")


def _query(request: http11.Request) -> dict[str, Any]:
    """Settings in the address, for clients that send no config. A + is a pattern's, not a space."""
    pairs = parse_qsl(request.path.partition("?")[2].replace("+", "%2B"))
    repeated = {key: [value for own, value in pairs if own == key] for key in PATTERN_KEYS}
    return {key: repeated.get(key, value) for key, value in pairs}


def _page(connection: ServerConnection, path: str, recognizer: Recognizer) -> http11.Response:
    if path != "/":
        return connection.respond(HTTPStatus.NOT_FOUND, "there is only the page at /\n")
    page = Path(__file__).with_name("page.html").read_text("utf-8")
    page = page.replace("NUMERALS", json.dumps(bool(recognizer.grammar.written_symbols)))
    response = connection.respond(HTTPStatus.OK, page)
    del response.headers["Content-Type"]
    response.headers.update(_PAGE_HEADERS)
    return response


async def _send(connection: ServerConnection, reply: Reply) -> None:
    async with asyncio.timeout(limits.STALLED_SECONDS):
        await connection.send(
            json.dumps(reply, ensure_ascii=False).encode(errors="replace").decode()
        )


async def _refuse(connection: ServerConnection, code: CloseCode, cause: str) -> None:
    await _send(connection, {"error": cause})
    await connection.close(code, cause.encode(errors="replace")[:120].decode(errors="ignore"))
