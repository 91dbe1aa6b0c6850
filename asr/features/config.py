"""The `features` section of a config. Each extractor has a class for the keys that it reads."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, PositiveInt, model_validator

from asr.support.arrays import Array
from asr.support.config import Config

_HAMMING_POWER = 0.3974


class ExtractorConfig(Config):
    """Settings of every extractor: the sample rate, and the length and hop of its frames."""

    sample_rate: int = Field(8000, ge=2000, le=96000)
    frame_ms: float = Field(30, ge=5, le=200)
    hop_ms: float = Field(10, ge=1, le=200)

    @property
    def frame_samples(self) -> int:
        """The length of a frame, in samples."""
        return round(self.frame_ms * self.sample_rate / 1000)

    @property
    def hop_samples(self) -> int:
        """The step from one frame to the next, in samples."""
        return round(self.hop_ms * self.sample_rate / 1000)

    def frame_starts(self, frames: Array) -> Array:
        """Convert frame numbers to samples: the start of the hop at each frame's centre."""
        return frames * self.hop_samples + (self.frame_samples - self.hop_samples) // 2


class FramewiseConfig(ExtractorConfig):
    """Settings of the extractors that analyse each windowed frame on its own."""

    preemphasis: float = Field(0.95, ge=0, le=1)
    noise_floor_db: float | None = Field(None, gt=0, le=150)

    @property
    def noise_floor(self) -> float:
        """The energy that white noise `noise_floor_db` below the recording adds to a frame."""
        if self.noise_floor_db is None:
            return 0.0
        return _HAMMING_POWER * self.frame_samples * 10 ** (-self.noise_floor_db / 10)


class CepstrumConfig(FramewiseConfig):
    """Settings of the cepstral extractors: the number of coefficients and the lifter's length."""

    cepstra: int = Field(12, ge=1, le=128)
    lifter: int = Field(12, ge=0, le=256)


class LpcConfig(FramewiseConfig):
    """Settings of linear prediction (LPC)."""

    order: int = Field(8, ge=1, le=64)


class LpccConfig(CepstrumConfig, LpcConfig):
    """Settings of LPC cepstra (LPCC)."""


class LeLpccConfig(LpccConfig):
    """Settings of LE-LPCC, the cepstra of linear prediction with linear extrapolation."""

    unstable: Literal["reflect", "keep"] = "reflect"


class FilterBankConfig(CepstrumConfig):
    """Settings of the filter bank of MFCC and PLP."""

    filters: int = Field(23, ge=2, le=128)
    low_hz: float = Field(64, ge=0)
    high_hz: float | None = Field(None, gt=0)


class PlpConfig(FilterBankConfig, LpcConfig):
    """Settings of perceptual linear prediction (PLP)."""


class NetworkConfig(ExtractorConfig):
    """Settings of the neural front end. `network` is the model file that holds its weights."""

    network: Path | None = None


class WhisperConfig(ExtractorConfig):
    """Settings of the Whisper front end: which encoder and layers to use, and how to run them."""

    encoder: str = Field("openai/whisper-tiny", min_length=1)
    layer: int | None = Field(None, ge=1)
    earlier_layers: tuple[PositiveInt, ...] = ()
    virtual_padding: bool = False
    precision: Literal["float32", "int8"] = "int8"


class PluginConfig(ExtractorConfig):
    """Settings of a user's own front end. `options` are its function's keyword arguments."""

    options: dict[str, Any] = Field(default_factory=dict)


class NormalizationConfig(Config):
    """Settings of cepstral mean subtraction, variance normalisation and the log energy.

    These steps measure a frame against the whole recording, and so cannot stream.
    """

    cms: bool = True
    cms_frames: Literal["all", "speech"] = "all"
    cms_prior: float = Field(0, ge=0)
    cvn: bool = False
    energy: bool = True
    energy_floor_db: float = Field(50, gt=0, le=150)


class LdaConfig(Config):
    """Settings of the LDA projection, which is learned in training and stored in the model."""

    dimensions: int = Field(39, ge=1, le=200)
    context: int = Field(0, ge=0, le=10)
    classes: Literal["states", "words"] = "states"
    directions: Literal["classical", "orthogonal"] = "classical"
    shrinkage: float = Field(0, ge=0, le=1)
    semi_tied: bool = False


class ChainConfig(Config):
    """The name of the extractor, and the settings of the deltas and LDA that can follow any."""

    kind: str = "lpcc"
    deltas: int = Field(2, ge=0, le=3)
    delta_window: int = Field(2, ge=1, le=10)
    lda: LdaConfig | None = None


class FeatureConfig(
    NormalizationConfig,
    PluginConfig,
    WhisperConfig,
    NetworkConfig,
    PlpConfig,
    LeLpccConfig,
    ChainConfig,
):
    """The whole `features` section: every extractor's keys, so that a grid can span several."""

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        nyquist = self.sample_rate / 2
        if not self.low_hz < (self.high_hz or nyquist) <= nyquist:
            raise ValueError(f"low_hz and high_hz must rise, and not pass {nyquist:g} Hz")
        if 2 * self.order >= self.frame_samples:
            raise ValueError(f"order {self.order} is too high for {self.frame_ms:g} ms frames")
        return self
