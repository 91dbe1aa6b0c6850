"""Extra figures that a recipe asks for by name, under `measures`. Each gives its own tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from asr.corpus.utterance import Utterance

if TYPE_CHECKING:
    from asr.recognizer.model import Model


@dataclass(frozen=True)
class Tally:
    """A mean kept as a sum and a count, so that folds can be pooled."""

    total: float
    count: float

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.total + other.total, self.count + other.count)

    @property
    def mean(self) -> float | None:
        return self.total / self.count if self.count else None


# A table's title, then a column's heading (such as "all", a speaker or a word), then its value.
Figures = dict[str, dict[str, Tally]]


@dataclass(frozen=True)
class Measure:
    """A function of one fold's model and test utterances, and the format of its means."""

    function: Callable[["Model", Sequence[Utterance]], Figures]
    format: str = ".3f"


MEASURES: dict[str, Measure] = {}
