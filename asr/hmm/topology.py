"""The HMM topology: which states make up which word. Every HMM is a chain of consecutive states."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from asr.support.arrays import Array

# Labels of what is not a word; words are numbered from 0.
PAUSE = -1
OTHER = -2

# The states of those two. A model need not have the second.
PAUSE_STATE = 0
FILLER_STATE = 1


@dataclass(frozen=True)
class Topology:
    """The numbering of a model's HMM states, and the word that each belongs to.

    The background (a pause) comes first, then the state for other speech if there is one, and then
    each word's states in order. With the words "one" and "two", of three states each:

        state   0       1  2  3   4  5  6
        word    PAUSE   one       two

    That is all that the baseline needs. Other systems add to it:

    - With `context_states`, that many states at each end of a word (its head and its tail) exist
      once for each neighbour: every word, and PAUSE.
    - Without them, a word may have further pronunciations. Each is a (word, states) of `variants`,
      and their chains come last.
    - If some words are `borrowed` from another model, the very last state is that model's filler.
    """

    words: tuple[str, ...]
    word_states: tuple[int, ...]
    context_states: int = 0
    has_other: bool = False
    variants: tuple[tuple[int, int], ...] = ()
    borrowed: tuple[int, ...] = ()

    background = range(PAUSE_STATE, PAUSE_STATE + 1)
    other = range(FILLER_STATE, FILLER_STATE + 1)

    @cached_property
    def index(self) -> dict[str, int]:
        """Each word's number."""
        return {word: number for number, word in enumerate(self.words)}

    @property
    def state_count(self) -> int:
        """The number of HMM states in all."""
        later = sum(states for _, states in self.variants) + bool(self.borrowed)
        return self._starts[-1] + later

    @property
    def model_count(self) -> int:
        """The number of HMMs (chains of states), the background included."""
        per_word = 1 + 2 * (len(self.words) + 1) if self.context_states else 1
        return 1 + self.has_other + per_word * len(self.words) + len(self.variants)

    def head(self, word: int, before: int) -> range:
        """Return the states that start `word` after the word (or PAUSE) `before`."""
        first = self._starts[word] + (before + 1) * self.context_states
        return range(first, first + self.context_states)

    def body(self, word: int) -> range:
        """Return the states of `word` that are the same in every context.

        In a whole-word model that is all of them.
        """
        return range(self._starts[word] + self._contexts, self._starts[word + 1] - self._contexts)

    def bodies(self, word: int) -> list[range]:
        """Return the states of each of a word's pronunciations, of which `body` is the first."""
        return [self.body(word), *self._variant_states.get(word, ())]

    def tail(self, word: int, after: int) -> range:
        """Return the states that end `word` before the word (or PAUSE) `after`."""
        first = self.body(word).stop + (after + 1) * self.context_states
        return range(first, first + self.context_states)

    def chain(self, word: int, before: int = PAUSE, after: int = PAUSE) -> Array:
        """Return a word's head, body and tail states, in order, between two neighbours."""
        return np.array([*self.head(word, before), *self.body(word), *self.tail(word, after)])

    @cached_property
    def state_words(self) -> Array:
        """The word that owns each state, or PAUSE or OTHER: (states,)."""
        owners = np.repeat(np.arange(len(self.words)), np.diff(self._starts))
        first = [PAUSE, OTHER] if self.has_other else [PAUSE]
        last = [word for word, states in self.variants for _ in range(states)]
        if self.borrowed:
            last.append(OTHER)
        return np.array([*first, *owners, *last])

    @cached_property
    def borrowed_states(self) -> Array:
        """The states of the `borrowed` words."""
        return np.flatnonzero(np.isin(self.state_words, self.borrowed))

    @cached_property
    def tied_states(self) -> Array:
        """For each state, the state of the whole-word topology that it stands for."""
        tied = np.arange(self.state_count)
        first = self._starts[0]
        for word, count in enumerate(self.word_states):
            for neighbour in range(PAUSE, len(self.words) if self.context_states else 0):
                tied[self.chain(word, neighbour, neighbour)] = np.arange(first, first + count)
            first += count
        return tied

    @cached_property
    def _variant_states(self) -> dict[int, list[range]]:
        chains = dict[int, list[range]]()
        first = self._starts[-1]
        for word, states in self.variants:
            chains.setdefault(word, []).append(range(first, first + states))
            first += states
        return chains

    @cached_property
    def _contexts(self) -> int:
        return self.context_states * (len(self.words) + 1)

    @cached_property
    def _starts(self) -> list[int]:
        extra = 2 * (self._contexts - self.context_states)
        sizes = (count + extra for count in self.word_states)
        return list(accumulate(sizes, initial=1 + self.has_other))
