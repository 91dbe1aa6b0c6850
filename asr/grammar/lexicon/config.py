"""The `lexicon` section of a system: words that are made of phone models."""

from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from asr.grammar.lexicon.languages import JOINER, find_languages, sets_of
from asr.support.config import Config
from asr.support.text_files import check_encoding


class LexiconConfig(Config):
    """The settings of a lexicon: its language, its words, and the phone models to build them of.

    `language` may name several, as a list or as in `ta+en`.

    Each of `words` and `on_request` names a built-in set or a file of words. Such a file's
    `encoding` is detected, unless it is given.

    The phone models are the shipped ones, those of the model file `phones`, or else new ones.
    """

    language: str
    words: tuple[str, ...] = Field(("digits",), min_length=1)
    on_request: tuple[str, ...] = ()
    encoding: str | None = None
    penalty: float = Field(0, ge=0, le=10_000)
    phones: Path | None = None
    train_phones: bool = False

    @field_validator("language", mode="before")
    @classmethod
    def _joined(cls, codes: Any) -> Any:
        if isinstance(codes, list | tuple) and all(isinstance(code, str) for code in codes):
            return JOINER.join(codes)
        return codes

    @field_validator("words", "on_request", mode="before")
    @classmethod
    def _one_or_many(cls, sources: Any) -> Any:
        listed = [sources] if isinstance(sources, str | Path) else sources
        if not isinstance(listed, list | tuple):
            return listed
        # A Path is a file, though it may be called "digits".
        return [str(each.absolute()) if isinstance(each, Path) else each for each in listed]


def lexicon_section(
    language: object, words: object = None, phones: object = None, encoding: object = None
) -> LexiconConfig:
    """Make a `LexiconConfig` of a caller's arguments. Raises ConfigError, naming any at fault.

    With no `words`, they are `numbers` if any of the languages has that set, and else `digits`.
    """
    given = {"language": language, "phones": phones, "encoding": encoding}
    if words is not None:
        given["words"] = words
    section = LexiconConfig.parse(given, "build")
    if section.encoding is not None:
        check_encoding(section.encoding)
    if words is None and any(
        "numbers" in sets_of(each) for each in find_languages(section.language)
    ):
        return section.model_copy(update={"words": ("numbers",)})
    return section
