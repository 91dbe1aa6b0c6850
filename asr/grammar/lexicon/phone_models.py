"""Context-dependent phone models: the Gaussian means from which any word's HMM states are made.

A phone has two states. A state's mean is the phone's own, plus an offset for the phone before it
and one for the phone after. So each of the 150,000 triphones has a model, from a few hundred rows
that every language helps to estimate. They lie in the front end's space before LDA, so that any
model on that front end can project them into its own.
"""

from collections.abc import Collection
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


class WordBuilder:
    """The maker of the state means of one vocabulary's words, from a table of `PhoneModels`.

    With a pause as its only neighbour, a word would fit badly where it runs on into the next. A
    longer word would then take the join for its own last phone, as "nineteenth" from "nineteen". So
    a word's first state also has a Gaussian for each group of phones that end the vocabulary's
    `pronunciations`, and its last state has one for each group that begins them.
    """

    def __init__(self, phone_table: Array, pronunciations: Collection[Pronunciation]) -> None:
        self._numbers = {phone: number for number, phone in enumerate(phone_set(), 1)}
        self._vowels = len(table("phones")["vowels"])
        # By block, phone and part, as in `rows_of`.
        self._rows = phone_table.reshape(BLOCKS, -1, PARTS, phone_table.shape[1])
        self._before_word = self._by_group({each[-1] for each in pronunciations})
        self._after_word = self._by_group({each[0] for each in pronunciations})

    def means(self, pronunciation: Pronunciation) -> list[Array]:
        """Compute the means of each state's Gaussians, each (gaussians, dimensions).

        A state's first Gaussian is that of the word between two pauses.
        """
        numbers = [0, *map(self._numbers.__getitem__, pronunciation), 0]
        count = PARTS * len(pronunciation)
        states = []
        for state in range(count):
            place, part = divmod(state, PARTS)
            previous, own, following = numbers[place : place + 3]
            before = self._before_word if state == 0 else self._rows[:, previous, None]
            after = self._after_word if state == count - 1 else self._rows[:, following, None]
            is_vowel = own <= self._vowels
            offsets = before[1 + is_vowel, :, part] + after[3 + is_vowel, :, part]
            states.append(self._rows[0, own, part] + offsets)
        return states

    def _by_group(self, phones: set[str]) -> Array:
        """Average the rows of `phones` by group, pause first: (blocks, groups, parts, width)."""
        means = [self._rows[:, 0]]
        for group in table("phones")["groups"]:
            if members := [self._numbers[phone] for phone in group if phone in phones]:
                means.append(self._rows[:, members].mean(axis=1))
        return np.stack(means, axis=1)


@dataclass(frozen=True, eq=False)
class PhoneModels:
    """A table of phone means and context offsets, whose rows add up to triphone states' means.

    `table` is (`row_count()`, the front end's dimensions before LDA), in float16.
    """

    table: Array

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
