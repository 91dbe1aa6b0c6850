"""The handler of `POST /v1/audio/transcriptions`: from a form to a reply."""

import logging
import re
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
from asr.live.server.models import ServedModels
from asr.live.server.refusal import Refusal
from asr.live.server.settings import CallSettings, parse_query
from asr.live.server.uploads.form import Form, read_form
from asr.live.server.uploads.replies import FORMATS, Transcript
from asr.recognizer.result import screened
from asr.support import limits
from asr.support.errors import ConfigError

_SETTINGS = "language", "expect", "length", "pattern", "grammar", "digits", "min_confidence"
_OTHER_FIELDS = (
    "threshold",
    "languages",
    "prompt",
    "raw",
    "channel",
    "token",
    "response_format",
    "stream",
)
_IGNORED = "model", "keywords", "temperature", "timestamp_granularities", "include"
_KNOWN = *_SETTINGS, *_OTHER_FIELDS, *_IGNORED
_STARTS_AS_QUERY = re.compile(r"[\w-]+=")

_log = logging.getLogger(__name__)


class Transcriptions:
    """The handler of uploads, which has them decoded by a pool of `workers`."""

    def __init__(
        self, models: ServedModels, workers: WorkerPool, settings: CallSettings, metrics: Metrics
    ) -> None:
        self._models = models
        self._workers = workers
        self._settings = settings
        self._metrics = metrics

    async def answer(self, request: web.BaseRequest, query: dict[str, Any]) -> web.Response:
        """Read an upload, decode it and build the response. Raises Refusal.

        The keys of the `query` string count as fields of the form, and so do those of a prompt.
        """
        try:
            # It has no name, so that nothing is left however the server ends.
            with tempfile.TemporaryFile() as recording:
                name, fields = await read_form(request, recording)
                arrived = time.monotonic()
                form = Form(name, query | _fields_in_prompt(fields) | fields)
                upload = self._upload(form)
                language = self._language_of_model(upload.settings)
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
        return write(Transcript(result, upload.settings.digits, language))

    def _language_of_model(self, settings: CallSettings) -> str | None:
        try:
            return self._models.pick(settings.language).language
        except ConfigError as error:
            raise Refusal(400, str(error), "language") from None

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
        try:
            settings = self._settings.changed(_under_other_names(fields) | given)
            parse_raw(fields.get("raw", "s16le:8000"))
        except ConfigError as error:
            raise Refusal(400, str(error).removeprefix("config: ")) from None
        chosen = int(channel) if "channel" in fields else None
        source = AudioSource(Path(form.name), channel=chosen, raw=fields.get("raw"))
        return Upload(source, settings)


def _fields_in_prompt(fields: dict[str, Any]) -> dict[str, Any]:
    """Read a prompt such as `expect=date&digits=1` as fields. One in prose gives none.

    The clients of voice agents can send no field of ours, but can change the prompt at each turn.
    """
    prompt = fields.get("prompt", "").strip()
    return parse_query(prompt) if _STARTS_AS_QUERY.match(prompt) else {}


def _under_other_names(fields: dict[str, Any]) -> dict[str, Any]:
    """Collect the settings that a form gives as `threshold` and as OpenAI's `languages`."""
    settings = {}
    if "threshold" in fields:
        settings["min_confidence"] = fields["threshold"]
    if "languages" in fields:
        settings["language"] = "+".join(fields["languages"])
    return settings
