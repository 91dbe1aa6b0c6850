"""A system: everything that decides what a model is and how it is trained."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import Field, SerializeAsAny, field_validator, model_validator

from asr.classify.config import CLASSIFIER_CONFIGS
from asr.corpus.vocabulary import VocabularyConfig
from asr.features.config import FeatureConfig
from asr.features.named import read_feature_settings
from asr.features.registry import NEURAL, check_kind
from asr.pretraining.config import PretrainingConfig
from asr.search.length import parse_length
from asr.support.config import Config, merge
from asr.support.errors import ConfigError, suggest
from asr.support.shipped import find_config
from asr.support.yaml_files import read_yaml
from asr.training.config import AugmentConfig, HmmConfig, MleConfig, MseConfig
from asr.training.language_model import LanguageModelKind

_PATH_KEYS = (("augment", "noise"), ("features", "network"), ("pretraining", "noise"))
_MODEL_CONFIGS: dict[str, type[VocabularyConfig]] = {"hmm": HmmConfig, **CLASSIFIER_CONFIGS}


class DecodeConfig(Config):
    """`length` and `grammar` are what a recipe tests under; the rest belongs to the model."""

    length: str | None = None
    grammar: str | None = None
    language_model: LanguageModelKind = "uniform"
    language_weight: float = Field(10, ge=0, le=1000)
    insertion_penalty: float = Field(0, ge=-1000, le=1000)
    other_penalty: float = Field(20, ge=-1000, le=1000)
    other_frame_penalty: float = Field(0, ge=-100, le=100)
    pause_frame_bonus: float = Field(0, ge=-100, le=100)
    vote_weight: float = Field(0, ge=0, le=1000)
    adaptation_passes: int = Field(0, ge=0, le=10)
    adaptation_prior: float = Field(200, ge=1)
    calibrate: bool = False

    @field_validator("length")
    @classmethod
    def _check_length(cls, length: str | None) -> str | None:
        try:
            if length != "reference":
                parse_length(length)
        except ConfigError as error:
            raise ValueError(str(error)) from None
        return length


class SystemConfig(Config):
    """docs/config.md explains each key."""

    seed: int = Field(0, ge=0)
    features: FeatureConfig = Field(default_factory=FeatureConfig)
    pretraining: PretrainingConfig | None = None
    augment: AugmentConfig = Field(default_factory=AugmentConfig)
    model: SerializeAsAny[VocabularyConfig] = Field(default_factory=HmmConfig)
    mle: MleConfig = Field(default_factory=MleConfig)
    mse: MseConfig = Field(default_factory=MseConfig)
    decode: DecodeConfig = Field(default_factory=DecodeConfig)

    @field_validator("model", mode="before")
    @classmethod
    def _by_kind(cls, section: Any) -> Any:
        if not isinstance(section, Mapping):
            return section
        kind = str(section.get("kind", "hmm"))
        if kind not in _MODEL_CONFIGS:
            raise ValueError(f"unknown kind '{kind}'; {suggest(kind, _MODEL_CONFIGS)}")
        return _MODEL_CONFIGS[kind].model_validate(section)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        features, lda = self.features, self.features.lda
        if self.pretraining and (features.kind != NEURAL or self.model.kind != "hmm"):
            raise ValueError(
                "pretraining is for HMMs on the neural front end; set system to neural"
            )
        if self.mle.trainer == "hmmlearn" and dict(self.model).get("context_states"):
            raise ValueError(
                "mle.trainer: hmmlearn fits whole words, which share no heads or tails; set it to "
                "both, or model.context_states to 0"
            )
        if self.pretraining and features.network:
            raise ValueError("pretraining makes a new network; drop it, or features.network")
        if lda and features.kind in ("lpc", "lpcc", "le-lpcc", "mfcc"):
            static = (
                features.order if features.kind == "lpc" else features.cepstra
            ) + features.energy
            given = static * (2 * lda.context + 1 if lda.context else features.deltas + 1)
            if lda.dimensions > given:
                raise ValueError(f"features.lda.dimensions: at most {given} for this front end")
        return self


def load_system(
    name: str | Path, *layers: Mapping[str, Any] | None, beside: Path | None = None
) -> SystemConfig:
    """A shipped system or a YAML file, with layers of overrides applied in order.

    Paths in the overrides are tried from the folder `beside` first.
    """
    settings = _read_system(name, beside, ())
    for layer in layers:
        settings = _apply(settings, layer or {}, beside)
    config = SystemConfig.parse(settings, str(name))
    check_kind(config.features.kind, config.features.options)
    return config


def changed_system(config: SystemConfig, overrides: Mapping[str, Any]) -> SystemConfig:
    """`config` with overrides applied."""
    return SystemConfig.parse(_apply(config.model_dump(), overrides, None), "the overrides")


def _read_system(name: str | Path, beside: Path | None, seen: tuple[Path, ...]) -> dict[str, Any]:
    path = find_config("system", name, beside).resolve()
    if path in seen:
        raise ConfigError(f"{path}: 'extends' leads back to this file; break the circle")
    own = read_yaml(path)
    if own.get("extends") == "":
        raise ConfigError(f"{path}: 'extends' is empty; name a system, or drop the line")
    if not own:
        raise ConfigError(f"{path}: nothing is set; start with a line such as 'extends: baseline'")
    parent = own.pop("extends", None)
    base = _read_system(str(parent), path.parent, (*seen, path)) if parent else {}
    return _apply(base, own, path.parent)


def _apply(
    settings: dict[str, Any], layer: Mapping[str, Any], beside: Path | None
) -> dict[str, Any]:
    """`features: NAME` replaces the whole section, before the layer's other keys change it."""
    changes = dict(layer)
    if isinstance(changes.get("features"), str | Path):
        settings = settings | {"features": read_feature_settings(changes.pop("features"), beside)}
    merged = merge(settings, changes)
    for section, key in _PATH_KEYS if beside else ():
        given = merge({}, changes).get(section)
        if isinstance(given, Mapping) and key in given:
            merged = merge(merged, {f"{section}.{key}": _anchored(given[key], beside or Path())})
    return merged


def _anchored(path: Any, beside: Path) -> Any:
    """A path, or each of a list, from the folder `beside` if it is found there."""
    if isinstance(path, list):
        return [_anchored(each, beside) for each in path]
    found = isinstance(path, str) and path and (beside / path).exists()
    return str((beside / path).resolve()) if found else path
