"""The server's routes, who may use them, and its start and stop. No audio or word is logged."""

import asyncio
import json
import logging
import signal
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from aiohttp import WSCloseCode, web
from prometheus_client import CollectorRegistry, generate_latest

from asr.live.decoders.starting import warm_up, warm_up_types
from asr.live.server.access import Access
from asr.live.server.background.pool import WorkerPool
from asr.live.server.call import Call
from asr.live.server.conversation import Conversation
from asr.live.server.metrics import Metrics, Route
from asr.live.server.models import ServedModels
from asr.live.server.refusal import Refusal
from asr.live.server.scheduler import Scheduler
from asr.live.server.settings import KNOWN_KEYS, CallSettings, parse_query
from asr.live.server.uploads.transcriptions import Transcriptions
from asr.recognizer.request import Request
from asr.support import limits
from asr.support.errors import AsrError, ConfigError

_UPLOAD_PATH = "/v1/audio/transcriptions"
_SUBPROTOCOL = "ws"  # Asterisk asks for it; other clients ask for none
_HANDSHAKE_SECONDS = 0.4
_CLOSING_SECONDS = 2.0
# Three pieces of 100 ms cost little more together than one does, so a busy server gathers them.
_BUSY_CALLS = 100
_BATCH_SECONDS = 0.3
_PAGE_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'unsafe-inline' blob:; "
    "style-src 'unsafe-inline'; connect-src 'self'; img-src data:; frame-ancestors 'none'",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}
_STOPPING = "the server is stopping; try again later"

log = logging.getLogger(__name__)
# The library's lines would quote what clients send.
_library_log = logging.Logger("aiohttp", logging.CRITICAL + 1)
logging.getLogger("aiohttp.websocket").disabled = True


@dataclass(eq=False)
class Server:
    """The HTTP and WebSocket server of `asr serve`, for live calls and uploads, in one process.

    `served` and `settings` are the defaults, for a client that asks for nothing else.
    """

    models: ServedModels
    served: Request = field(default_factory=Request)
    settings: CallSettings = field(default_factory=CallSettings)
    access: Access = field(default_factory=Access)
    most_calls: int = limits.CALLS_A_PROCESS
    idle_seconds: float = limits.IDLE_SECONDS
    grace_seconds: float = limits.GRACE_SECONDS
    upload_workers: int = 1
    metrics: Metrics = field(default_factory=Metrics)

    def __post_init__(self) -> None:
        self.on_stop: Callable[[], object] = lambda: None
        self._scheduler = Scheduler(self.models, self.served, self.most_calls)
        self._workers = WorkerPool(self.models, self.served, self.upload_workers)
        self._uploads = Transcriptions(self.models, self._workers, self.settings, self.metrics)
        self._open = 0  # calls and uploads of this process
        self._graces: set[asyncio.Timeout] = set()
        self._request_timers: dict[object, asyncio.TimerHandle] = {}
        self._deadline: float | None = None
        self._finished = asyncio.Event()
        self._was_signalled = False

    def prepare(self, host: str) -> None:
        """Check the host and the settings, and warm up each model's kernels and types."""
        self.access.check_host(host)
        for model in self.models:
            try:
                Call(ServedModels([model]), self.served, self.settings)
            except ConfigError as error:
                if len(self.models) == 1:
                    raise
                raise ConfigError(f"{model.name}: {error}") from None
            warm_up(model.recognizer)
            warm_up_types(model.recognizer)

    async def run(self, host: str, port: int, ready: Callable[[int], object]) -> None:
        """Serve until `stop` or a signal. `ready` gets the port once clients can connect."""
        self.prepare(host)
        loop = asyncio.get_running_loop()
        handlers = web.Server(
            self._respond,
            handler_cancellation=True,
            auto_decompress=False,
            logger=_library_log,
            access_log=None,
        )

        def accept() -> asyncio.BaseProtocol:
            protocol = handlers()
            self._request_timers[protocol] = loop.call_later(limits.STALLED_SECONDS, drop, protocol)
            return protocol

        def drop(protocol: web.RequestHandler) -> None:
            del self._request_timers[protocol]
            protocol.force_close()

        shared = self.metrics.processes > 1
        backlog = max(100, self.most_calls)
        try:
            port_server = await loop.create_server(
                accept, host, port, backlog=backlog, reuse_port=shared
            )
        except OSError as error:
            raise cannot_listen(host, port, error) from None
        self._handle_signals()
        try:
            actual_port = port_server.sockets[0].getsockname()[1]
            ready(actual_port)
            await self._finished.wait()
        finally:
            port_server.close()
            handlers.pre_shutdown()
            await handlers.shutdown(_CLOSING_SECONDS)
            await self._scheduler.close()
            await self._workers.close()

    def stop(self, grace_seconds: float | None = None) -> None:
        """Shut down gracefully: refuse new work, and cut off the rest after `grace_seconds`."""
        loop = asyncio.get_running_loop()
        if grace_seconds is None:
            grace_seconds = self.grace_seconds
        deadline = loop.time() + grace_seconds
        self._deadline = min(deadline, self._deadline or deadline)
        self.on_stop()
        for grace in self._graces:
            with suppress(RuntimeError):  # it has just run out
                grace.reschedule(self._deadline)
        if self._open:
            loop.call_at(self._deadline + _CLOSING_SECONDS, self._finished.set)
        else:
            self._finished.set()

    def _handle_signals(self) -> None:
        loop = asyncio.get_running_loop()
        for name in "SIGTERM", "SIGINT", "SIGHUP":
            # Windows lacks these, and only the main thread may set them.
            with suppress(AttributeError, NotImplementedError, RuntimeError):
                number = getattr(signal, name)
                is_under_nohup = name == "SIGHUP" and signal.getsignal(number) is signal.SIG_IGN
                if not is_under_nohup:
                    loop.add_signal_handler(number, self._on_signal)

    def _on_signal(self) -> None:
        self.stop(0 if self._was_signalled else None)
        self._was_signalled = True

    @property
    def _calls(self) -> float:
        return self.metrics.total("call", "open")

    async def _respond(self, request: web.BaseRequest) -> web.StreamResponse:
        if timer := self._request_timers.pop(request.protocol, None):
            timer.cancel()
        origin = request.headers.get("Origin")
        is_call = request.headers.get("Upgrade", "").lower() == "websocket"
        try:
            handler = self._call if is_call else self._route
            response = await handler(request)
        except Refusal as refusal:
            if is_call or request.path == _UPLOAD_PATH:
                self.metrics.add("call" if is_call else "upload", "refusals")
            response = refusal.as_json() if request.path.startswith("/v1/") else refusal.as_text()
        if origin and not is_call and self.access.allows_origin(origin, request.host):
            response.headers.update({"Access-Control-Allow-Origin": origin, "Vary": "Origin"})
        return response

    async def _route(self, request: web.BaseRequest) -> web.StreamResponse:
        routes: dict[str, tuple[str, Callable[[web.BaseRequest], Awaitable[web.Response]]]] = {
            "/": ("GET", self._page),
            "/health": ("GET", self._health),
            "/metrics": ("GET", self._metrics),
            "/v1/models": ("GET", self._models),
            _UPLOAD_PATH: ("POST", self._upload),
        }
        if request.path not in routes:
            raise Refusal(404, f"there is only {', '.join(routes)}")
        method, handler = routes[request.path]
        if request.method == "OPTIONS":  # a browser asks so before it posts from another site
            allowed = {"Access-Control-Allow-Headers": "Authorization, *", "Allow": method}
            return web.Response(status=204, headers=allowed)
        asked = "GET" if request.method == "HEAD" else request.method
        if asked != method:
            raise Refusal(405, f"{request.path} takes {method}")
        return await handler(request)

    async def _page(self, _: web.BaseRequest) -> web.Response:
        page = Path(__file__).with_name("page.html").read_text("utf-8")
        has_numerals = bool(self.models.default.recognizer.grammar.written_symbols)
        page = page.replace("NUMERALS", json.dumps(has_numerals))
        return web.Response(text=page, content_type="text/html", headers=_PAGE_HEADERS)

    async def _health(self, _: web.BaseRequest) -> web.Response:
        """Answer a health check: 200, or 503 if stopping. The port opens only once warm."""
        if self._deadline:
            raise Refusal(503, _STOPPING)
        return web.Response(text="ok\n")

    async def _metrics(self, request: web.BaseRequest) -> web.Response:
        self._check_access(request)
        registry = CollectorRegistry()
        registry.register(self.metrics)
        kind = {"Content-Type": "text/plain; version=0.0.4; charset=utf-8"}
        return web.Response(body=generate_latest(registry), headers=kind)

    async def _models(self, request: web.BaseRequest) -> web.Response:
        """List the models, as OpenAI's API does. A model file holds no date."""
        self._check_access(request)
        shared = {"object": "model", "created": 0, "owned_by": "digit-asr"}
        listed = [{"id": each.name, "language": each.language, **shared} for each in self.models]
        return web.json_response({"object": "list", "data": listed})

    async def _upload(self, request: web.BaseRequest) -> web.Response:
        self._check_access(request)
        with self._admitted("upload", limits.UPLOADS, 429):
            if request.headers.get("Expect", "").lower() == "100-continue":  # as curl sends
                await request.writer.write(b"HTTP/1.1 100 Continue\r\n\r\n")
                request.writer.output_size = 0
            with suppress(TimeoutError):
                async with self._grace():
                    return await self._uploads.answer(request, _query(request))
            raise Refusal(503, _STOPPING)

    async def _call(self, request: web.BaseRequest) -> web.StreamResponse:
        self._check_access(request)
        socket = web.WebSocketResponse(
            timeout=_CLOSING_SECONDS,
            protocols=[_SUBPROTOCOL],
            compress=False,
            max_msg_size=2 * limits.MESSAGE_BYTES,  # up to which the client is told why
        )
        if not socket.can_prepare(request).ok:
            raise Refusal(400, "the WebSocket handshake is incomplete")
        with self._admitted("call", self.most_calls, 503):
            query = _query(request)
            self.metrics.note_unknown(query, KNOWN_KEYS)
            call = asyncio.create_task(self._scheduler.start_call(self.settings, query))
            try:
                # Refuse in the handshake if it can be: a message tells Asterisk nothing.
                await asyncio.wait([call], timeout=_HANDSHAKE_SECONDS)
                error = call.exception() if call.done() else None
                if isinstance(error, AsrError):
                    raise Refusal(400, str(error))
                await socket.prepare(request)
                await self._converse(socket, call)
            except (TimeoutError, ConnectionError):  # it has gone, or does not read
                if request.transport:
                    request.transport.abort()
            finally:
                call.cancel()
        return socket

    async def _converse(self, socket: web.WebSocketResponse, call: Awaitable[Call]) -> None:
        def batch_seconds() -> float:
            return _BATCH_SECONDS if self._calls > _BUSY_CALLS else 0.0

        conversation = Conversation(
            socket, self._scheduler, self.metrics, batch_seconds, self.idle_seconds
        )
        try:
            async with self._grace() as grace:
                await conversation.hold(call)
        except (TimeoutError, ConnectionError):
            if not grace.expired():
                raise
            await conversation.cut_off()
        except Exception as error:
            log.error("a call failed with %s", type(error).__name__)  # the text might hold words
            await socket.close(code=WSCloseCode.INTERNAL_ERROR)

    def _check_access(self, request: web.BaseRequest) -> None:
        if not self.access.allows_origin(request.headers.get("Origin"), request.host):
            raise Refusal(403, "pages from this origin may not connect; see --allow-origin")
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        if not self.access.has_token(_query(request).get("token", bearer)):
            raise Refusal(401, "add ?token=... to the address, or send it as a bearer token")

    @contextmanager
    def _admitted(self, route: Route, most: int, status_if_full: int) -> Iterator[None]:
        """Count a call or an upload as open, or else refuse it."""
        if self._deadline:
            raise Refusal(503, _STOPPING)
        self.metrics.add(route, "open")  # first, or two processes might take one place
        self._open += 1
        try:
            if self.metrics.total(route, "open") > most:
                cause = f"the server is at its limit of {most} {route}s; try again later"
                raise Refusal(status_if_full, cause)
            self.metrics.add(route, "calls")
            yield
        finally:
            self.metrics.add(route, "open", -1)
            self._open -= 1
            if self._deadline and not self._open:
                self._finished.set()

    @asynccontextmanager
    async def _grace(self) -> AsyncIterator[asyncio.Timeout]:
        """Raise TimeoutError in the block if a stop's grace period ends."""
        async with asyncio.timeout_at(self._deadline) as grace:
            self._graces.add(grace)
            try:
                yield grace
            finally:
                self._graces.discard(grace)


def cannot_listen(host: str, port: int, error: OSError) -> ConfigError:
    """Build the error for an address that cannot be bound."""
    return ConfigError(f"cannot listen on {host}:{port} ({error.strerror or error}); change --port")


def _query(request: web.BaseRequest) -> dict[str, Any]:
    """Parse the settings in the query string, for clients that send no config."""
    _, _, query = request.raw_path.partition("?")
    return parse_query(query)
