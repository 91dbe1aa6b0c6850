"""A run's results: a row per cell, pooled over its folds, and significance tests between rows."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from asr.corpus.scoring.errors import ErrorCounts, count_errors
from asr.corpus.scoring.groups import Grouping, find_grouping
from asr.corpus.scoring.significance import CochranQ, McNemar, compare_many, compare_two
from asr.corpus.utterance import Utterance, takes_of
from asr.experiment.measures import Figures, RunningMean
from asr.experiment.recipe import Cell, Recipe
from asr.recognizer.result import Word

FORMAT = 1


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
            return tuple(filter(str.isdecimal, "".join(word.digits or "" for word in self.words)))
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
        return count_errors(
            {id: item.reference for id, item in self.decoded.items()},
            {id: item.hypothesis for id, item in self.decoded.items()},
            self._grouping(by_speaker=self.speakers_unseen),
        )

    @property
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
    measures: dict[str, Figures] = {}
    for fold in folds:
        for name, figures in fold.measures.items():
            pooled = measures.setdefault(name, {})
            for title, columns in figures.items():
                sums = pooled.setdefault(title, {})
                for column, tally in columns.items():
                    sums[column] = sums.get(column, RunningMean(0, 0)) + tally
    tests = Counter(id for fold in folds for id in fold.decoded)
    named = [
        (id, f"{id}@{fold.models[0].fold}" if tests[id] > 1 else id, item)
        for fold in folds
        for id, item in fold.decoded.items()
    ]
    decoded = {name: item for _, name, item in sorted(named, key=lambda each: each[0])}
    models = [model for fold in folds for model in fold.models]
    return Stage(decoded, models, measures, all(fold.speakers_unseen for fold in folds))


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
    def mle_against_mse(self) -> McNemar | None:
        """The paired significance test of MLE against MSE, or None unless the row has both."""
        if not {"MLE", "MSE"} <= self.stages.keys():
            return None
        return compare_two(self.stages["MLE"].counts, self.stages["MSE"].counts)


@dataclass(frozen=True)
class Comparison:
    """A paired significance test against an earlier row's stage, the test's first system."""

    row: int
    stage: str
    test: McNemar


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
        stages = (stage for row in self.rows for stage in row.stages.values())
        return {id: cause for stage in stages for id, cause in stage.failures.items()}

    @cached_property
    def isolated(self) -> bool:
        """Whether every test utterance is one word, so that accuracy says it all."""
        stages = (row.stages[row.last_stage] for row in self.rows)
        return all(len(item.reference) == 1 for stage in stages for item in stage.decoded.values())

    def against_first(self, row: Row, stage: str) -> Comparison | None:
        """Test a row's stage against the first row with the same test set, unless it is that row.

        The first row enters with the same stage if it has it, and otherwise with its last.
        """
        first = next(other for other in self.rows if other.test_set == row.test_set)
        if first is row:
            return None
        rival = stage if stage in first.stages else first.last_stage
        test = compare_two(first.stages[rival].counts, row.stages[stage].counts)
        return Comparison(first.number, rival, test)

    @cached_property
    def group_tests(self) -> list[GroupTest]:
        """Cochran's Q tests, wherever three or more rows share a test set and a stage."""
        groups: dict[tuple[str, str], dict[int, Stage]] = defaultdict(dict)
        for row in self.rows:
            for name, stage in row.stages.items():
                groups[row.test_set, name][row.number] = stage
            if any(
                other.test_set == row.test_set and not other.stages.keys() & row.stages.keys()
                for other in self.rows
            ):  # unlike systems have no stage in common, so each enters as it ends
                groups[row.test_set, "last stage"][row.number] = row.stages[row.last_stage]
        return [
            GroupTest(tuple(rows), name, compare_many([each.counts for each in rows.values()]))
            for (_, name), rows in groups.items()
            if len(rows) >= 3
        ]

    def as_json(self) -> dict[str, Any]:
        """Return the contents of results.json."""
        return {
            "format": FORMAT,
            "recipe": self.recipe.name,
            "description": self.recipe.description,
            "rows": [self._row_json(row) for row in self.rows],
            "missing": [{"row": number, "cause": cause} for number, cause in self.missing.items()],
            "cochran_q": [
                {"rows": group.rows, "stage": group.stage, **asdict(group.test)}
                for group in self.group_tests
            ],
        }

    def _row_json(self, row: Row) -> dict[str, Any]:
        configs = {"corpus": row.cell.corpus, "split": row.cell.split, "system": row.cell.system}
        return {
            "row": row.number,
            "labels": dict(row.cell.labels),
            "speech": row.speech,
            "stages": {name: self._stage_json(row, name) for name in row.stages},
            "mle_against_mse": asdict(test) if (test := row.mle_against_mse) else None,
            "config": {name: config.model_dump(mode="json") for name, config in configs.items()},
        }

    def _stage_json(self, row: Row, name: str) -> dict[str, Any]:
        stage = row.stages[name]
        first = self.against_first(row, name)
        return {
            **stage.counts.summary(),
            "grouped_by": stage.counts.grouping.unit,
            "against": first and {"row": first.row, "stage": first.stage, **asdict(first.test)},
            "undecoded": stage.failures,
            "speakers": {speaker: part.summary() for speaker, part in stage.speakers.items()},
            "confusions": [
                {"said": said, "heard": heard, "count": count}
                for (said, heard), count in stage.counts.confusions.most_common()
            ],
            "measures": {
                measure: {
                    title: {column: tally.mean for column, tally in columns.items()}
                    for title, columns in figures.items()
                }
                for measure, figures in stage.measures.items()
            },
            "history": {model.fold: model.history for model in stage.models},
        }
