"""The server's access control: a token, and the origins whose pages may connect."""

import hmac
import ipaddress
from dataclasses import dataclass
from urllib.parse import urlsplit

from asr.support.errors import ConfigError


@dataclass(frozen=True)
class Access:
    """The rules for who may use the server: a secret `token`, and the allowed `origins`.

    `origins` are those of other sites whose pages may connect, as in https://example.com.
    """

    token: str | None = None
    origins: tuple[str, ...] = ()

    def check_host(self, host: str) -> None:
        """Raise ConfigError if other machines could connect to `host` and no token is set."""
        address = _address(host)
        if not (self.token or host == "localhost" or (address and address.is_loopback)):
            raise ConfigError(
                f"--host {host} lets other machines connect; set a secret with --token or ASR_TOKEN"
            )

    def has_token(self, offered: str) -> bool:
        """Return whether `offered` is the right token, or none is required."""
        given = offered.encode(errors="replace")
        return not self.token or hmac.compare_digest(given, self.token.encode(errors="replace"))

    def allows_origin(self, origin: str | None, host: str) -> bool:
        """Return whether a page from `origin` may use the server, reached by the name `host`."""
        if origin is None:  # only browsers send one
            return True
        allowed = [each.lower().rstrip("/") for each in self.origins]
        if origin.lower() in allowed:
            return True
        try:
            page = urlsplit(origin)
            name = page.hostname or ""
        except ValueError:
            return False
        # Any site can point a name of its own at this address, but cannot know the token.
        trusted = bool(self.token or name == "localhost" or _address(name))
        return trusted and page.netloc.lower() == host.lower()


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None
