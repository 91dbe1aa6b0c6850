"""The `model` section of a system of HMMs."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from asr.corpus.vocabulary import Rules, VocabularyConfig
from asr.corpus.words import clean_text


class HmmConfig(VocabularyConfig):
    """Settings of the word HMMs, such as their numbers of states and of Gaussians."""

    kind: Literal["hmm"] = "hmm"
    states: int = Field(10, ge=1, le=100)
    frames_per_state: float | None = Field(None, ge=1, le=100)
    mixtures: int = Field(4, ge=1, le=256)
    frames_per_gaussian: float | None = Field(None, ge=1)
    background_mixtures: int = Field(32, ge=1, le=1024)
    context_states: int = Field(0, ge=0, le=20)
    number_rules: dict[str, tuple[str, ...]] | None = None
    types: dict[str, dict[str, tuple[str, ...]]] | None = None
    on_request: tuple[str, ...] = ()
    spellings: dict[str, str] | None = None

    @field_validator("on_request")
    @classmethod
    def _tidy_requests(cls, words: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(clean_text(word.lower()) for word in words)

    @field_validator("number_rules")
    @classmethod
    def _none_if_empty(cls, rules: Rules | None) -> Rules | None:
        return rules or None

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.states <= 2 * self.context_states:
            raise ValueError(
                f"{self.states} states leave no body between a head and a tail of "
                f"{self.context_states}; raise states or lower context_states"
            )
        return self
