"""What a client of the server may ask for: Vosk's config keys, and four of our own."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from asr.corpus.vocabulary import Vocabulary
from asr.corpus.words import parse_words
from asr.recognizer.request import Request
from asr.search.length import parse_length
from asr.support import limits
from asr.support.config import describe_invalid
from asr.support.errors import ConfigError


class CallSettings(BaseModel):
    """Any other key is passed over, as Vosk does. So no key can name a model or a file."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    sample_rate: float = Field(8000, ge=4000, le=192_000)
    words: bool = True
    max_alternatives: int = Field(0, ge=0, le=limits.CLIENT_ALTERNATIVES)
    phrase_list: tuple[str, ...] | None = None

    length: str | None = Field(None, max_length=20)
    pattern: str | None = Field(None, max_length=limits.CLIENT_PATTERN_CHARACTERS)
    min_confidence: float = Field(0, ge=0, le=1)
    digits: bool = False

    def changed(self, changes: Mapping[str, Any]) -> Self:
        try:
            return self.model_validate(self.model_dump() | dict(changes))
        except ValidationError as error:
            raise ConfigError(f"config: {describe_invalid(error)}") from None

    def request(self, vocabulary: Vocabulary, served: Request) -> Request:
        """What to decode. A client that gives no length or pattern has those that are `served`."""
        if self.digits and not vocabulary.numerals:
            raise ConfigError("config: digits: none of this model's words has a digit")
        words, nbest = self._listed_words(vocabulary), max(1, self.max_alternatives)
        if not (self.length or self.pattern):
            return Request(served.length, served.grammar, nbest, words)
        request = Request(parse_length(self.length or None), self.pattern or None, nbest, words)
        arcs = request.compile(vocabulary).arcs
        places = len({target for _, _, target in arcs})
        if len(arcs) > limits.CLIENT_GRAMMAR_ARCS or places > limits.CLIENT_GRAMMAR_STATES:
            raise ConfigError(
                f"config: the grammar is over the limit of {limits.CLIENT_GRAMMAR_ARCS} word arcs "
                f"or {limits.CLIENT_GRAMMAR_STATES} states; simplify the length or the pattern"
            )
        return request

    def _listed_words(self, vocabulary: Vocabulary) -> frozenset[str] | None:
        if not self.phrase_list:
            return None
        listed = vocabulary.spell(parse_words(" ".join(self.phrase_list), "config: phrase_list"))
        if not (known := frozenset(listed) & set(vocabulary.words)):
            raise ConfigError("config: phrase_list: the model knows none of these words")
        return known
