"""The `scenes` section, whose presence trains the word models on scenes made from the corpus."""

from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from asr.support.config import Config


class SourcesConfig(Config):
    """Settings of what scenes are made from: the language, noise recordings and hesitation words.

    `language` is an eSpeak NG voice, which gives words their phones; without it, letters do.
    """

    language: str | None = None
    noise: tuple[Path, ...] = ()
    hesitations: tuple[str, ...] = ()

    @field_validator("noise", mode="before")
    @classmethod
    def _one_or_many(cls, paths: Any) -> Any:
        return ([paths] if paths else []) if isinstance(paths, str | Path) else paths


class ScenesConfig(SourcesConfig):
    """The `scenes` config section: the sources, and how many hours of scenes to make."""

    hours: float = Field(10, gt=0, le=1000)
