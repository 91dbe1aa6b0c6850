"""One client's conversation in Vosk's protocol: messages in, replies out, and no network."""

import json
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from asr.grammar.grammar import Grammar
from asr.live.decoders.base import Ended, Task
from asr.live.decoders.partials import read_partial
from asr.live.listener import Listener
from asr.live.pcm import SAMPLE_BYTES
from asr.live.server.models import ServedModels
from asr.live.server.settings import CallSettings
from asr.recognizer.request import Request
from asr.recognizer.result import Alternative, Result, in_numerals, join_results
from asr.support import limits
from asr.support.errors import ConfigError

Reply = dict[str, Any]

_LARGEST_ORDINARY_ARCS = 600  # of a length or a pattern: sixty digits
_TYPED_KEYS = re.compile(r"[0-9*]+")


class Verdict(NamedTuple):
    """A result's confidence and flags, without its words: all that may be counted or logged."""

    confidence: float
    rejected: bool
    truncated: bool = False


def parse_command(text: str) -> tuple[str, Any]:
    """Parse a JSON text message into its kind ("config", "keys", "eof" or "reset") and value."""
    try:
        message = json.loads(text)
    except (ValueError, RecursionError):
        raise ConfigError("a text message must be JSON; send audio as a binary one") from None
    if isinstance(message, dict):
        if isinstance(message.get("config"), dict):
            return "config", message["config"]
        if isinstance(message.get("keys"), str):
            return "keys", message["keys"][: limits.STRING_WORDS + 1]
        for kind in ("eof", "reset"):
            if kind in message:
                return kind, None
    raise ConfigError('a text message must be {"config": {...}}, {"eof": 1} or {"reset": 1}')


def is_large_request(request: Request, served: Request, grammar: Grammar) -> bool:
    """Return whether a client asks for a grammar of its own that is costly to build and search."""
    if request.length == served.length and request.conditions == served.conditions:
        return False
    acceptor = request.constraint(grammar).acceptor
    return acceptor is not None and acceptor.arc_count > _LARGEST_ORDINARY_ARCS


class Call:
    """The state of one client's session in Vosk's protocol: its settings, decoder and replies.

    `served` holds the server's own type, length and grammar. Tasks must be run as a `Listener`'s
    are.

    FreeSWITCH passes over any reply that holds an empty string, and takes one that mentions
    "partial" as unfinished. So a result has no empty field.
    """

    def __init__(self, models: ServedModels, served: Request, settings: CallSettings) -> None:
        self._models = models
        self._served = served
        self.settings = settings
        self._set_request(settings)
        self.listener = Listener(self.recognizer, settings.layout, self.request, settings.pause)
        self._ended: list[Ended] = []
        self._verdicts: list[Verdict] = []

    def _set_request(self, settings: CallSettings) -> None:
        recognizer = self._models.pick(settings.language).recognizer
        request = settings.request(recognizer.grammar, self._served)
        recognizer.check(request)
        self.recognizer = recognizer
        self.request = request
        self._constraint = request.constraint(recognizer.grammar)
        self.is_large = is_large_request(request, self._served, recognizer.grammar)

    @property
    def bytes_a_second(self) -> int:
        """The number of bytes in a second of the client's audio."""
        layout = self.listener.layout
        size = SAMPLE_BYTES.get(layout["subtype"], 1) * layout["channels"]
        return size * int(layout["samplerate"])

    @property
    def has_ended(self) -> bool:
        """Whether a string has ended, so that the next reply is a final one."""
        self._ended += self.listener.take()
        return bool(self._ended)

    def configure(self, settings: CallSettings) -> Iterator[Task]:
        """Take new settings. That ends any string under way, which the next reply gives."""
        self._set_request(settings)
        is_new_layout = settings.layout != self.settings.layout
        self.settings = settings
        yield from self.restart(settings.layout if is_new_layout else None)

    def restart(self, layout: dict[str, Any] | None = None, is_cut: bool = False) -> Iterator[Task]:
        """End any string that is under way. Audio may follow as before, or in a new `layout`.

        `is_cut` says that the client did not end it. It may then be a fragment, so it is marked as
        truncated, with a confidence of 0.
        """
        self._ended += self.listener.take()
        yield from self.listener.finish()
        for ended in self.listener.take():
            if is_cut:
                result = replace(ended.result, confidence=0.0) if ended.result else None
                ended = Ended(result, truncated=True)
            self._ended.append(ended)
        self.listener = Listener(
            self.recognizer,
            layout or self.listener.layout,
            self.request,
            self.settings.pause,
            self.listener.seconds,
        )

    def reply(self) -> Reply:
        """Build the reply to an audio message: the strings that have ended, or else a partial."""
        if self.has_ended:
            return self.final()
        decoder = self.listener.decoder
        grammar = self.recognizer.grammar
        said = decoder.partial
        if said and self.settings.digits:
            return {"partial": read_partial(grammar, said.split(), self._constraint).answer}
        if not said and decoder.is_open:
            return {"partial": "", "speaking": True}
        return {"partial": said}

    def final(self) -> Reply:
        """Build one final reply from the strings that have ended, flagging any rejected or cut."""
        ended = self._ended + self.listener.take()
        self._ended = []
        if any(each.result for each in ended):  # the talk round an answer is no fault in it
            ended = [each for each in ended if not each.is_talk]
        least = self.settings.min_confidence or 0
        kept = [result for result, *_ in ended if result and result.confidence >= least]
        for result, truncated, *_ in ended:
            confidence = result.confidence if result else 0.0
            self._verdicts.append(Verdict(confidence, result not in kept, truncated))
        reply = self._joined(kept)
        if len(kept) < len(ended):
            reply["rejected"] = True
        if ended and all(each.is_talk for each in ended):
            reply["no_match"] = True
            reply["speech_end"] = round(ended[-1].speech_end or 0, 3)
        if any(each.truncated for each in ended):
            reply["truncated"] = True
        return reply

    def abandon(self) -> Reply:
        """Build the empty, rejected last reply of a call that is cut off.

        Vosk's clients would take any text as good.
        """
        self._verdicts.append(Verdict(0.0, rejected=True, truncated=True))
        return self._joined([]) | {"rejected": True, "truncated": True}

    def check_keys(self, keys: str) -> Reply:
        """Reply whether the length and grammar allow keyed digits, and if those are complete."""
        constraint = self._constraint
        if constraint.expected:
            return self._typed_keys(keys)
        is_allowed = (
            constraint.accepts(constraint.after(constraint.start, tuple(keys)))
            and (constraint.acceptor is not None or keys.isdecimal())
            and len(keys) <= limits.STRING_WORDS  # longer ones come cut short
        )
        _, may_go_on = constraint.outlook(keys)
        return {"allowed": is_allowed, "complete": not may_go_on}

    def _typed_keys(self, keys: str) -> Reply:
        """Reply with the likeliest answer of the expected type that keys give, and its share."""
        readings = []
        if _TYPED_KEYS.fullmatch(keys):  # a letter might be read as a word, such as "a"
            readings = self.recognizer.grammar.read_keys(keys, self._constraint)
        if not readings:
            return {"allowed": False, "complete": False, "digits": "", "confidence": 0.0}
        best = readings[0]
        confidence = round(math.exp(best.log_share), 6)
        return {"allowed": True, "complete": False, "digits": best.answer, "confidence": confidence}

    def take_verdicts(self) -> list[Verdict]:
        """Return and clear the verdicts of the strings that replies have reported."""
        verdicts = self._verdicts
        self._verdicts = []
        return verdicts

    def _joined(self, kept: list[Result]) -> Reply:
        settings = self.settings
        if not kept:
            nothing = {"alternatives": [{"confidence": 1.0, "text": ""}]}
            return nothing if settings.max_alternatives else {"text": ""}
        result = join_results(kept, self.request.nbest)
        best: Reply = {
            "text": self._spelled(result),
            "confidence": round(result.confidence, 6),
        }
        if settings.words:
            words = in_numerals(result.words) if settings.digits else result.words
            best["result"] = [
                {
                    "word": word.text,
                    "start": round(word.start, 3),
                    "end": round(word.end, 3),
                    "conf": round(word.confidence, 6),
                }
                for word in words
            ]
        if settings.max_alternatives:
            return {"alternatives": self._alternatives(result, best)}
        return best

    def _alternatives(self, result: Result, best: Reply) -> list[Reply]:
        """List the N best as Vosk's alternatives, whose "confidence" is a log score."""
        entries = {best["text"]: best | {"confidence": round(result.score, 3)}}
        for each in result.nbest:
            if text := self._spelled(each):
                entries.setdefault(text, {"text": text, "confidence": round(each.score, 3)})
        return list(entries.values())

    def _spelled(self, string: Result | Alternative) -> str:
        return string.digits if self.settings.digits else string.text
