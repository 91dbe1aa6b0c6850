"""Reading a posted multipart form, whose recording is streamed to a file."""

import asyncio
from collections.abc import AsyncIterator
from pathlib import PureWindowsPath
from typing import IO, Any, NamedTuple

from aiohttp import BodyPartReader, web
from aiohttp.http import HttpProcessingError

from asr.live.server.refusal import Refusal
from asr.live.server.settings import gathered
from asr.support import limits

_CHUNK_BYTES = 1 << 16
_HOW = "post a form with the recording as 'file', as curl -F file=@call.wav does"


class Form(NamedTuple):
    """A posted form: the `name` that the client gave its recording, and its other `fields`.

    The name is only ever shown, and its extension read.
    """

    name: str
    fields: dict[str, Any]


async def read_form(request: web.BaseRequest, recording: IO[bytes]) -> Form:
    """Write the part `file` to `recording`, and gather the rest. Raises Refusal."""
    if (request.content_length or 0) > limits.UPLOAD_BYTES + limits.UPLOAD_FIELD_BYTES:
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


async def _read_parts(request: web.BaseRequest, recording: IO[bytes]) -> Form:
    name = None
    pairs: list[tuple[str, str]] = []
    field_bytes = 0
    async for part in await request.multipart():
        if not isinstance(part, BodyPartReader):
            raise ValueError
        if part.name != "file":
            # The headers count, so that the limit bounds the number of empty fields too.
            field_bytes += sum(len(key) + len(text) for key, text in part.headers.items())
            value = bytearray()
            async for chunk in _chunks(part):
                value += chunk
                field_bytes += len(chunk)
                if field_bytes > limits.UPLOAD_FIELD_BYTES:
                    cause = f"the fields are over the limit of {limits.UPLOAD_FIELD_BYTES >> 10} kB"
                    raise Refusal(400, f"{cause}; {_HOW}")
            if part.name is None:
                raise ValueError
            pairs.append((part.name.removesuffix("[]"), value.decode()))
        elif name is not None:
            raise Refusal(400, "the form has two files; post each by itself", "file")
        else:
            name = PureWindowsPath(part.filename or "").name[-80:] or "file"
            async for chunk in _chunks(part):
                if recording.tell() + len(chunk) > limits.UPLOAD_BYTES:
                    raise _too_large()
                recording.write(chunk)
    if name is None:
        raise Refusal(400, f"the form has no recording; {_HOW}", "file")
    return Form(name, gathered(pairs))


async def _chunks(part: BodyPartReader) -> AsyncIterator[bytes]:
    """Yield a part's bytes in chunks, of which there is at least one."""
    while not part.at_eof():
        yield await part.read_chunk(_CHUNK_BYTES)
        await asyncio.sleep(0)  # the calls' turn, however much of the form has already come


def _too_large() -> Refusal:
    cause = f"the file is over the limit of {limits.UPLOAD_BYTES >> 20} MB; cut or compress it"
    return Refusal(413, cause, "file")
