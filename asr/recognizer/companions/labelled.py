"""Training examples with their classes, and cross-validation within them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from asr.support.arrays import Array

_FOLDS = 5
_FEWEST_SPEAKERS = 3  # a model of one voice says little about a model of two


@dataclass(frozen=True, eq=False)
class Labelled:
    """Training examples, each an observation, a class number and a speaker. No class is empty.

    `copies` holds the numbers of examples that are perturbed copies of the one before them.
    """

    observations: Sequence[Array]
    labels: Array
    speakers: Sequence[str | None]
    copies: frozenset[int] = frozenset()

    @property
    def classes(self) -> int:
        """The number of classes."""
        return int(self.labels.max()) + 1

    def of_class(self, label: int) -> list[Array]:
        """Return the observations of one class."""
        return [self.observations[n] for n in np.flatnonzero(self.labels == label).tolist()]

    def folds(self) -> Iterator[tuple[Self, list[Array], Array]]:
        """Yield each cross-validation fold's training set, and held-out observations and labels.

        Whole speakers are held out where there are enough. Examples stay in training if their
        class would otherwise be empty, so a tiny corpus may have no folds.
        """
        places = self._fold_numbers()
        for place in range(_FOLDS):
            held = (places == place) & np.isin(self.labels, self.labels[places != place])
            if held.any():
                observations = [self.observations[n] for n in np.flatnonzero(held).tolist()]
                yield self._subset(np.flatnonzero(~held)), observations, self.labels[held]

    def _fold_numbers(self) -> Array:
        names = sorted({speaker or "" for speaker in self.speakers})
        if len(names) >= _FEWEST_SPEAKERS:
            numbers = {name: number for number, name in enumerate(names)}
            return np.array([numbers[speaker or ""] for speaker in self.speakers]) % _FOLDS
        seen = Counter[int]()
        places = []
        for number, label in enumerate(self.labels.tolist()):
            if number not in self.copies:  # a copy goes where its original does
                seen[label] += 1
            places.append((seen[label] - 1) % _FOLDS)
        return np.array(places)

    def _subset(self, rows: Array) -> Self:
        observations = [self.observations[row] for row in rows]
        copies = frozenset(new for new, old in enumerate(rows.tolist()) if old in self.copies)
        speakers = [self.speakers[row] for row in rows]
        return type(self)(observations, self.labels[rows], speakers, copies)
