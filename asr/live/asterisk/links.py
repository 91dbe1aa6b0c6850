"""Links from the EAGI program to a recogniser, in this process or a server, with Vosk's replies."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, Protocol
from urllib.parse import quote, urlencode

from asr.support import limits
from asr.support.errors import ConfigError, DataError
from asr.support.extras import needs_extra

if TYPE_CHECKING:
    from asr.live.server.call import Call

_CONNECTING_SECONDS = 5


class Link(Protocol):
    """A connection to a recogniser: a callable that takes a message and returns the reply."""

    def __call__(self, message: bytes | dict[str, Any]) -> dict[str, Any]:
        """Send a piece of audio, {"keys": ...} or {"reset": 1}, and return the reply."""


def local_link(call: "Call") -> Link:
    """Make a link to a `Call` in this process."""
    from asr.live.listener import run_all

    def exchange(message: bytes | dict[str, Any]) -> dict[str, Any]:
        if isinstance(message, bytes):
            run_all(call.listener.hear_bytes(message))
            return call.reply()
        if "keys" in message:
            return call.check_keys(message["keys"])
        run_all(call.restart())
        return call.final()

    return exchange


@contextmanager
def server_link(address: str, settings: dict[str, Any], token: str | None) -> Iterator[Link]:
    """Open a WebSocket link to `asr serve` at `address`.

    A setting of None switches the server's default off. It imports no numeric library, and so
    starts quickly.
    """
    with needs_extra("live", "--server"):
        from websockets.exceptions import (
            ConnectionClosed,
            InvalidStatus,
            InvalidURI,
            WebSocketException,
        )
        from websockets.sync.client import connect

    def exchange(message: bytes | dict[str, Any]) -> dict[str, Any]:
        with suppress(ConnectionClosed):  # its last reply may still be waiting
            connection.send(message if isinstance(message, bytes) else json.dumps(message))
        reply: dict[str, Any] = json.loads(connection.recv(limits.STALLED_SECONDS))
        if "error" in reply:
            raise DataError(f"the server says: {reply['error']}")
        return reply

    given = {key: value for key, value in settings.items() if value is not None}
    unset = dict.fromkeys(settings.keys() - given.keys())
    query = urlencode(given, doseq=True, quote_via=quote)
    place = address.partition("?")[0]  # the rest may hold the token
    separator = "&" if "?" in address else "?"
    try:
        with connect(
            address + separator + query,
            additional_headers={"Authorization": f"Bearer {token}"} if token else None,
            compression=None,
            open_timeout=_CONNECTING_SECONDS,
            close_timeout=1,
            proxy=None,
        ) as connection:
            with suppress(ConnectionClosed):  # the first exchange tells why
                connection.send(json.dumps({"config": unset}))  # an address cannot say null
            yield exchange
    except InvalidStatus as error:
        cause = bytes(error.response.body or b"").decode(errors="replace").strip()
        raise DataError(f"{place}: {error.response.status_code}, {cause:.200}") from None
    except json.JSONDecodeError:
        raise DataError(f"{place}: its reply is not JSON; is that 'asr serve'?") from None
    except (InvalidURI, ValueError):
        raise ConfigError(f"--server {place}: write it as in ws://127.0.0.1:2700") from None
    except (OSError, WebSocketException) as error:
        raise DataError(f"{place}: no answer ({error}); is 'asr serve' running?") from None
