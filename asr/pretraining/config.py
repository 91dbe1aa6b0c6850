"""The `pretraining` section, whose presence makes a system train a network of its own."""

from pydantic import Field

from asr.scenes.config import SourcesConfig


class PretrainingConfig(SourcesConfig):
    """Settings for training the network. `teacher` is a model's file or a shipped model's name."""

    teacher: str | None = None
    steps: int = Field(14_000, ge=1, le=10_000_000)
    batch_seconds: float = Field(100, ge=4, le=2000)
    learning_rate: float = Field(0.008, gt=0, le=1)
    width: int = Field(144, ge=16, le=1024)
    dimensions: int = Field(48, ge=2, le=128)
