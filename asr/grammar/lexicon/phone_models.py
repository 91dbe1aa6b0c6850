"""Context-dependent phone models: the Gaussian means from which any word's HMM states are made.

A phone has two states. A state's mean is the phone's own, plus an offset for the phone before it
and one for the phone after. So each of the 150,000 triphones has a model, from a few hundred rows
that every language helps to estimate. They lie in the front end's space before LDA, so that any
model on that front end can project them into its own.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from asr.grammar.lexicon.phones import Pronunciation, phone_set
from asr.grammar.lexicon.tables import table
from asr.support.arrays import Array

PARTS = 2  # states of a phone
BLOCKS = 5  # of rows: phones; those before a consonant, and a vowel; and those after each
_NAME = "phone_table"


def row_count() -> int:
    """Return the number of rows in the table of `PhoneModels`."""
    return BLOCKS * (1 + len(phone_set())) * PARTS


def rows_of(phones: Array, before: Array, after: Array, parts: Array) -> Array:
    """Find the three table rows whose sum is the mean of each of n triphone states, (n, 3).

    Phones count from 1 in the order of the phone set, and 0 is a pause.
    """
    is_vowel = phones <= len(table("phones")["vowels"])
    blocks = np.column_stack([0 * phones, 1 + is_vowel, 3 + is_vowel])
    places = (1 + len(phone_set())) * blocks + np.column_stack([phones, before, after])
    return PARTS * places + parts[:, None]


def rows_of_word(pronunciation: Pronunciation) -> Array:
    """Find the table rows of each state of a word that is said between two pauses, (states, 3)."""
    numbers = np.array([0, *(1 + phone_set().index(phone) for phone in pronunciation), 0])
    places, parts = np.divmod(np.arange(PARTS * len(pronunciation)), PARTS)
    return rows_of(numbers[places + 1], numbers[places], numbers[places + 2], parts)


@dataclass(frozen=True, eq=False)
class PhoneModels:
    """A table of phone means and context offsets, whose rows add up to triphone states' means.

    `table` is (`row_count()`, the front end's dimensions before LDA), in float16.
    """

    table: Array

    def means(self, pronunciation: Pronunciation) -> Array:
        """Compute the means of a word's states, (states, dimensions), between two pauses."""
        return self.table[rows_of_word(pronunciation)].sum(axis=1, dtype=np.float32)

    def to_arrays(self) -> dict[str, Array]:
        """Return the table by its name in a model file."""
        return {_NAME: self.table}

    @classmethod
    def from_arrays(cls, arrays: dict[str, Array]) -> Self | None:
        """Read the table from a model file's arrays, if any. Raises ValueError if unsound."""
        if _NAME not in arrays:
            return None
        if arrays[_NAME].ndim != 2 or len(arrays[_NAME]) != row_count():
            raise ValueError(f"'{_NAME}' has the wrong shape")
        return cls(arrays[_NAME])
