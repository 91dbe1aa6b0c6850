"""What a caller asks a decoder for: a length, grammars and a number of answers."""

from dataclasses import dataclass
from numbers import Integral, Real

from asr.grammar.constraints.constraint import Condition, GrammarOption, read_conditions
from asr.grammar.constraints.length import Length, parse_length
from asr.grammar.grammar import Grammar
from asr.support import limits
from asr.support.errors import ConfigError, DataError


class NoAnswer(DataError):
    """A recording is too short, or too silent, for anything that a request allows."""


@dataclass(frozen=True)
class Request:
    """The answer must have the `length`, and meet all `conditions`. A request is hashable, so
    graphs can be kept.

    `words`, if given, are the only ones that may be heard. `most_bytes` lowers the limit on a
    search's memory.
    """

    length: tuple[int, int] | None = None
    conditions: tuple[Condition, ...] = ()
    nbest: int = 1
    words: frozenset[str] | None = None
    most_bytes: int | None = None

    @property
    def is_free(self) -> bool:
        return self.length is None and not self.conditions

    def unconstrained(self, grammar: Grammar) -> "Request":
        """The request for any string of the words that this one lets be heard."""
        return Request(words=grammar.words_heard(self.conditions, self.words))


def make_request(length: Length, grammar: GrammarOption, nbest: int) -> Request:
    """Check a caller's options, and read any files that `grammar` names."""
    if not isinstance(nbest, Integral) or not 1 <= nbest <= limits.NBEST:
        raise ConfigError(f"nbest must be from 1 to {limits.NBEST}, not {nbest}")
    if length == "reference":
        raise ConfigError("the length 'reference' needs transcripts; use decode_corpus")
    return Request(parse_length(length), read_conditions(grammar), int(nbest))


def check_pause(pause: float | None) -> None:
    """Refuse a caller's seconds of silence if they are out of range."""
    least, most = limits.PAUSE_SECONDS
    if pause is not None and not is_within(pause, least, most):
        raise ConfigError(f"the pause is in seconds, from {least} to {most}, not {pause!r:.40}")


def is_within(value: object, least: float, most: float) -> bool:
    """Whether a caller's value is a number in that range."""
    return isinstance(value, Real) and least <= float(value) <= most
