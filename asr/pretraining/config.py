"""The config sections `scenes` and `pretraining`, which train on scenes and train a network."""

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
        if not isinstance(paths, str | Path):
            return paths
        return [paths] if paths else []


class ScenesConfig(SourcesConfig):
    """The `scenes` config section: the sources, and how many hours of scenes to make."""

    hours: float = Field(10, gt=0, le=1000)


class PretrainingConfig(SourcesConfig):
    """Settings for training the network. `teacher` is a model's file or a shipped model's name."""

    teacher: str | None = None
    steps: int = Field(14_000, ge=1, le=10_000_000)
    batch_seconds: float = Field(100, ge=4, le=2000)
    learning_rate: float = Field(0.008, gt=0, le=1)
    width: int = Field(144, ge=16, le=1024)
    dimensions: int = Field(48, ge=2, le=128)
