"""The settings of a recipe's `corpus:` section."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from asr.audio.decoders.headerless import parse_raw
from asr.corpus.words import clean_text
from asr.support import limits
from asr.support.config import BLANKS, Config, merge
from asr.support.errors import ConfigError, suggest
from asr.support.text_files import check_encoding

CORPUS_NAMES = (
    "an4",
    "an4-digits",
    "common-voice",
    "common-voice-languages",
    "coswara",
    "english-synth",
    "espeak-numbers",
    "fsdd",
    "fsdd-strings",
    "japanese-synth",
    "kokoro-digits",
    "kokoro-numbers",
    "librispeech",
    "own-strings",
    "piper-numbers",
    "speech-commands",
    "speechocean762",
    "spoken-numbers",
    "tamil-synth",
)
CALL_CORPORA = ("espeak-numbers", "piper-numbers", "kokoro-numbers", "kokoro-digits")
_STRING_CORPORA = ("fsdd-strings", "own-strings", "tamil-synth")

WHITE = "white"
BABBLE = "babble"
# A recipe applies these to each fold, after the split.
FOLD_NOISE_KEYS = ("test_snr_db", "train_snr_db", "test_noise", "train_noise")

Decibels = Annotated[float, Field(ge=-40, le=120)]


def has_files(name: str | None) -> bool:
    """Return whether a corpus uses `corpus.path`: for its recordings, or for Kokoro's voices."""
    return not (str(name).endswith("-synth") or name in ("espeak-numbers", "piper-numbers"))


class CorpusConfig(Config):
    """Settings for which utterances to load and what to do to their audio (see docs/data.md)."""

    name: str | None = None
    path: Path | None = None
    test: Path | None = None
    include: tuple["CorpusConfig", ...] = ()

    channel: Literal["clean", "telephone"] | None = None
    snr_db: Decibels | None = None
    test_snr_db: Decibels | None = None
    train_snr_db: tuple[Decibels | None, ...] = ()
    test_noise: tuple[str, ...] = (WHITE,)
    train_noise: tuple[str, ...] | None = None
    seed: int = Field(0, ge=0)

    test_every: int | None = Field(None, ge=2)
    validation_every: int | None = Field(None, ge=1)
    respell: dict[str, str] | None = None
    words: tuple[str, ...] | None = None
    speakers: int | tuple[str, ...] | None = None
    takes: int | None = Field(None, ge=1, le=10_000)
    strings: int | None = Field(None, ge=2, le=10_000)
    length: int | None = Field(None, ge=1, le=limits.STRING_WORDS)

    language: str | None = None
    cuts: Path | None = None

    pattern: str | None = None
    encoding: str | None = None
    audio_channel: int | None = Field(None, ge=0)
    raw: str | None = None
    allow_commands: bool = False

    def without_fold_noise(self) -> Self:
        """Return the config of the corpus before it is split, and its folds get their noise."""
        fields = type(self).model_fields
        return self.model_copy(update={key: fields[key].default for key in FOLD_NOISE_KEYS})

    @field_validator("name")
    @classmethod
    def _known_name(cls, name: str | None) -> str | None:
        if name is not None and name not in CORPUS_NAMES:
            remedy = f"{suggest(name, CORPUS_NAMES)} (your own data goes in corpus.path)"
            raise ValueError(f"unknown corpus '{name}'; {remedy}")
        return name

    @field_validator("words", "speakers", mode="before")
    @classmethod
    def _listed(cls, value: Any, info: Any) -> Any:
        if info.field_name == "speakers" and str(value).removeprefix("-").isdecimal():
            if int(value) < 1:
                raise ValueError(f"keep 1 speaker or more, not {value}")
            return int(value)
        listed = value.replace(",", " ").split() if isinstance(value, str) else value
        if listed in ([], ()):
            raise ValueError("list one or more, or drop this key")
        return listed

    @field_validator("train_snr_db", mode="before")
    @classmethod
    def _levels(cls, value: Any) -> Any:
        levels = value if isinstance(value, list | tuple) else [value]
        listed = [None if str(each).lower() in (*BLANKS, "clean") else each for each in levels]
        return listed if any(each is not None for each in listed) else []

    @field_validator("test_noise", "train_noise", mode="before")
    @classmethod
    def _noises(cls, value: Any) -> Any:
        if value is None:
            return None
        listed = value if isinstance(value, list | tuple) else [value]
        if not listed:
            raise ValueError(f"give {WHITE}, {BABBLE} or recordings, or drop this key")
        return [str(each) for each in listed]

    @field_validator("words")
    @classmethod
    def _lower_case(cls, words: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if words is None:
            return None
        return tuple(clean_text(word.lower()) for word in words)

    @field_validator("respell")
    @classmethod
    def _single_words(cls, pairs: dict[str, str] | None) -> dict[str, str] | None:
        if pairs is None:
            return None
        for old, new in pairs.items():
            if len(old.split()) != 1 or len(new.split()) != 1:
                raise ValueError(f"'{old}: {new}' should give one word for another, as in 'o: oh'")
        return {clean_text(old.lower()): clean_text(new.lower()) for old, new in pairs.items()}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.name is None and self.path is None and not self.include:
            raise ValueError("give corpus.name, or corpus.path for your own data")
        if self.name == "own-strings" and (self.test_every or self.validation_every or self.test):
            raise ValueError("own-strings makes its own folds; change them with split.kind")
        if self.name and self.test:
            raise ValueError(f"'{self.name}' has its own test set; drop corpus.test")
        synthetic = self.name in CALL_CORPORA or not has_files(self.name)
        if self.path and not has_files(self.name):
            raise ValueError(f"'{self.name}' is synthesised, not read; drop corpus.path")
        if self.name in CALL_CORPORA:
            if self.length or self.takes or self.words:
                raise ValueError(f"{self.name} draws its own words; set corpus.strings or speakers")
        elif (self.strings or self.length) and self.name not in _STRING_CORPORA:
            raise ValueError(f"strings and length are for {', '.join(_STRING_CORPORA)} only")
        if self.takes and self.name == "tamil-synth":
            raise ValueError("tamil-synth has no takes; set its size with corpus.strings")
        if self.name == "english-synth" and (self.takes or self.words):
            raise ValueError("english-synth has fixed phrases; set its size with corpus.speakers")
        changed = self.test_every or self.validation_every or self.respell
        if changed and (synthetic or self.name == "fsdd-strings"):
            raise ValueError("test_every, validation_every and respell are for recorded corpora")
        if any(part != part.without_fold_noise() for part in self.include):
            keys = ", ".join(FOLD_NOISE_KEYS)
            raise ValueError(f"{keys}: each applies to the whole corpus; move it out of include")
        if (self.language or self.cuts) and self.name != "own-strings":
            raise ValueError("language and cuts are for the long takes of own-strings only")
        try:
            if self.raw is not None:
                parse_raw(self.raw)
            if self.encoding is not None:
                check_encoding(self.encoding)
        except ConfigError as error:
            raise ValueError(str(error)) from None
        return self


def lone_corpus(
    source: str | Path, is_named: bool, reader: Mapping[str, Any], changes: Mapping[str, Any]
) -> CorpusConfig:
    """Build the config of a corpus that is given by name or by path, outside any recipe.

    `reader` holds the options of `read_corpus`, and `changes` any further keys.
    """
    if not is_named and "path" in changes:
        raise ConfigError(f"'{source}' is already the path; drop the setting, or name a corpus")
    for key in FOLD_NOISE_KEYS:
        if key in changes:
            raise ConfigError(f"{key} is applied by a recipe to its folds; use snr_db")
    given = {"name" if is_named else "path": source, **reader}
    given["audio_channel"] = given.pop("channel")  # a corpus's `channel` is clean or telephone
    return CorpusConfig.parse(merge(given, changes), str(source))
