"""The handler of `POST /v1/audio/transcriptions`: from a form to a reply."""

import asyncio
import functools
import logging
import threading
import time
from concurrent.futures import BrokenExecutor, Executor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from aiohttp import web

from asr.audio.headerless import parse_raw
from asr.audio.source import AudioSource
from asr.live.call import Verdict
from asr.live.metrics import Metrics
from asr.live.refusal import Refusal
from asr.live.settings import CallSettings
from asr.live.uploads import worker
from asr.live.uploads.form import Form, read_form
from asr.parallel.processes import local_processes
from asr.recognizer.base import Recognizer
from asr.recognizer.request import Request
from asr.recognizer.result import Result, digits_of, in_numerals, screened, timed_strings
from asr.storage.scratch import temporary_folder
from asr.support.errors import ConfigError

_FORMATS = "json", "text", "verbose_json"
_SETTINGS = "length", "pattern", "grammar", "digits", "min_confidence"
_OWN_FIELDS = "threshold", "raw", "channel", "token"
# Of OpenAI's, only the first two are read.
_THEIR_FIELDS = "response_format", "stream", "model", "language", "prompt", "temperature"
_KNOWN = *_SETTINGS, *_OWN_FIELDS, *_THEIR_FIELDS, "timestamp_granularities", "include"

_log = logging.getLogger(__name__)


class Transcriptions:
    """The handler of uploads, which decodes them in a pool of `workers` processes.

    Those start with the first upload.
    """

    def __init__(
        self,
        recognizer: Recognizer,
        served: Request,
        settings: CallSettings,
        metrics: Metrics,
        workers: int,
    ) -> None:
        self._start = functools.partial(worker.start, recognizer, served)
        self._settings, self._metrics, self._workers = settings, metrics, workers
        self._processes, self._lock = ExitStack(), threading.Lock()
        self._pool: Executor | None = None

    async def answer(self, request: web.BaseRequest, query: dict[str, Any]) -> web.Response:
        """Read an upload, decode it and build the response. Raises Refusal.

        The keys of the `query` string count as fields of the form.
        """
        try:
            with temporary_folder() as folder:
                name, fields = await read_form(request, folder / "upload")
                form, arrived = Form(name, query | fields), time.monotonic()
                upload = self._upload(folder / "upload", form)
                result = await self._decoded(upload)
        except (Refusal, ConnectionError):
            raise
        except Exception as error:
            _log.error("an upload failed with %s", type(error).__name__)  # its text may hold words
            raise Refusal(500, "the server failed on this upload") from None
        result = screened(result, upload.settings.min_confidence)
        self._metrics.note(
            "upload", Verdict(result.confidence, result.rejected), time.monotonic() - arrived
        )
        return _reply(result, form.fields.get("response_format", "json"), upload.settings.digits)

    def close(self) -> None:
        """Stop the worker processes. A later upload starts new ones."""
        with self._lock:
            self._pool = None
            self._processes.close()

    def _upload(self, file: Path, form: Form) -> worker.Upload:
        fields = form.fields
        self._metrics.note_unknown(fields, _KNOWN)
        if fields.get("response_format", "json") not in _FORMATS:
            raise Refusal(
                400, f"response_format is one of {', '.join(_FORMATS)}", "response_format"
            )
        if fields.get("stream", "").lower() == "true":
            raise Refusal(400, "replies are not streamed; the WebSocket is for that", "stream")
        if not (channel := fields.get("channel", "0")).isdecimal() or len(channel) > 3:
            raise Refusal(400, "channel is a number, counting from 0", "channel")
        given = {key: fields[key] for key in _SETTINGS if key in fields}
        threshold = {"min_confidence": fields["threshold"]} if "threshold" in fields else {}
        try:
            settings = self._settings.changed(threshold | given)
            parse_raw(fields.get("raw", "s16le:8000"))
        except ConfigError as error:
            raise Refusal(400, str(error).removeprefix("config: ")) from None
        chosen = int(channel) if "channel" in fields else None
        return worker.Upload(
            file, AudioSource(Path(form.name), channel=chosen, raw=fields.get("raw")), settings
        )

    async def _decoded(self, upload: worker.Upload) -> Result:
        pool = self._pool or await asyncio.to_thread(self._started)  # which takes a second
        try:
            return await asyncio.wrap_future(pool.submit(worker.decode, upload))
        except BrokenExecutor:
            if pool is self._pool:
                self.close()  # the next upload starts new ones
            raise

    def _started(self) -> Executor:
        with self._lock:
            if self._pool is None:
                processes = local_processes(self._workers, start=self._start)
                self._pool = self._processes.enter_context(processes).pool
            return self._pool


def _reply(result: Result, format: str, in_digits: bool) -> web.Response:
    text = result.digits if in_digits else result.text
    if format == "text":
        return web.Response(text=f"{text}\n")
    reply = {"text": text, "digits": result.digits, "confidence": round(result.confidence, 6)}
    reply |= {"rejected": True} if result.rejected else {}
    if format == "json":
        return web.json_response(reply)
    words = [
        {"word": each.text, **_span(each.start, each.end, each.confidence)}
        for each in (in_numerals(result.words) if in_digits else result.words)
    ]
    segments = [
        {
            "id": number,
            "text": digits_of(own) if in_digits else " ".join(word.text for word in own),
            **_span(own[0].start, own[-1].end, confidence),
        }
        for number, (own, confidence) in enumerate(timed_strings(result))
    ]
    whole = {"task": "transcribe", "language": "unknown", "duration": round(result.duration, 3)}
    return web.json_response(reply | whole | {"words": words, "segments": segments})


def _span(start: float, end: float, confidence: float) -> dict[str, float]:
    return {"start": round(start, 3), "end": round(end, 3), "confidence": round(confidence, 6)}
