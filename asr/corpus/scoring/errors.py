"""Aligning transcripts and counting their errors, as NIST sclite does.

What was said is lined up with what was recognised, so that the errors cost least:

    said    four  one   five  nine  two  -
    heard   four  nine  five  -     two  oh
                  sub         del        ins

That is one substitution, one deletion and one insertion in five words: a word error rate of 60%.
A string is correct only if it has no error at all.
"""

import operator
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, starmap

import kaldialign

from asr.corpus.scoring.groups import Grouping, Pair
from asr.corpus.scoring.intervals import (
    Interval,
    Shared,
    clustered_rate_interval,
    clustered_share_interval,
    wilson_interval,
)
from asr.corpus.scoring.shared_takes import TakeUses, take_uses

_GAP = ""
_GAP_COST = 3  # of a deletion or an insertion
_SUBSTITUTION_COST = 4
_SPILL = 1.4  # the word errors that are assumed for each use of a bad take


def count_errors(
    references: Mapping[str, Sequence[str]],
    hypotheses: Mapping[str, Sequence[str]],
    grouping: Grouping | None = None,
) -> "ErrorCounts":
    """Align each reference with its hypothesis, and count the errors.

    A reference without a hypothesis counts as deletions.
    """
    alignments = {}
    for id, reference in references.items():
        alignments[id] = align_words(reference, hypotheses.get(id, ()))
    return ErrorCounts(alignments, grouping or Grouping())


def align_words(reference: Sequence[str], hypothesis: Sequence[str]) -> list[Pair]:
    """Align two strings of words at the least cost, as (said, heard) pairs with None for a gap."""
    if len(reference) == len(hypothesis) and sum(map(operator.ne, reference, hypothesis)) <= 1:
        return list(zip(reference, hypothesis, strict=True))  # two gaps would cost more
    by_unit_costs = kaldialign.align(reference, hypothesis, _GAP, sclite_mode=False)
    by_sclite_costs = kaldialign.align(reference, hypothesis, _GAP, sclite_mode=True)
    # At equal cost sclite prefers substitutions, as does the alignment with unit costs.
    best = min(by_unit_costs, by_sclite_costs, key=_cost)
    return [(said or None, heard or None) for said, heard in best]


def _cost(pairs: list[tuple[str, str]]) -> int:
    cost = 0
    for said, heard in pairs:
        if said != heard:
            cost += _GAP_COST if _GAP in (said, heard) else _SUBSTITUTION_COST
    return cost


@dataclass(frozen=True)
class ErrorCounts:
    """The word and string errors in a set of aligned utterances. Rates are fractions.

    `grouping` says which utterances tend to fail together, and affects only the intervals.
    """

    alignments: Mapping[str, Sequence[Pair]]
    grouping: Grouping = field(default_factory=Grouping)

    @cached_property
    def confusions(self) -> Counter[Pair]:
        """The count of each aligned (reference, recognised) pair of words, matches included."""
        return Counter(chain.from_iterable(self.alignments.values()))

    @cached_property
    def errors_by_utterance(self) -> dict[str, int]:
        """The number of word errors in each utterance, by its id."""
        return {id: sum(starmap(operator.ne, pairs)) for id, pairs in self.alignments.items()}

    @property
    def words(self) -> int:
        """The number of reference words."""
        return self.confusions.total() - self.insertions

    @property
    def insertions(self) -> int:
        """The number of recognised words that are aligned with no reference word."""
        return sum(count for (said, _), count in self.confusions.items() if said is None)

    @property
    def deletions(self) -> int:
        """The number of reference words that are aligned with no recognised word."""
        return sum(count for (_, heard), count in self.confusions.items() if heard is None)

    @property
    def substitutions(self) -> int:
        """The number of reference words that were recognised as another word."""
        return self.errors - self.insertions - self.deletions

    @property
    def errors(self) -> int:
        """The number of word errors: substitutions, deletions and insertions."""
        return sum(self.errors_by_utterance.values())

    @property
    def strings(self) -> int:
        """The number of utterances."""
        return len(self.alignments)

    @property
    def correct(self) -> list[bool]:
        """Whether each string is right, in the order of the references: input for paired tests."""
        return [errors == 0 for errors in self.errors_by_utterance.values()]

    @property
    def correct_strings(self) -> int:
        """The number of utterances without an error."""
        return sum(self.correct)

    @property
    def word_error(self) -> float:
        """The word error rate (WER). With no reference words, each insertion counts as 1."""
        return self.errors / max(self.words, 1)

    @property
    def string_accuracy(self) -> float:
        """The share of utterances without an error."""
        return self.correct_strings / max(self.strings, 1)

    @cached_property
    def word_error_interval(self) -> Interval:
        """The WER's 95% interval, allowing for errors that cluster in utterances or groups."""
        errors = list(self.errors_by_utterance.values())
        words = [sum(said is not None for said, _ in pairs) for pairs in self.alignments.values()]
        if self.grouping.unit == "take":
            shared = Shared(self._uses.word_covariance(self.word_error), self._uses.burst * _SPILL)
            return clustered_rate_interval(errors, words, shared=shared)
        is_by_speaker = self.grouping.unit == "speaker"
        return clustered_rate_interval(self._totals(errors), self._totals(words), is_by_speaker)

    @cached_property
    def string_accuracy_interval(self) -> Interval:
        """The 95% confidence interval of the string accuracy."""
        unit = self.grouping.unit
        if unit == "utterance":
            return wilson_interval(self.string_accuracy, self.strings)
        failures = [float(not right) for right in self.correct]
        sizes = [1.0] * self.strings
        if unit == "take":
            # A bad take spoils only the strings that would otherwise be right.
            burst = 1 + (self._uses.burst - 1) * self.string_accuracy
            shared = Shared(self._uses.string_covariance(), burst)
            low, high = clustered_share_interval(failures, sizes, shared=shared)
        else:
            low, high = clustered_share_interval(self._totals(failures), self._totals(sizes), True)
        return 1 - high, 1 - low

    def by_group(
        self, groups: Mapping[str, str], within: Grouping | None = None
    ) -> dict[str, "ErrorCounts"]:
        """Split the counts by group, such as speaker, given each utterance's; sorted by name."""
        members: dict[str, dict[str, Sequence[Pair]]] = defaultdict(dict)
        for id, pairs in self.alignments.items():
            members[groups[id]][id] = pairs
        return {name: ErrorCounts(members[name], within or Grouping()) for name in sorted(members)}

    @cached_property
    def _uses(self) -> TakeUses:
        return take_uses(self.alignments, self.grouping)

    def _totals(self, values: Sequence[float]) -> list[float]:
        return self.grouping.totals(self.alignments, values)

    def summary(self) -> dict[str, int | float | Interval]:
        """Return the counts, rates and intervals, ready for JSON."""
        return {
            "words": self.words,
            "substitutions": self.substitutions,
            "deletions": self.deletions,
            "insertions": self.insertions,
            "errors": self.errors,
            "word_error": self.word_error,
            "word_error_interval": self.word_error_interval,
            "strings": self.strings,
            "correct_strings": self.correct_strings,
            "string_accuracy": self.string_accuracy,
            "string_accuracy_interval": self.string_accuracy_interval,
        }
