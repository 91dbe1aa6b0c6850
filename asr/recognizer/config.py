"""The sections of a config that a recogniser has: `features`, `model`, `decode`, `lexicon`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, SerializeAsAny, field_validator

from asr.corpus.vocabulary import VocabularyConfig
from asr.features.config import FeatureConfig
from asr.grammar.answer_types import parse_types
from asr.grammar.constraints.length import parse_length
from asr.grammar.lexicon.config import LexiconConfig
from asr.grammar.rules import parse_rules
from asr.hmm.config import HmmConfig
from asr.recognizer.companions.config import CLASSIFIER_CONFIGS
from asr.support.config import Config
from asr.support.errors import ConfigError, suggest

LanguageModelKind = Literal["uniform", "unigram", "bigram"]

_MODEL_CONFIGS: dict[str, type[VocabularyConfig]] = {"hmm": HmmConfig, **CLASSIFIER_CONFIGS}


class DecodeConfig(Config):
    """The `decode` section: the language model, the search's penalties, adaptation, calibration.

    `length`, `grammar` and `scoring` are how a recipe tests; the rest belongs to the model.
    """

    length: str | None = None
    grammar: str | tuple[str, ...] | None = None
    scoring: Literal["words", "digits"] = "words"
    language_model: LanguageModelKind = "uniform"
    language_weight: float = Field(10, ge=0, le=1000)
    insertion_penalty: float = Field(0, ge=-1000, le=1000)
    other_penalty: float = Field(20, ge=-1000, le=1000)
    switch_penalty: float | None = Field(None, ge=0, le=10_000)
    aside_penalty: float | None = Field(None, gt=0, le=100)
    aside_entry_penalty: float = Field(0, ge=0, le=10_000)
    hesitation_penalty: float | None = Field(None, gt=0, le=1000)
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

    def without_test_keys(self) -> Self:
        """Return a copy with `length`, `grammar` and `scoring` reset to their defaults."""
        return self.model_copy(update={"length": None, "grammar": None, "scoring": "words"})

    def search_settings(self) -> dict[str, Any]:
        """Return the keys that bear on the score of a path, for a cache key."""
        later = {"adaptation_passes", "adaptation_prior", "calibrate"}
        return self.without_test_keys().model_dump(exclude=later)


class RecognizerConfig(Config):
    """The settings that a recogniser needs: its front end, its word models and its decoding."""

    features: FeatureConfig = Field(default_factory=FeatureConfig)
    model: SerializeAsAny[VocabularyConfig] = Field(default_factory=HmmConfig)
    decode: DecodeConfig = Field(default_factory=DecodeConfig)
    lexicon: LexiconConfig | None = None

    @property
    def hmm(self) -> HmmConfig:
        """The `model` section, where that is known to be one of HMMs."""
        assert isinstance(self.model, HmmConfig)
        return self.model

    def settings_to_share(self) -> dict[str, Any]:
        """Return the settings for a model file, which should not tell where it was made."""
        settings = self.model_dump(mode="json")
        settings["decode"] = self.decode.without_test_keys().model_dump(mode="json")
        if self.lexicon:
            settings["lexicon"] |= {
                "words": [Path(each).name for each in self.lexicon.words],
                "on_request": [Path(each).name for each in self.lexicon.on_request],
                "phones": self.lexicon.phones and self.lexicon.phones.name,
            }
        return settings

    @field_validator("model", mode="before")
    @classmethod
    def _by_kind(cls, section: Any) -> Any:
        if not isinstance(section, Mapping):
            return section
        kind = str(section.get("kind", "hmm"))
        if kind not in _MODEL_CONFIGS:
            raise ValueError(f"unknown kind '{kind}'; {suggest(kind, _MODEL_CONFIGS)}")
        model = _MODEL_CONFIGS[kind].model_validate(section)
        rules = getattr(model, "number_rules", None)
        try:
            parse_rules(rules or {})
        except ValueError as error:
            raise ValueError(f"number_rules: {error}") from None
        try:
            parse_types(rules, getattr(model, "types", None) or {})
        except ValueError as error:
            raise ValueError(f"types: {error}") from None
        return model
