"""What a client of the server may ask for: Vosk's config keys, and some of our own."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, Self
from urllib.parse import parse_qsl

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from asr.audio.decoders.headerless import parse_raw
from asr.corpus.vocabulary import Vocabulary
from asr.corpus.words import parse_words
from asr.grammar.answer_types import AnswerType
from asr.grammar.automaton import Acceptor
from asr.grammar.constraints.answer_list import AnswerList
from asr.grammar.constraints.constraint import Condition, is_check_on
from asr.grammar.constraints.length import parse_length
from asr.grammar.grammar import Grammar
from asr.live.pcm import SAMPLE_BYTES
from asr.recognizer.request import Request
from asr.support import limits
from asr.support.config import describe_invalid
from asr.support.errors import ConfigError

_NAME_CHARACTERS = 100  # of a language or a type
PATTERN_KEYS = "pattern", "grammar"  # the second as the command line spells it
_LIST_KEYS = *PATTERN_KEYS, "languages"  # the last is OpenAI's
# As other servers call them, less any "pcm" in front.
_OTHER_NAMES = {
    **dict.fromkeys(("", "16", "linear16", "slin"), "s16le"),
    **dict.fromkeys(("u", "ulaw"), "mulaw"),
    **dict.fromkeys(("float", "float32"), "f32le"),
    "a": "alaw",
}


class CallSettings(BaseModel):
    """The settings that a client may choose for its call.

    Any other key is ignored, as Vosk does. No key can name a file.
    """

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    sample_rate: float = Field(8000, ge=4000, le=192_000)
    words: bool = True
    max_alternatives: int = Field(0, ge=0, le=limits.CLIENT_ALTERNATIVES)
    phrase_list: tuple[str, ...] | None = None

    language: str | None = Field(None, max_length=_NAME_CHARACTERS)
    expect: str | None = Field(None, max_length=_NAME_CHARACTERS)
    length: str | None = Field(None, max_length=20)
    pattern: tuple[str, ...] = ()
    min_confidence: float | None = Field(None, ge=0, le=1)
    digits: bool = False
    pause: float | None = Field(None, ge=limits.PAUSE_SECONDS[0], le=limits.PAUSE_SECONDS[1])
    realtime: bool = False
    encoding: str = Field("s16le", max_length=20)

    @field_validator("pattern")
    @classmethod
    def _short(cls, patterns: tuple[str, ...]) -> tuple[str, ...]:
        if sum(map(len, patterns)) > limits.CLIENT_PATTERN_CHARACTERS:
            raise ValueError(f"should have at most {limits.CLIENT_PATTERN_CHARACTERS} characters")
        return patterns

    @field_validator("expect")
    @classmethod
    def _in_one_spelling(cls, name: str | None) -> str | None:
        return name and name.strip().lower()  # or each spelling would have a graph of its own

    @field_validator("encoding")
    @classmethod
    def _of_single_samples(cls, name: str) -> str:
        plain = re.sub("[-_]", "", name.lower()).removeprefix("pcm")
        known = _OTHER_NAMES.get(plain, plain)
        with suppress(ConfigError):
            if parse_raw(f"{known}:8000")["subtype"] in SAMPLE_BYTES:
                return known
        raise ValueError(f"'{name}' is not taken; use s16le, mulaw, alaw or f32le")

    @property
    def layout(self) -> dict[str, Any]:
        """soundfile's arguments for audio that has no header."""
        return parse_raw(f"{self.encoding}:8000") | {"samplerate": self.sample_rate}

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """Return a copy with a client's `changes` applied. Raises ConfigError if one is invalid."""
        named = {key.replace("-", "_"): value for key, value in changes.items()}
        given = [named[key] for key in PATTERN_KEYS if key in named]
        if given:
            patterns = []
            for each in given:
                patterns += each if isinstance(each, list) else [each]
            named["pattern"] = [pattern for pattern in patterns if pattern]
        try:
            return self.model_validate(self.model_dump() | named)
        except ValidationError as error:
            raise ConfigError(f"config: {describe_invalid(error)}") from None

    def request(self, grammar: Grammar, served: Request) -> Request:
        """Build the decoding request for these settings, within the limits on a client's grammar.

        The `served` type, length and patterns are defaults, which any of a client's own replace.
        The server's checks, such as a list of accounts, hold whatever the client asks for.
        """
        conditions: tuple[Condition, ...] = self.pattern
        if self.expect:
            conditions += (AnswerType(self.expect),)  # by name alone: `read_type` would open a path
        if self.digits and not (grammar.written_symbols or conditions or served.conditions):
            raise ConfigError("config: digits: none of this model's words has a digit")
        default = Request(
            served.length,
            served.conditions,
            nbest=max(1, self.max_alternatives),
            words=self._listed_words(grammar.vocabulary),
            most_bytes=limits.CLIENT_SEARCH_BYTES,
            must_answer=self.min_confidence == 0,
        )
        if not (self.length or conditions):
            return default
        own = replace(default, length=parse_length(self.length or None), conditions=conditions)
        asked = _within_limits(own, grammar)
        checks = [each for each in served.conditions if _still_holds(each, asked)]
        checked = replace(own, conditions=(*conditions, *checks))
        _within_limits(checked, grammar)
        return checked

    def _listed_words(self, vocabulary: Vocabulary) -> frozenset[str] | None:
        if not self.phrase_list:
            return None
        listed = vocabulary.spell(parse_words(" ".join(self.phrase_list), "config: phrase_list"))
        known = frozenset(listed) & set(vocabulary.words)
        if not known:
            raise ConfigError("config: phrase_list: the model knows none of these words")
        return known


def _still_holds(served: Condition, asked: Acceptor | None) -> bool:
    """Return whether a server's condition holds for a client's request, which may be just a type.

    A date or a sum of money has no check digit.
    """
    if asked is None:
        return isinstance(served, AnswerList)
    return is_check_on(served, asked)


def _within_limits(request: Request, grammar: Grammar) -> Acceptor | None:
    """Return the acceptor of a client's request. Raises ConfigError if it is too large.

    A type alone has none. Its rules are the model's own, so no limit applies to them.
    """
    # Number words make a graph some times larger, but their front ends have fewer frames.
    acceptor = request.constraint(grammar).acceptor
    if acceptor is None:
        return None
    states = len(acceptor.arcs) - 1
    if acceptor.arc_count > limits.CLIENT_GRAMMAR_ARCS or states > limits.CLIENT_GRAMMAR_STATES:
        raise ConfigError(
            f"config: the grammar is over the limit of {limits.CLIENT_GRAMMAR_ARCS} word arcs "
            f"or {limits.CLIENT_GRAMMAR_STATES} states; simplify the length or the pattern"
        )
    return acceptor


# Vosk's `model` is passed over on purpose. The command line spells keys with hyphens.
_KEYS = frozenset([*CallSettings.model_fields, *PATTERN_KEYS, "model", "token"])
KNOWN_KEYS = _KEYS | {key.replace("_", "-") for key in _KEYS}


def gathered(pairs: Iterable[tuple[str, str]]) -> dict[str, Any]:
    """Collect a query or form in a dict. The last value wins, unless the key takes a list."""
    found: dict[str, Any] = {}
    for spelt, value in pairs:
        key = spelt.replace("-", "_")
        if key in _LIST_KEYS:
            found.setdefault(key, []).append(value)
        else:
            found[key] = value
    return found


def parse_query(query: str) -> dict[str, Any]:
    """Parse settings that are written as in an address, such as `length=4&digits=1`.

    A + is kept, for patterns and languages, and is not read as a space.
    """
    return gathered(parse_qsl(query.replace("+", "%2B")))
