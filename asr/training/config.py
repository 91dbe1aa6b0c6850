"""The sections of a config that training adds: `augment`, `mle` and `mse`."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from asr.recognizer.config import RecognizerConfig
from asr.support.config import Config


class MleConfig(Config):
    """Settings of maximum-likelihood (MLE) training.

    `tolerance` is in nats per frame; the priors are in frames.
    """

    trainer: Literal["embedded", "hmmlearn", "both"] = "embedded"
    passes: int = Field(4, ge=1, le=100)
    word_iterations: int = Field(3, ge=1, le=100)
    word_examples: int = Field(60, ge=1)
    iterations: int = Field(20, ge=1, le=1000)
    tolerance: float = Field(0.01, ge=0)
    variance_floor: float = Field(0.2, gt=0, le=1)
    variance_smoothing: float = Field(0, ge=0)
    context_prior: float = Field(50, gt=0)


class MseConfig(Config):
    """Settings of minimum string error (MSE) training.

    `margin` is in nats per frame on which two strings differ.
    """

    epochs: int = Field(6, ge=0, le=100)
    competitors: int = Field(4, ge=1, le=100)
    known_length: bool = True
    other_speech: bool = False
    step: float = Field(15, gt=0, le=1000)
    batch: int = Field(16, ge=1)
    eta: float = Field(0.05, gt=0)
    gamma: float = Field(0.01, gt=0)
    margin: float = Field(2.0, ge=0)
    update: tuple[Literal["means", "variances", "weights", "transitions", "penalties"], ...] = (
        "means",
        "variances",
        "weights",
        "transitions",
    )


class AugmentConfig(Config):
    """Settings of data augmentation, which adds perturbed copies of the training audio.

    `channel`, `room` and `noisy` are the shares of the copies that get each effect.
    """

    copies: int = Field(0, ge=0, le=50)
    speed: float = Field(0.1, ge=0, le=0.5)
    channel: float = Field(0.5, ge=0, le=1)
    room: float = Field(0.0, ge=0, le=1)
    noisy: float = Field(0.5, ge=0, le=1)
    snr_db: tuple[float, float] = (10, 35)
    noise: Path | None = None
    pause_seconds: float = Field(0.0, ge=0, le=5)
    noise_only: float = Field(0.0, ge=0, le=1)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if not -20 <= self.snr_db[0] <= self.snr_db[1] <= 120:
            raise ValueError("snr_db is [lowest, highest], from -20 to 120")
        return self


class TrainingConfig(RecognizerConfig):
    """The config of a recogniser, and of its training on a corpus."""

    seed: int = Field(0, ge=0)
    augment: AugmentConfig = Field(default_factory=AugmentConfig)
    mle: MleConfig = Field(default_factory=MleConfig)
    mse: MseConfig = Field(default_factory=MseConfig)

    @model_validator(mode="after")
    def _check_trainer(self) -> Self:
        if self.mle.trainer == "hmmlearn" and dict(self.model).get("context_states"):
            raise ValueError(
                "mle.trainer: hmmlearn fits whole words, which share no heads or tails; set it to "
                "both, or model.context_states to 0"
            )
        return self

    def settings_to_share(self) -> dict[str, Any]:
        settings = super().settings_to_share()
        settings["augment"]["noise"] = self.augment.noise and self.augment.noise.name
        return settings
