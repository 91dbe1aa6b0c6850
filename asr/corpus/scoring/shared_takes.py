"""How much the strings that share a take vary together.

A spliced string is made of takes, and a take is used in several strings. So the variance of a total
of errors is that of independent strings, plus a covariance for each two uses of one take. A bad
take often spoils a neighbour too, so a use's errors are those of its word and the two beside it.

    take      a   b   c   d   e
    errors    0   1   1   0   0
    near      1   2   2   1   0     what each use may have caused
    decisive  0   1   1   0   0     whether it may be the only cause of the string's failure

That misses what a take does further off, as when a known length turns an insertion here into a
deletion there. The covariance of whole strings misses nothing, but comes out too low where few
takes link most strings. So the greater of the two is used.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from asr.corpus.scoring.groups import Grouping, Pair, errors_by_word
from asr.support.arrays import Array


@dataclass(frozen=True, eq=False)
class TakeUses:
    """Every use of a take in a test set: the numbers of its `take` and `string`, and its `errors`.

    Each is (uses,), in the order of the strings and their words. `words` are those that it stands
    for: one, or more if its string is not spliced.
    """

    take: Array
    string: Array
    errors: Array
    words: Array

    @property
    def burst(self) -> float:
        """How many strings one bad take would spoil: the mean number of its uses."""
        return len(self.take) / (self.take.max() + 1)

    @cached_property
    def near_errors(self) -> Array:
        """The errors of each use and of its neighbours."""
        return self._with_neighbours(self.errors)

    def word_covariance(self, rate: float) -> float:
        """Sum the covariances between strings' word errors, given the word error `rate`."""
        near = self.covariance(self.near_errors - rate * self._with_neighbours(self.words))
        whole = self.linked_covariance(np.bincount(self.string, self.errors - rate * self.words))
        return max(near, whole)

    def string_covariance(self) -> float:
        """Sum the covariances between strings' failures.

        A take decides a string only if all else in it is right. So where errors are common, strings
        fail whatever one take does, and are nearly independent.
        """
        by_string = np.bincount(self.string, self.errors)
        is_decisive = (self.errors > 0) & (self.near_errors == by_string[self.string])
        # A take that is bad with the chance p varies by p(1 - p), and the sum has counted only p.
        near = self.covariance(is_decisive - is_decisive.mean()) * float(np.mean(self.errors == 0))
        has_failed = by_string > 0
        return max(near, self.linked_covariance(has_failed - has_failed.mean()))

    def linked_covariance(self, values: Array) -> float:
        """Sum the products of `values`, (strings,), over each two strings that share any take."""
        from scipy.sparse import csr_array

        holds = csr_array((np.ones(len(self.take), bool), (self.string, self.take)))
        are_linked = holds @ holds.T
        return float(values @ (are_linked @ values) - values @ values)

    def covariance(self, values: Array) -> float:
        """Sum the products of `values`, (uses,), over each two uses of one take."""
        return float(np.square(np.bincount(self.take, values)).sum() - np.square(values).sum())

    def _with_neighbours(self, values: Array) -> Array:
        is_joined = self.string[1:] == self.string[:-1]
        total = values.astype(float)
        total[1:] += values[:-1] * is_joined
        total[:-1] += values[1:] * is_joined
        return total


def take_uses(alignments: Mapping[str, Sequence[Pair]], grouping: Grouping) -> TakeUses:
    """List the uses of takes in some aligned strings, which `grouping` names the takes of."""
    numbers: dict[str, int] = {}
    uses = []
    for string, (id, pairs) in enumerate(alignments.items()):
        names = grouping.names.get(id) or (id,)
        for name, errors, words in zip(names, *errors_by_word(pairs, len(names)), strict=True):
            uses.append((numbers.setdefault(name, len(numbers)), string, errors, words))
    return TakeUses(*np.array(uses).T)
