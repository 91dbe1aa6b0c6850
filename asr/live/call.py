"""One client's conversation in Vosk's protocol: messages in, replies out, and no network."""

import json
from typing import Any

from asr.live.settings import CallSettings
from asr.live.stream import Stream
from asr.recognizer.base import Recognizer
from asr.recognizer.request import Request
from asr.recognizer.result import Alternative, Result, delayed, in_numerals, join_results
from asr.recognizer.transcripts import as_numerals
from asr.support.errors import ConfigError

Reply = dict[str, Any]


def parse_command(text: str) -> tuple[str, Any]:
    """The kind of a text message, "config", "eof" or "reset", and its value."""
    try:
        message = json.loads(text)
    except (ValueError, RecursionError):
        raise ConfigError("a text message must be JSON; send audio as a binary one") from None
    if isinstance(message, dict):
        if isinstance(message.get("config"), dict):
            return "config", message["config"]
        for kind in ("eof", "reset"):
            if kind in message:
                return kind, None
    raise ConfigError('a text message must be {"config": {...}}, {"eof": 1} or {"reset": 1}')


class Call:
    """`served` holds the server's own length and grammar.

    FreeSWITCH passes over any reply that holds an empty string, and takes one that mentions
    "partial" as unfinished. So a result has no empty field.
    """

    def __init__(self, recognizer: Recognizer, served: Request, settings: CallSettings) -> None:
        self._recognizer, self._served, self._settings = recognizer, served, settings
        self._request = settings.request(recognizer.vocabulary, served)
        self._stream = Stream(recognizer, settings.sample_rate, self._request)
        self._ended: list[Result] = []
        self._stream_start = self._seconds = 0.0

    @property
    def bytes_a_second(self) -> int:
        return 2 * int(self._settings.sample_rate)

    def configure(self, changes: dict[str, Any]) -> None:
        """Change some settings. That ends any string under way, which the next reply gives."""
        settings = self._settings.changed(changes)
        if settings != self._settings:
            self._request = settings.request(self._recognizer.vocabulary, self._served)
            self._settings = settings
            self._restart()

    def hear(self, audio: bytes) -> None:
        """Take 16-bit PCM."""
        self._keep(self._stream.feed(audio))
        self._seconds += len(audio) / (2 * self._settings.sample_rate)

    def reply(self) -> Reply:
        """The answer to an audio message: what has ended since the last one, or else a partial."""
        if self._ended:
            return self._final()
        said, vocabulary = self._stream.partial, self._recognizer.vocabulary
        return {"partial": as_numerals(said.split(), vocabulary) if self._settings.digits else said}

    def conclude(self) -> Reply:
        """The answer to `eof` or `reset`: all that is still under way. Audio may follow."""
        self._restart()
        return self._final()

    def _restart(self) -> None:
        self._keep(self._stream.finish())
        self._stream = Stream(self._recognizer, self._settings.sample_rate, self._request)
        self._stream_start = self._seconds

    def _keep(self, results: list[Result]) -> None:
        self._ended += [delayed(result, self._stream_start) for result in results]

    def _final(self) -> Reply:
        settings, ended, self._ended = self._settings, self._ended, []
        kept = [each for each in ended if each.confidence >= settings.min_confidence]
        if not kept:
            nothing: Reply = {"text": ""}
            if settings.max_alternatives:
                nothing = {"alternatives": [{"confidence": 1.0, "text": ""}]}
            return nothing | ({"rejected": True} if ended else {})
        result = join_results(kept, self._request.nbest)
        best: Reply = {
            "text": self._spelled(result),
            "confidence": round(result.confidence, 6),
        }
        if settings.words:
            best["result"] = [
                {
                    "word": word.text,
                    "start": round(word.start, 3),
                    "end": round(word.end, 3),
                    "conf": round(word.confidence, 6),
                }
                for word in (in_numerals(result.words) if settings.digits else result.words)
            ]
        return (
            {"alternatives": self._alternatives(result, best)}
            if settings.max_alternatives
            else best
        )

    def _alternatives(self, result: Result, best: Reply) -> list[Reply]:
        """As in Vosk, their "confidence" is a log score."""
        entries = {best["text"]: best | {"confidence": round(result.score, 3)}}
        for each in result.nbest:
            if text := self._spelled(each):
                entries.setdefault(text, {"text": text, "confidence": round(each.score, 3)})
        return list(entries.values())

    def _spelled(self, string: Result | Alternative) -> str:
        return string.digits if self._settings.digits else string.text
