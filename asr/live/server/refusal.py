"""HTTP error responses, for requests that the server will not serve."""

from http import HTTPStatus

from aiohttp import web

_OPENAI_TYPES = {401: "authentication_error", 403: "permission_error", 429: "rate_limit_error"}


class Refusal(Exception):
    """An exception that becomes an HTTP error response, with a `status` and a `cause`.

    `field` is the part of a form that is at fault, if one is.
    """

    def __init__(self, status: int, cause: str, field: str | None = None) -> None:
        super().__init__(status, cause, field)
        self.status = status
        self.field = field
        self.cause = cause.encode(errors="replace").decode()

    def as_text(self) -> web.Response:
        """Build the response in plain text."""
        return web.Response(status=self.status, text=f"{self.cause}\n")

    def as_json(self) -> web.Response:
        """Build the response in JSON, in the shape that OpenAI's clients read."""
        usual = "server_error" if self.status >= 500 else "invalid_request_error"
        error = {
            "message": self.cause,
            "type": _OPENAI_TYPES.get(self.status, usual),
            "param": self.field,
            "code": HTTPStatus(self.status).name.lower(),
        }
        return web.json_response({"error": error}, status=self.status)
