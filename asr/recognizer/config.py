"""A system: everything that decides what a model is and how it is trained."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

from pydantic import Field, SerializeAsAny, field_validator, model_validator

from asr.classify.config import CLASSIFIER_CONFIGS
from asr.corpus.vocabulary import VocabularyConfig
from asr.features.config import FeatureConfig
from asr.features.named import PATH_KEYS, chosen_keys, fitted_to_extractor, read_feature_settings
from asr.features.registry import can_be_pretrained
from asr.pretraining.config import PretrainingConfig
from asr.search.length import parse_length
from asr.support.config import Config, merge
from asr.support.errors import ConfigError, suggest
from asr.support.shipped import find_config, is_shipped
from asr.support.yaml_files import read_yaml
from asr.training.config import AugmentConfig, HmmConfig, MleConfig, MseConfig
from asr.training.language_model import LanguageModelKind

_PATH_KEYS = (("augment", "noise"), ("pretraining", "noise"), *(("features", k) for k in PATH_KEYS))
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
        features = self.features
        if self.pretraining and not (self.model.kind == "hmm" and can_be_pretrained(features.kind)):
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
        return self


def load_system(
    name: str | Path, *layers: Mapping[str, Any] | None, beside: Path | None = None
) -> SystemConfig:
    """A shipped system or a YAML file, with layers of overrides applied in order.

    Paths in the overrides are tried from the folder `beside` first.
    """
    draft = _read_system(name, beside, ())
    for layer in layers:
        draft = _apply(draft, layer or {}, beside)
    config = SystemConfig.parse(draft.settings, str(name))
    return config.model_copy(
        update={"features": fitted_to_extractor(config.features, draft.chosen)}
    )


def changed_system(config: SystemConfig, overrides: Mapping[str, Any]) -> SystemConfig:
    """`config` with overrides applied."""
    draft = _apply(_Draft(config.model_dump(), set()), overrides, None)
    return SystemConfig.parse(draft.settings, "the overrides")


class _Draft(NamedTuple):
    """`chosen` are the keys of `features` that the user has set, and no shipped file."""

    settings: dict[str, Any]
    chosen: set[str]


def _read_system(name: str | Path, beside: Path | None, seen: tuple[Path, ...]) -> _Draft:
    path = find_config("system", name, beside).resolve()
    if path in seen:
        raise ConfigError(f"{path}: 'extends' leads back to this file; break the circle")
    own = read_yaml(path)
    if own.get("extends") == "":
        raise ConfigError(f"{path}: 'extends' is empty; name a system, or drop the line")
    if not own:
        raise ConfigError(f"{path}: nothing is set; start with a line such as 'extends: baseline'")
    parent = own.pop("extends", None)
    base = _read_system(str(parent), path.parent, (*seen, path)) if parent else _Draft({}, set())
    draft = _apply(base, own, path.parent)
    return draft._replace(chosen=set()) if is_shipped(path) else draft


def _apply(draft: _Draft, layer: Mapping[str, Any], beside: Path | None) -> _Draft:
    """`features: NAME` replaces the whole section, before the layer's other keys change it."""
    (settings, chosen), changes = draft, dict(layer)
    if isinstance(changes.get("features"), str | Path):
        front_end, chosen = read_feature_settings(changes.pop("features"), beside)
        settings = settings | {"features": front_end}
    merged, sections = merge(settings, changes), merge({}, changes)
    for section, key in _PATH_KEYS if beside else ():
        if isinstance(given := sections.get(section), Mapping) and key in given:
            merged = merge(merged, {f"{section}.{key}": _anchored(given[key], beside or Path())})
    return _Draft(merged, chosen | chosen_keys(sections.get("features")))


def _anchored(path: Any, beside: Path) -> Any:
    """A path, or each of a list, from the folder `beside` if it is found there."""
    if isinstance(path, list):
        return [_anchored(each, beside) for each in path]
    found = isinstance(path, str) and path and (beside / path).exists()
    return str((beside / path).resolve()) if found else path
