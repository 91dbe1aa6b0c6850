"""The handler of `POST /v1/audio/transcriptions`: from a form to a reply."""

import logging
import tempfile
import time
from pathlib import Path
from typing import Any

from aiohttp import web

from asr.audio.decoders.headerless import parse_raw
from asr.audio.source import AudioSource
from asr.live.server.background.pool import WorkerFailed, WorkerPool
from asr.live.server.background.worker import Upload
from asr.live.server.call import Verdict
from asr.live.server.metrics import Metrics
from asr.live.server.refusal import Refusal
from asr.live.server.settings import CallSettings
from asr.live.server.uploads.form import Form, read_form
from asr.live.server.uploads.replies import FORMATS
from asr.recognizer.result import screened
from asr.support import limits
from asr.support.errors import ConfigError

_SETTINGS = "length", "pattern", "grammar", "digits", "min_confidence"
_OTHER_FIELDS = "threshold", "raw", "channel", "token", "response_format", "stream"
_IGNORED = (
    "model",
    "language",
    "languages",
    "prompt",
    "keywords",
    "temperature",
    "timestamp_granularities",
    "include",
)
_KNOWN = *_SETTINGS, *_OTHER_FIELDS, *_IGNORED

_log = logging.getLogger(__name__)


class Transcriptions:
    """The handler of uploads, which has them decoded by a pool of `workers`."""

    def __init__(self, workers: WorkerPool, settings: CallSettings, metrics: Metrics) -> None:
        self._workers = workers
        self._settings = settings
        self._metrics = metrics

    async def answer(self, request: web.BaseRequest, query: dict[str, Any]) -> web.Response:
        """Read an upload, decode it and build the response. Raises Refusal.

        The keys of the `query` string count as fields of the form.
        """
        try:
            # It has no name, so that nothing is left however the server ends.
            with tempfile.TemporaryFile() as recording:
                name, fields = await read_form(request, recording)
                arrived = time.monotonic()
                form = Form(name, query | fields)
                upload = self._upload(form)
                result = await self._workers.decode(upload, recording)
        except (Refusal, ConnectionError):
            raise
        except TimeoutError:
            cause = f"decoding took over {limits.UPLOAD_DECODING_SECONDS} s, the limit"
            raise Refusal(413, f"{cause}; send less audio", "file") from None
        except Exception as error:
            # The text of any other may hold words.
            cause = str(error) if isinstance(error, WorkerFailed) else type(error).__name__
            _log.error("an upload failed with %s", cause)
            raise Refusal(500, "the server failed on this upload") from None
        result = screened(result, upload.settings.min_confidence)
        verdict = Verdict(result.confidence, result.rejected)
        self._metrics.note("upload", verdict, time.monotonic() - arrived)
        write = FORMATS[form.fields.get("response_format", "json")]
        return write(result, upload.settings.digits)

    def _upload(self, form: Form) -> Upload:
        fields = form.fields
        self._metrics.note_unknown(fields, _KNOWN)
        if fields.get("response_format", "json") not in FORMATS:
            raise Refusal(400, f"response_format is one of {', '.join(FORMATS)}", "response_format")
        if fields.get("stream", "").lower() == "true":
            raise Refusal(400, "replies are not streamed; the WebSocket is for that", "stream")
        channel = fields.get("channel", "0")
        if not channel.isdecimal() or len(channel) > 3:
            raise Refusal(400, "channel is a number, counting from 0", "channel")
        given = {key: fields[key] for key in _SETTINGS if key in fields}
        threshold = {"min_confidence": fields["threshold"]} if "threshold" in fields else {}
        try:
            settings = self._settings.changed(threshold | given)
            parse_raw(fields.get("raw", "s16le:8000"))
        except ConfigError as error:
            raise Refusal(400, str(error).removeprefix("config: ")) from None
        chosen = int(channel) if "channel" in fields else None
        source = AudioSource(Path(form.name), channel=chosen, raw=fields.get("raw"))
        return Upload(source, settings)
