"""The words that a model knows, which come from its training transcripts."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import Field, field_validator

from asr.corpus.numerals import infer_numerals, spell_out
from asr.corpus.words import ascii_digits, clean_text
from asr.support import limits
from asr.support.config import Config
from asr.support.errors import DataError

Rules = Mapping[str, Sequence[str]]  # each class's lines; grammar/rules.py parses them


class VocabularyConfig(Config):
    """The vocabulary settings, which every kind of `model` section has."""

    kind: str
    vocabulary: tuple[str, ...] | None = Field(None, min_length=1)
    numerals: dict[str, str] | None = None
    written: dict[str, str] | None = None

    @field_validator("vocabulary")
    @classmethod
    def _tidy_words(cls, words: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if words is None:
            return None
        return tuple(dict.fromkeys(clean_text(word.lower()) for word in words))

    @field_validator("numerals", mode="before")
    @classmethod
    def _word_to_digit(cls, numerals: Any) -> Any:
        if not isinstance(numerals, Mapping):
            return numerals
        for word, digit in numerals.items():
            if len(str(digit)) != 1 or not str(digit).isdecimal():
                raise ValueError(f"'{word}: {digit}' should give a word its digit, as in 'uno: 1'")
        return {
            clean_text(str(word).lower()): str(unicodedata.decimal(str(digit)))
            for word, digit in numerals.items()
        }

    @field_validator("written")
    @classmethod
    def _tidy_forms(cls, written: dict[str, str] | None) -> dict[str, str] | None:
        forms = {
            clean_text(word.lower()): ascii_digits(clean_text(form))
            for word, form in (written or {}).items()
        }
        if blank := [word for word, form in forms.items() if not form]:
            raise ValueError(f"'{blank[0]}' needs a written form, as in 'alpha: A'")
        return forms or None


@dataclass(frozen=True)
class Vocabulary:
    """A model's sorted `words`, with the numerals and written forms that they stand for.

    `numerals` gives digit words their digit, "0" to "9", and `written` gives other words their
    written forms. With `rules`, words also make numbers in groups, such as "twenty three" and
    "double five". Those `on_request` are recognised only where a grammar or a list of words asks
    for them. `types` are the rules of whole answers, such as dates. `spellings` gives the words
    that stand for a transcript's other spellings, as "vingt" does for "vingts".
    """

    words: tuple[str, ...]
    numerals: dict[str, str]
    rules: Rules | None = None
    written: Mapping[str, str] = field(default_factory=dict)
    on_request: frozenset[str] = frozenset()
    types: Mapping[str, Rules] = field(default_factory=dict)
    spellings: Mapping[str, str] = field(default_factory=dict)

    @property
    def usual_words(self) -> tuple[str, ...]:
        """The words that are recognised by default: all but those `on_request`."""
        return tuple(word for word in self.words if word not in self.on_request)

    def spell(self, tokens: Iterable[str]) -> tuple[str, ...]:
        """Spell out a transcript's numerals in these words: `012` becomes `zero one two`."""
        return spell_out(self.respell(tokens), self.numerals, keep=self.words)

    def respell(self, tokens: Iterable[str]) -> tuple[str, ...]:
        """Put these words in place of a transcript's other spellings of them. Numerals stay."""
        words: list[str] = []
        for token in tokens:
            words += self.spellings[token].split() if token in self.spellings else [token]
        return tuple(words)


def find_vocabulary(transcripts: Sequence[Sequence[str]], config: VocabularyConfig) -> Vocabulary:
    """Build a vocabulary of the words in `transcripts`, or those of them that `config` lists."""
    listed = config.vocabulary or ()
    tokens = {token for transcript in transcripts for token in transcript}
    numerals = config.numerals or infer_numerals(listed or tokens)
    said = set(spell_out(tokens, numerals, keep=listed))
    if missing := [word for word in listed if word not in said]:
        raise DataError(
            f"no training transcript has the word '{missing[0]}'; record it, or take it out of "
            "model.vocabulary"
        )
    words = tuple(sorted(listed or said))
    if not words:
        raise DataError("the training transcripts hold no words; add some")
    if len(words) > limits.VOCABULARY_WORDS:
        raise DataError(
            f"the transcripts have {len(words)} different words, over the limit of "
            f"{limits.VOCABULARY_WORDS}; list the wanted ones in model.vocabulary"
        )
    bare = {word: word for word in words if len(word) == 1 and word in "0123456789"}
    numerals = {word: digit for word, digit in numerals.items() if word in words} | bare
    return make_vocabulary(words, numerals, config)


def make_vocabulary(
    words: tuple[str, ...], numerals: dict[str, str], config: VocabularyConfig
) -> Vocabulary:
    """Build a `Vocabulary` of `words` with a config's written forms.

    The config of an HMM also has rules, types, spellings and `on_request` words.
    """
    written = {word: form for word, form in (config.written or {}).items() if word in words}
    on_request = frozenset(words).intersection(getattr(config, "on_request", ()))
    rules = getattr(config, "number_rules", None)
    types = getattr(config, "types", None) or {}
    spellings = getattr(config, "spellings", None) or {}
    return Vocabulary(words, numerals, rules, written, on_request, types, spellings)
