"""What a caller asks a decoder for: a length, grammars and a number of answers."""

from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path

from asr.grammar.answer_types import read_type
from asr.grammar.constraints.constraint import (
    Condition,
    Constraint,
    GrammarOption,
    read_conditions,
)
from asr.grammar.constraints.length import Length, parse_length
from asr.grammar.grammar import Grammar
from asr.support import limits
from asr.support.errors import ConfigError, DataError


class NoAnswer(DataError):
    """The error for a recording that is too short or too silent for anything a request allows."""


@dataclass(frozen=True)
class Request:
    """The options of one decoding: the answer's `length`, its `conditions`, and the N-best size.

    The answer must meet all the conditions. A request is hashable, so that graphs can be cached.

    `words`, if given, are the only ones that may be heard. `most_bytes` lowers the limit on a
    search's memory. Without `with_rivals` only the best path is found, which is three times as
    fast, and every confidence is 0. With `must_answer` the best allowed string is
    given even for speech that plainly holds none. `talk_penalty` is paid for each frame of other
    speech, so that doubtful words are heard.
    """

    length: tuple[int, int] | None = None
    conditions: tuple[Condition, ...] = ()
    nbest: int = 1
    words: frozenset[str] | None = None
    most_bytes: int | None = None
    with_rivals: bool = True
    must_answer: bool = False
    talk_penalty: float = 0.0

    @property
    def is_free(self) -> bool:
        """Whether it has no length and no conditions, so that any string is allowed."""
        return self.length is None and not self.conditions

    def constraint(self, grammar: Grammar) -> Constraint:
        """Return the written answers that it allows. Raises ConfigError if there are none."""
        return grammar.with_words(self.words).constraint(self.length, self.conditions)

    def unconstrained(self, grammar: Grammar) -> "Request":
        """Return a request for any string, of the same words that this one lets the search use."""
        return Request(
            words=grammar.words_heard(self.conditions, self.words),
            most_bytes=self.most_bytes,
            with_rivals=self.with_rivals,
            must_answer=self.must_answer,
            talk_penalty=self.talk_penalty,
        )


def make_request(
    length: Length,
    grammar: GrammarOption,
    nbest: int,
    min_confidence: float | None = None,
    expect: str | Path | None = None,
) -> Request:
    """Build a `Request` from a caller's options, checking them and reading any files.

    A `min_confidence` of 0 asks for an answer however unlikely it is.
    """
    if min_confidence is not None and not is_within(min_confidence, 0, 1):
        raise ConfigError(f"min_confidence is from 0 to 1, not {min_confidence!r:.40}")
    if not isinstance(nbest, Integral) or not 1 <= nbest <= limits.NBEST:
        raise ConfigError(f"nbest must be from 1 to {limits.NBEST}, not {nbest}")
    if length == "reference":
        raise ConfigError("the length 'reference' needs transcripts; use decode_corpus")
    conditions = read_conditions(grammar)
    if expect is not None:
        conditions += (read_type(expect),)
    return Request(parse_length(length), conditions, int(nbest), must_answer=min_confidence == 0)


def check_pause(pause: float | None) -> None:
    """Raise ConfigError if a caller's `pause`, in seconds, is out of range."""
    least, most = limits.PAUSE_SECONDS
    if pause is not None and not is_within(pause, least, most):
        raise ConfigError(f"the pause is in seconds, from {least} to {most}, not {pause!r:.40}")


def is_within(value: object, least: float, most: float) -> bool:
    """Return whether `value` is a real number from `least` to `most`."""
    return isinstance(value, Real) and least <= float(value) <= most
