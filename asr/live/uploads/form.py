"""Reading a posted multipart form, whose recording is streamed to a file."""

import asyncio
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from aiohttp import BodyPartReader, web
from aiohttp.http import HttpProcessingError

from asr.live.refusal import Refusal
from asr.live.settings import gathered
from asr.support import limits

_CHUNK_BYTES, _FIELD_BYTES, _FIELDS = 1 << 16, 1 << 13, 50
_HOW = "post a form with the recording as 'file', as curl -F file=@call.wav does"


class Form(NamedTuple):
    """A posted form: the `name` that the client gave its recording, and its other `fields`.

    The name is only ever shown, and its extension read.
    """

    name: str
    fields: dict[str, Any]


async def read_form(request: web.BaseRequest, recording: Path) -> Form:
    """Write the part `file` to `recording`, and gather the rest. Raises Refusal."""
    if (request.content_length or 0) > limits.UPLOAD_BYTES + _FIELDS * _FIELD_BYTES:
        raise _too_large()
    if request.content_type != "multipart/form-data":
        raise Refusal(400, f"the request is no form; {_HOW}", "file")
    try:
        async with asyncio.timeout(limits.UPLOAD_SENDING_SECONDS):
            return await _read_parts(request, recording)
    except TimeoutError:
        cause = f"the upload took over {limits.UPLOAD_SENDING_SECONDS:g} s, which is the limit"
        raise Refusal(408, cause) from None
    except (ValueError, AssertionError, LookupError, HttpProcessingError, web.RequestPayloadError):
        raise Refusal(400, f"the form is malformed, or was cut short; {_HOW}") from None


async def _read_parts(request: web.BaseRequest, recording: Path) -> Form:
    name, pairs = None, list[tuple[str, str]]()
    async for part in await request.multipart():
        if not isinstance(part, BodyPartReader) or len(pairs) >= _FIELDS:
            raise ValueError
        if part.name != "file":
            value = b""
            while chunk := await part.read_chunk(_CHUNK_BYTES):
                if len(value := value + chunk) > _FIELD_BYTES:
                    raise Refusal(400, f"the field {part.name!r:.40} is too long; {_HOW}")
            pairs.append((str(part.name).removesuffix("[]"), value.decode()))
        elif name is not None:
            raise Refusal(400, "the form has two files; post each by itself", "file")
        else:
            name = PureWindowsPath(part.filename or "").name[-80:] or "file"
            with recording.open("wb") as file:
                while chunk := await part.read_chunk(_CHUNK_BYTES):
                    if file.tell() + len(chunk) > limits.UPLOAD_BYTES:
                        raise _too_large()
                    file.write(chunk)
    if name is None:
        raise Refusal(400, f"the form has no recording; {_HOW}", "file")
    return Form(name, gathered(pairs))


def _too_large() -> Refusal:
    cause = f"the file is over the limit of {limits.UPLOAD_BYTES >> 20} MB; cut or compress it"
    return Refusal(413, cause, "file")
