"""A run's results: a row per cell, pooled over its folds, and significance tests between rows.

Results         one run of a recipe
  Row           one cell of its grid, such as the LPCC front end
    Stage       the outcome of one stage of training, such as MLE or MSE
      Decoded   one test utterance: what was said, and what was recognised
      Trained   one fold's model
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from asr.corpus.scoring.errors import ErrorCounts, count_errors
from asr.corpus.scoring.groups import Grouping, find_grouping
from asr.corpus.scoring.matched_pairs import PairedTests, paired_tests
from asr.corpus.scoring.significance import CochranQ, compare_many
from asr.corpus.selection import group_by
from asr.corpus.utterance import Utterance, takes_of
from asr.experiment.measures import Figures, RunningMean
from asr.experiment.recipe import Cell, Recipe
from asr.recognizer.result import Word


@dataclass(frozen=True)
class Decoded:
    """A test utterance with its reference, and the words that the model file `model` recognised.

    `failure` says why it could not be decoded.
    """

    utterance: Utterance
    reference: tuple[str, ...]
    words: tuple[Word, ...]
    failure: str | None
    model: Path
    by_digits: bool = False

    @property
    def hypothesis(self) -> tuple[str, ...]:
        """The recognised words, or their digits if errors are counted in digits."""
        if self.by_digits:
            written = "".join(word.digits or "" for word in self.words)
            return tuple(mark for mark in written if mark.isdecimal())
        return tuple(word.text for word in self.words)


@dataclass(frozen=True)
class Trained:
    """One fold's model: its file in the cache, and its learning curve."""

    fold: str
    path: Path
    history: Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class Stage:
    """A training stage's outcome over all folds. `decoded` is sorted by utterance ID.

    `speakers_unseen` says that no model was trained on a speaker that it was tested on.
    """

    decoded: Mapping[str, Decoded]
    models: Sequence[Trained]
    measures: Mapping[str, Figures]
    speakers_unseen: bool = False

    @cached_property
    def counts(self) -> ErrorCounts:
        """The error counts of the hypotheses against the references."""
        references = {id: item.reference for id, item in self.decoded.items()}
        hypotheses = {id: item.hypothesis for id, item in self.decoded.items()}
        grouping = self._grouping(by_speaker=self.speakers_unseen)
        return count_errors(references, hypotheses, grouping)

    @cached_property
    def speakers(self) -> dict[str, ErrorCounts]:
        """The error counts of each speaker."""
        names = {id: item.utterance.speaker or "unknown" for id, item in self.decoded.items()}
        return self.counts.by_group(names, self._grouping(by_speaker=False))

    @property
    def failures(self) -> dict[str, str]:
        """The cause of each failure to decode, by utterance ID."""
        return {id: item.failure for id, item in self.decoded.items() if item.failure}

    def _grouping(self, by_speaker: bool) -> Grouping:
        speakers = {id: item.utterance.speaker for id, item in self.decoded.items()}
        takes = {id: takes_of(item.utterance) for id, item in self.decoded.items()}
        return find_grouping(speakers, takes, by_speaker)


def pool(folds: Sequence[Stage]) -> Stage:
    """Merge one stage's results over its folds. An utterance that several test is named ID@FOLD."""
    tests: dict[str, list[tuple[str, Decoded]]] = defaultdict(list)
    models: list[Trained] = []
    for fold in folds:
        models += fold.models
        for id, item in fold.decoded.items():
            tests[id].append((fold.models[0].fold, item))

    decoded = {}
    for id in sorted(tests):
        for fold_name, item in tests[id]:
            name = f"{id}@{fold_name}" if len(tests[id]) > 1 else id
            decoded[name] = item
    speakers_unseen = all(fold.speakers_unseen for fold in folds)
    return Stage(decoded, models, _pool_measures(folds), speakers_unseen)


def _pool_measures(folds: Sequence[Stage]) -> dict[str, Figures]:
    measures: dict[str, Figures] = {}
    for fold in folds:
        for name, figures in fold.measures.items():
            pooled = measures.setdefault(name, {})
            for title, columns in figures.items():
                sums = pooled.setdefault(title, {})
                for column, tally in columns.items():
                    sums[column] = sums.get(column, RunningMean(0, 0)) + tally
    return measures


@dataclass(frozen=True)
class Row:
    """One cell's results: its stages, in training order.

    Rows with equal `test_set` were tested on the same audio. `speech` is "recorded", "spliced" or
    "synthetic", or several of them joined by "and".
    """

    number: int
    cell: Cell
    stages: Mapping[str, Stage]
    test_set: str
    speech: str

    @property
    def name(self) -> str:
        """The row's grid labels joined by commas, or "all" if there is no grid."""
        return ", ".join(self.cell.labels.values()) or "all"

    @property
    def last_stage(self) -> str:
        """The name of the row's final training stage."""
        return list(self.stages)[-1]

    @property
    def final(self) -> Stage:
        """The outcome of the row's final training stage."""
        return self.stages[self.last_stage]

    @cached_property
    def mle_against_mse(self) -> PairedTests | None:
        """The paired significance tests of MLE against MSE, or None unless the row has both."""
        if "MLE" not in self.stages or "MSE" not in self.stages:
            return None
        return paired_tests(self.stages["MLE"].counts, self.stages["MSE"].counts)


@dataclass(frozen=True)
class Comparison:
    """The paired significance tests against an earlier row's stage, their first system."""

    row: int
    stage: str
    tests: PairedTests


@dataclass(frozen=True)
class GroupTest:
    """Cochran's Q test of whether any of these rows differ at this stage."""

    rows: tuple[int, ...]
    stage: str
    test: CochranQ


@dataclass(frozen=True)
class Results:
    """The results of a run, whose files are in `folder`. `missing` says why rows were not run."""

    recipe: Recipe
    rows: Sequence[Row]
    folder: Path
    missing: Mapping[int, str] = field(default_factory=dict)

    @property
    def axes(self) -> list[str]:
        """The names of the grid's axes."""
        return list(self.rows[0].cell.labels)

    @property
    def stages(self) -> list[str]:
        """The names of the training stages that any row has, in order."""
        return list(dict.fromkeys(name for row in self.rows for name in row.stages))

    @property
    def failures(self) -> dict[str, str]:
        """The utterances that some model could not decode, with the cause."""
        failures: dict[str, str] = {}
        for row in self.rows:
            for stage in row.stages.values():
                failures |= stage.failures
        return failures

    @cached_property
    def isolated(self) -> bool:
        """Whether every test utterance is one word, so that accuracy says it all."""
        for row in self.rows:
            if any(len(item.reference) != 1 for item in row.final.decoded.values()):
                return False
        return True

    def against_first(self, row: Row, stage: str) -> Comparison | None:
        """Test a row's stage against the first row with the same test set, unless it is that row.

        The first row enters with the same stage if it has it, and otherwise with its last.
        """
        return self._comparisons.get((row.number, stage))

    @cached_property
    def _comparisons(self) -> dict[tuple[int, str], Comparison]:
        """The tests against first rows, made once since a permutation test is slow."""
        comparisons = {}
        for first, *others in group_by(self.rows, lambda row: row.test_set).values():
            for row in others:
                for name, stage in row.stages.items():
                    rival = name if name in first.stages else first.last_stage
                    tests = paired_tests(first.stages[rival].counts, stage.counts)
                    comparisons[row.number, name] = Comparison(first.number, rival, tests)
        return comparisons

    @cached_property
    def group_tests(self) -> list[GroupTest]:
        """Cochran's Q tests, wherever three or more rows share a test set and a stage."""
        groups: dict[tuple[str, str], dict[int, Stage]] = defaultdict(dict)
        for row in self.rows:
            for name, stage in row.stages.items():
                groups[row.test_set, name][row.number] = stage
            # Unlike systems have no stage in common, so each enters as it ends.
            rivals = [other for other in self.rows if other.test_set == row.test_set]
            if any(row.stages.keys().isdisjoint(rival.stages) for rival in rivals):
                groups[row.test_set, "last stage"][row.number] = row.final

        tests = []
        for (_, name), stage_by_row in groups.items():
            if len(stage_by_row) >= 3:
                test = compare_many([stage.counts for stage in stage_by_row.values()])
                tests.append(GroupTest(tuple(stage_by_row), name, test))
        return tests
