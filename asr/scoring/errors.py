"""Aligning transcripts and counting their errors, as NIST sclite does."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import kaldialign

from asr.scoring.intervals import Interval, clustered_rate_interval, wilson_interval

# A reference word and a recognised word; None on one side is an insertion or a deletion.
Pair = tuple[str | None, str | None]

_GAP = ""


def align_words(reference: Sequence[str], hypothesis: Sequence[str]) -> list[Pair]:
    """The cheapest alignment, where a substitution costs 4 and a gap 3."""
    if tuple(reference) == tuple(hypothesis):
        return [(word, word) for word in reference]
    # At equal cost sclite prefers substitutions, as does the alignment with unit costs.
    candidates = (
        kaldialign.align(reference, hypothesis, _GAP, sclite_mode=mode) for mode in (False, True)
    )
    return [(said or None, heard or None) for said, heard in min(candidates, key=_cost)]


def _cost(pairs: list[tuple[str, str]]) -> int:
    return sum(3 if _GAP in pair else 4 for pair in pairs if pair[0] != pair[1])


@dataclass(frozen=True)
class ErrorCounts:
    """The errors in a set of utterances. Rates are fractions."""

    alignments: Mapping[str, Sequence[Pair]]

    @cached_property
    def confusions(self) -> Counter[Pair]:
        """How often each reference word met each recognised word, the right one included."""
        return Counter(pair for pairs in self.alignments.values() for pair in pairs)

    @cached_property
    def errors_by_utterance(self) -> dict[str, int]:
        return {
            id: sum(said != heard for said, heard in pairs) for id, pairs in self.alignments.items()
        }

    @property
    def words(self) -> int:
        """The number of reference words."""
        return self.confusions.total() - self.insertions

    @property
    def insertions(self) -> int:
        return sum(count for (said, _), count in self.confusions.items() if said is None)

    @property
    def deletions(self) -> int:
        return sum(count for (_, heard), count in self.confusions.items() if heard is None)

    @property
    def substitutions(self) -> int:
        return self.errors - self.insertions - self.deletions

    @property
    def errors(self) -> int:
        return sum(self.errors_by_utterance.values())

    @property
    def strings(self) -> int:
        return len(self.alignments)

    @property
    def correct(self) -> list[bool]:
        """Whether each string is right, in the order of the references: input for paired tests."""
        return [errors == 0 for errors in self.errors_by_utterance.values()]

    @property
    def correct_strings(self) -> int:
        return sum(self.correct)

    @property
    def word_error(self) -> float:
        """Errors per reference word; where there are no words, each insertion counts as 1."""
        return self.errors / max(self.words, 1)

    @property
    def string_accuracy(self) -> float:
        return self.correct_strings / max(self.strings, 1)

    @property
    def word_error_interval(self) -> Interval:
        """The 95% interval, allowing for errors that come together in utterances."""
        words = [sum(said is not None for said, _ in pairs) for pairs in self.alignments.values()]
        return clustered_rate_interval(list(self.errors_by_utterance.values()), words)

    @property
    def string_accuracy_interval(self) -> Interval:
        """The 95% interval."""
        return wilson_interval(self.string_accuracy, self.strings)

    def by_group(self, groups: Mapping[str, str]) -> dict[str, "ErrorCounts"]:
        """The counts per group, such as a speaker, given each utterance's; sorted by name."""
        members: dict[str, dict[str, Sequence[Pair]]] = defaultdict(dict)
        for id, pairs in self.alignments.items():
            members[groups[id]][id] = pairs
        return {name: ErrorCounts(members[name]) for name in sorted(members)}

    def summary(self) -> dict[str, int | float | Interval]:
        """Counts, rates and intervals, ready for JSON."""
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


def count_errors(
    references: Mapping[str, Sequence[str]], hypotheses: Mapping[str, Sequence[str]]
) -> ErrorCounts:
    """Score every reference. One without a hypothesis counts as deletions."""
    return ErrorCounts(
        {id: align_words(words, hypotheses.get(id, ())) for id, words in references.items()}
    )
