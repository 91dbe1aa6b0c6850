"""Aligning transcripts and counting their errors, as NIST sclite does."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import kaldialign

from asr.corpus.scoring.groups import Grouping, Pair, error_sources, shares
from asr.corpus.scoring.intervals import (
    Interval,
    clustered_rate_interval,
    clustered_share_interval,
    wilson_interval,
)

_GAP = ""


def align_words(reference: Sequence[str], hypothesis: Sequence[str]) -> list[Pair]:
    """Align two strings of words at the least cost, where a substitution costs 4 and a gap 3."""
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
    """The word and string errors in a set of aligned utterances. Rates are fractions."""

    alignments: Mapping[str, Sequence[Pair]]
    grouping: Grouping = field(default_factory=Grouping)

    @cached_property
    def confusions(self) -> Counter[Pair]:
        """The count of each aligned (reference, recognised) pair of words, matches included."""
        return Counter(pair for pairs in self.alignments.values() for pair in pairs)

    @cached_property
    def errors_by_utterance(self) -> dict[str, int]:
        """The number of word errors in each utterance, by its id."""
        return {
            id: sum(said != heard for said, heard in pairs) for id, pairs in self.alignments.items()
        }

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
        unit = self.grouping.unit
        return clustered_rate_interval(*self._by_group(dict), unit == "speaker", unit == "take")

    @cached_property
    def string_accuracy_interval(self) -> Interval:
        """The 95% confidence interval of the string accuracy.

        A string is shared among its groups, but its failure is one group's.
        """
        if self.grouping.unit == "utterance":
            return wilson_interval(self.string_accuracy, self.strings)
        low, high = clustered_share_interval(
            *self._by_group(shares), self.grouping.unit == "speaker"
        )
        return 1 - high, 1 - low

    def by_group(
        self, groups: Mapping[str, str], within: Grouping | None = None
    ) -> dict[str, "ErrorCounts"]:
        """Split the counts by group, such as speaker, given each utterance's; sorted by name."""
        members: dict[str, dict[str, Sequence[Pair]]] = defaultdict(dict)
        for id, pairs in self.alignments.items():
            members[groups[id]][id] = pairs
        return {name: ErrorCounts(members[name], within or Grouping()) for name in sorted(members)}

    def _by_group(
        self, weigh: Callable[[Counter[str]], Mapping[str, float]]
    ) -> tuple[list[float], list[float]]:
        """Total each group's errors and words, which `weigh` may turn into shares of strings."""
        tallies = {id: self.grouping.tally(id, pairs) for id, pairs in self.alignments.items()}
        sources = error_sources({id: errors for id, (errors, _) in tallies.items()})
        wrong = defaultdict[str, float](float)
        sizes = defaultdict[str, float](float)
        for id, (errors, words) in tallies.items():
            for name, count in weigh(words).items():
                sizes[name] += count
            if errors:
                wrong[sources[id]] += sum(weigh(errors).values())
        return [wrong[name] for name in sizes], list(sizes.values())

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


def count_errors(
    references: Mapping[str, Sequence[str]],
    hypotheses: Mapping[str, Sequence[str]],
    grouping: Grouping | None = None,
) -> ErrorCounts:
    """Align each reference with its hypothesis, and count the errors.

    A reference without a hypothesis counts as deletions.
    """
    alignments = {id: align_words(said, hypotheses.get(id, ())) for id, said in references.items()}
    return ErrorCounts(alignments, grouping or Grouping())


THRESHOLDS = (0.0, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99)


def threshold_table(
    references: Mapping[str, Sequence[str]],
    hypotheses: Mapping[str, Sequence[str]],
    confidences: Mapping[str, float],
) -> list[dict[str, float]]:
    """Count, for each threshold, the strings that reach it and the wrong ones among them."""
    rows = []
    for threshold in THRESHOLDS:
        kept = [id for id, confidence in confidences.items() if confidence >= threshold]
        wrong = sum(tuple(references[id]) != tuple(hypotheses[id]) for id in kept)
        shares = {
            "kept_share": len(kept) / len(references),
            "wrong_share": wrong / (len(kept) or 1),
        }
        rows.append({"threshold": threshold, "kept": len(kept), "wrong": wrong, **shares})
    return rows
