"""The `pretraining` section, whose presence makes a system train a network of its own."""

from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from asr.support.config import Config


class PretrainingConfig(Config):
    """`language` is an eSpeak NG voice, which gives words their phones; without it, letters do."""

    steps: int = Field(14_000, ge=1, le=10_000_000)
    batch_seconds: float = Field(100, ge=4, le=2000)
    learning_rate: float = Field(0.008, gt=0, le=1)
    width: int = Field(144, ge=16, le=1024)
    dimensions: int = Field(48, ge=2, le=128)
    language: str | None = None
    noise: tuple[Path, ...] = ()

    @field_validator("noise", mode="before")
    @classmethod
    def _one_or_many(cls, paths: Any) -> Any:
        return ([paths] if paths else []) if isinstance(paths, str | Path) else paths
