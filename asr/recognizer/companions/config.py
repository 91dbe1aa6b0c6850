"""The `model` section of each recogniser without HMMs, by its `kind`.

docs/companions.md explains each key.
"""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from asr.corpus.vocabulary import VocabularyConfig


class ClassifierConfig(VocabularyConfig):
    """Settings that all classifiers share: how the word's endpoints are found in its recording.

    `endpoint_db` is measured down from the loudest block.
    """

    endpoints: Literal["variance", "differences"] = "variance"
    endpoint_db: float = Field(35, gt=0, le=150)


class TemplateConfig(ClassifierConfig):
    """Settings of the template classifier: a mean sequence of `frames` vectors for each word."""

    kind: Literal["template"] = "template"
    frames: int = Field(58, ge=1, le=1000)


class BayesConfig(ClassifierConfig):
    """Settings of the Bayes classifier: independent Gaussians over `parts` averaged vectors.

    Without a `sigma_factor`, cross-validation chooses one.
    """

    kind: Literal["bayes"] = "bayes"
    compression: Literal["absolute", "squared"] = "absolute"
    drop_below: float = Field(0.25, ge=0, le=1)
    parts: int = Field(10, ge=1, le=100)
    sigma_factor: float | None = Field(None, ge=0.01, le=100)


class DeviationConfig(ClassifierConfig):
    """Settings of the deviation model: each vowel's mean filter, and `directions` of deviation."""

    kind: Literal["deviation"] = "deviation"
    loud_db: float = Field(10, gt=0, le=150)
    directions: int = Field(6, ge=0, le=64)
    restriction: Literal["free", "fixed", "learned"] = "fixed"
    limits: tuple[Annotated[float, Field(ge=0, le=1000)], ...] = (0.6, 0.6, 0.5, 0.4, 0.3, 0.2)
    coverage: float = Field(0.9, gt=0, le=1)
    lattice: bool = False
    lattice_beta: float = Field(0.975, gt=0, lt=1)

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.restriction == "fixed" and len(self.limits) < self.directions:
            raise ValueError(
                f"{self.directions} directions need as many limits, not {len(self.limits)}; "
                "list more, or set restriction to learned or free"
            )
        return self


CLASSIFIER_CONFIGS: dict[str, type[VocabularyConfig]] = {
    "template": TemplateConfig,
    "bayes": BayesConfig,
    "deviation": DeviationConfig,
}
