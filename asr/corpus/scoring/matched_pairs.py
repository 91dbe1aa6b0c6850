"""Paired tests of two systems' word errors on the same utterances.

Where utterances are independent it is NIST's matched-pairs sentence-segment test (MAPSSWE, after
Gillick and Cox). That cuts an utterance wherever both systems have two words in a row right, and
asks whether the segments' differences in errors have a mean of zero:

    said     four  one   five  five  zero  one   two
    first    four  NINE  five  five  zero  OH    two
    second   four  one   five  five  zero  NINE  two
                   ----                    ----          differences: 1 and 0
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from asr.corpus.scoring.errors import ErrorCounts
from asr.corpus.scoring.groups import Grouping, Pair, coarsest
from asr.corpus.scoring.shared_takes import take_uses
from asr.corpus.scoring.significance import McNemar, compare_two, permutation_test
from asr.support.arrays import Array

_RIGHT_WORDS = 2  # between two segments
_MANY_SEGMENTS = 50  # above which Gillick and Cox take the mean to be normal


@dataclass(frozen=True)
class MatchedPairs:
    """The result of a test on word errors: each system's count, and the two-sided p-value."""

    first_errors: int
    second_errors: int
    p_value: float


class PairedTests(NamedTuple):
    """The tests of two systems: on which `strings` each got right, and on their `words`."""

    strings: McNemar
    words: MatchedPairs

    def as_json(self) -> dict[str, Any]:
        """Return the fields of the test on strings, with the other test under `words`."""
        return {**asdict(self.strings), "words": asdict(self.words)}


def paired_tests(first: ErrorCounts, second: ErrorCounts) -> PairedTests:
    """Test whether two systems differ in string accuracy, and in word error."""
    return PairedTests(compare_two(first, second), compare_word_errors(first, second))


def compare_word_errors(first: ErrorCounts, second: ErrorCounts) -> MatchedPairs:
    """Test whether two systems differ in word error, allowing for shared speakers or takes."""
    grouping = coarsest([first.grouping, second.grouping])
    if grouping.unit == "speaker":
        by_speaker = [
            grouping.totals(first.alignments, each.errors_by_utterance.values())
            for each in (first, second)
        ]
        p_value = permutation_test(np.column_stack(by_speaker))
    elif grouping.unit == "take":
        p_value = _by_takes(first, second, grouping)
    else:
        p_value = _by_segments(segment_differences(first, second))
    return MatchedPairs(first.errors, second.errors, p_value)


def segment_differences(first: ErrorCounts, second: ErrorCounts) -> Array:
    """List the first system's errors less the second's, in each segment where either has any."""
    differences: list[int] = []
    for own, other in zip(first.alignments.values(), second.alignments.values(), strict=True):
        differences += _differences(own, other)
    return np.array(differences)


def _differences(first: Sequence[Pair], second: Sequence[Pair]) -> list[int]:
    differences: list[int] = []
    right_words = _RIGHT_WORDS
    slots = zip(_errors_by_slot(first), _errors_by_slot(second), strict=False)
    for slot, (own, other) in enumerate(slots):
        if own or other:
            if right_words >= _RIGHT_WORDS:
                differences.append(0)
            differences[-1] += own - other
            right_words = 0
        elif slot % 2:
            right_words += 1
    return differences


def _errors_by_slot(pairs: Sequence[Pair]) -> Iterator[int]:
    """Yield by turns the insertions before a reference word, and whether that word is wrong."""
    insertions = 0
    for said, heard in pairs:
        if said is None:
            insertions += 1
        else:
            yield insertions
            yield int(said != heard)
            insertions = 0
    yield insertions


def _by_segments(differences: Array) -> float:
    """Refer NIST's statistic to the normal curve, as NIST does, or to Student's t if few err."""
    from scipy.special import stdtr

    count = len(differences)
    if not differences.any():
        return 1.0
    least = min(1.0, 2.0 ** (1 - np.count_nonzero(differences)))  # the chance that all signs agree
    if not np.ptp(differences):
        return least
    statistic = differences.mean() / differences.std(ddof=1) * math.sqrt(count)
    degrees = math.inf if count > _MANY_SEGMENTS else count - 1
    return max(least, 2 * float(stdtr(degrees, -abs(statistic))))


def _by_takes(first: ErrorCounts, second: ErrorCounts, grouping: Grouping) -> float:
    """Set the total difference against its spread if neither system were better."""
    own = take_uses(first.alignments, grouping)
    other = take_uses(second.alignments, grouping)
    by_string = np.bincount(own.string, own.errors - other.errors)
    near = own.near_errors - other.near_errors
    of_uses = own.covariance(near - near.mean())
    of_strings = own.linked_covariance(by_string - by_string.mean())
    variance = np.square(by_string).sum() + max(0.0, of_uses, of_strings)
    if not variance:
        return 1.0
    return math.erfc(abs(by_string.sum()) / math.sqrt(2 * variance))
