"""The tables that results make, as plain text that any format can show."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from asr.corpus.numerals import infer_numerals
from asr.corpus.scoring.errors import ErrorCounts
from asr.corpus.scoring.groups import Pair
from asr.corpus.scoring.intervals import Interval
from asr.corpus.scoring.significance import MCNEMAR_TEST, PERMUTATION_TEST
from asr.corpus.selection import group_by
from asr.experiment.measures import MEASURES
from asr.experiment.recipe import CONFUSIONS, SPEAKERS
from asr.experiment.reporting.formats import Table, markdown
from asr.experiment.results import Results, Row
from asr.features.registry import extractor_type
from asr.support.wording import only_if

_ABSENT = "-"
_NAMED_FAILURES = 10
_SPEECH_NOTES = {
    "synthetic": "synthetic speech, and may not carry over to people's",
    "spliced": "spliced speech: recordings of single words, joined into strings",
}
_GROUPING_NOTES = {
    "take": "take a recording as their unit, since the same one is tested more than once",
    "speaker": "take a speaker as their unit, since the test speakers are unseen",
}


def markdown_table(results: Results) -> str:
    """Format every table of a run as Markdown."""
    return "\n".join(map(markdown, all_tables(results)))


def all_tables(results: Results) -> list[Table]:
    """Build the main table, the detailed one, and those that the recipe asks for."""
    tables = [main_table(results), detail_table(results), *measure_tables(results)]
    if SPEAKERS in results.recipe.measures:
        tables.append(_speaker_table(results))
    if CONFUSIONS in results.recipe.measures:
        tables += [_confusion_table(row) for row in results.rows]
    return tables


def main_table(results: Results) -> Table:
    """Build the main table of error rates: a row per cell, with the stages side by side."""
    quantities = ["accuracy"] if results.isolated else ["word error", "string accuracy"]
    header = [f"{stage} {quantity}" for stage in results.stages for quantity in quantities]
    if len(results.stages) == 1 and results.stages != ["MLE"]:
        header = quantities
    tested = any(row.mle_against_mse for row in results.rows)
    body = []
    for row in results.rows:
        cells = _labels(row)
        for name in results.stages:
            stage = row.stages.get(name)
            rates = _rates(stage.counts) if stage else [_ABSENT] * 2
            cells += rates[-len(quantities) :]
        if tested:
            cells.append(format_p(test.p_value) if (test := row.mle_against_mse) else _ABSENT)
        body.append(cells)
    return Table(
        results.recipe.name + speech_label(results.rows),
        ["#", *results.axes, *header, *only_if(tested, "p, MLE vs MSE")],
        body,
        label_columns=1 + len(results.axes),
        notes=[
            *_speech_notes(results),
            *_speaker_notes(results),
            *_pretraining_notes(results),
            *_missing_notes(results),
            *_scoring_notes(results),
            *_failure_notes(results),
        ],
    )


def detail_table(results: Results) -> Table:
    """Build the table of intervals, kinds of error and significance: a line per cell and stage."""
    header = ["word error", "sub", "del", "ins", "string accuracy"]
    body = []
    compared = len({row.test_set for row in results.rows}) < len(results.rows)
    for row in results.rows:
        for name, stage in row.stages.items():
            counts = stage.counts
            words = [
                _with_interval(counts.word_error, counts.word_error_interval),
                *map(str, (counts.substitutions, counts.deletions, counts.insertions)),
            ]
            strings = _with_interval(counts.string_accuracy, counts.string_accuracy_interval)
            tests = _comparison(results, row, name) if compared else []
            body.append([*_labels(row), name, *words * (not results.isolated), strings, *tests])
    header = ["accuracy"] if results.isolated else header
    grouped = {row.number for row in results.rows if _unit(row) != "utterance"}
    notes = [
        f"Cochran's Q over {_rows(group.rows)}, {group.stage}: "
        f"{group.test.statistic:.2f} with {group.test.degrees} degrees of freedom, "
        f"p {_p_clause(group.test.p_value)}"
        + (" by a permutation test." if grouped.intersection(group.rows) else ".")
        for group in results.group_tests
    ]
    if compared or any(row.mle_against_mse for row in results.rows):
        notes.insert(0, _test_note(results, grouped) + _WON_AND_LOST * compared)
    return Table(
        "95% intervals and significance" + speech_label(results.rows),
        ["#", *results.axes, "stage", *header, *only_if(compared, "vs", "won/lost", "p")],
        body,
        label_columns=2 + len(results.axes),
        notes=[*notes, *_grouping_notes(results)],
    )


def _unit(row: Row) -> str:
    return row.stages[row.last_stage].counts.grouping.unit


def _test_note(results: Results, grouped: set[int]) -> str:
    test = PERMUTATION_TEST if grouped else MCNEMAR_TEST
    if 0 < len(grouped) < len(results.rows):
        test += f" in {_rows(sorted(grouped))}, and otherwise from {MCNEMAR_TEST}"
    return f"Each p is from {test}, which counts an utterance as right or wrong."


_WON_AND_LOST = " Won/lost: those that only this row, or only the other, got right."


def measure_tables(results: Results) -> Iterator[Table]:
    """Yield the tables of the measures in `MEASURES` that the recipe names."""
    lines = [(row, name, stage) for row in results.rows for name, stage in row.stages.items()]
    for measure in (name for name in results.recipe.measures if name in MEASURES):
        figures = [stage.measures[measure] for _, _, stage in lines]
        for title in dict.fromkeys(title for each in figures for title in each):
            columns = list(dict.fromkeys(name for each in figures for name in each.get(title, {})))
            body = []
            for (row, name, _), each in zip(lines, figures, strict=True):
                if tallies := each.get(title):
                    means = (tallies[key].mean if key in tallies else None for key in columns)
                    style = MEASURES[measure].format
                    values = [_ABSENT if mean is None else format(mean, style) for mean in means]
                    body.append([*_line_labels(results, row, name), *values])
            yield _by_line(results, title, columns, body)


def _speaker_table(results: Results) -> Table:
    lines = {
        tuple(_line_labels(results, row, name)): stage.speakers
        for row in results.rows
        for name, stage in row.stages.items()
    }
    speakers = sorted({speaker for parts in lines.values() for speaker in parts})
    which, title = (1, "Accuracy") if results.isolated else (0, "Word error")
    body = [
        [*labels, *(_rates(parts[name])[which] if name in parts else _ABSENT for name in speakers)]
        for labels, parts in lines.items()
    ]
    return _by_line(results, f"{title} by speaker", speakers, body)


def _line_labels(results: Results, row: Row, stage: str) -> list[str]:
    return [*_labels(row), *only_if(len(results.stages) > 1, stage)]


def _by_line(results: Results, title: str, columns: list[str], body: list[list[str]]) -> Table:
    labels = ["#", *results.axes, *only_if(len(results.stages) > 1, "stage")]
    return Table(title + speech_label(results.rows), [*labels, *columns], body, len(labels))


def confusion_matrix(confusions: Counter[Pair], numerals: Mapping[str, str] | None = None) -> Table:
    """Build the confusion matrix of words said (rows) against words recognised (columns).

    Digits come first, in order, then other words, then insertions and deletions.
    """
    found = {word for pair in confusions for word in pair if word}
    digits = {word: word for word in found if word.isdecimal()} | dict(
        numerals or infer_numerals(found)
    )
    words: list[str | None] = [*sorted(found, key=lambda w: (w not in digits, digits.get(w), w))]
    said = [*words, None] if any(pair[0] is None for pair in confusions) else words
    heard = [*words, None] if any(pair[1] is None for pair in confusions) else words
    header = ["said / heard", *(word or "(deleted)" for word in heard)]
    body = [[one or "(inserted)", *(str(confusions[one, two]) for two in heard)] for one in said]
    return Table("Confusions", header, body, label_columns=1)


def commonest_errors(confusions: Counter[Pair]) -> list[tuple[Pair, int]]:
    """List the wrong (said, recognised) pairs with their counts, most frequent first."""
    return [(pair, count) for pair, count in confusions.most_common() if pair[0] != pair[1]]


def _confusion_table(row: Row) -> Table:
    confusions = row.stages[row.last_stage].counts.confusions
    matrix = confusion_matrix(confusions, row.cell.system.model.numerals)
    title = f"Confusions of row {row.number} ({row.name}), {row.last_stage}{speech_label([row])}"
    return Table(title, matrix.header, matrix.body, matrix.label_columns)


def format_p(value: float) -> str:
    """Format a p-value to three decimals, or as "<0.001"."""
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def _p_clause(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"= {value:.3f}"


def _labels(row: Row) -> list[str]:
    return [str(row.number), *row.cell.labels.values()]


def _rates(counts: ErrorCounts) -> list[str]:
    return [
        f"{counts.word_error:.2%} ({counts.errors}/{counts.words})",
        f"{counts.string_accuracy:.2%} ({counts.correct_strings}/{counts.strings})",
    ]


def _with_interval(rate: float, interval: Interval) -> str:
    return f"{rate:.2%} ({100 * interval[0]:.2f} to {100 * interval[1]:.2f})"


def _comparison(results: Results, row: Row, stage: str) -> list[str]:
    if (first := results.against_first(row, stage)) is None:
        return [_ABSENT] * 3
    rival = f"row {first.row}" if first.stage == stage else f"row {first.row} {first.stage}"
    test = first.test
    return [rival, f"{test.only_second}/{test.only_first}", format_p(test.p_value)]


def _rows(numbers: Sequence[int]) -> str:
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"rows {numbers[0]} to {numbers[-1]}"
    return f"{'rows' if len(numbers) > 1 else 'row'} {', '.join(map(str, numbers))}"


def speech_label(rows: Sequence[Row]) -> str:
    """Return a title's suffix, such as " (synthetic speech)", or "" if all speech is natural."""
    kinds = " and ".join(kind for kind in _SPEECH_NOTES if any(kind in row.speech for row in rows))
    partly = "partly " if any("recorded" in row.speech for row in rows) else ""
    return f" ({partly}{kinds} speech)" if kinds else ""


def _speech_notes(results: Results) -> Iterator[str]:
    for kind, note in _SPEECH_NOTES.items():
        numbers = [row.number for row in results.rows if kind in row.speech]
        if len(numbers) == len(results.rows):
            yield f"These figures are from {note}."
        elif numbers:
            yield f"The figures in {_rows(numbers)} are from {note}."


def _speaker_notes(results: Results) -> Iterator[str]:
    """Note whether own-strings' test speakers were trained on, which depends on the recordings."""
    rows = [row for row in results.rows if row.cell.corpus.name == "own-strings"]
    unseen = {row.stages[row.last_stage].speakers_unseen for row in rows}
    if len(unseen) == 1:
        yield f"The test speakers are {'not' if unseen.pop() else 'also'} in the training data."


def _grouping_notes(results: Results) -> Iterator[str]:
    for unit, note in _GROUPING_NOTES.items():
        rows = [r for r in results.rows if _unit(r) == unit]
        if rows:
            where = f" in {_rows([row.number for row in rows])}"
            yield f"Intervals and tests{'' if len(rows) == len(results.rows) else where} {note}."


def _pretraining_notes(results: Results) -> Iterator[str]:
    rows = [row for row in results.rows if not row.cell.system.pretraining]
    by_caveat = group_by(rows, lambda row: extractor_type(row.cell.system.features.kind).caveat)
    for caveat, own in by_caveat.items():
        if caveat:
            yield caveat.format(rows=_rows([row.number for row in own]))


def _scoring_notes(results: Results) -> Iterator[str]:
    if numbers := [
        row.number for row in results.rows if row.cell.system.decode.scoring == "digits"
    ]:
        yield f"The errors in {_rows(numbers)} are counted in digits, not in words."


def _missing_notes(results: Results) -> Iterator[str]:
    for cause, numbers in group_by(results.missing, lambda n: results.missing[n]).items():
        labels = (", ".join(results.recipe.cells[n - 1].labels.values()) for n in numbers)
        yield f"Left out, {_rows(numbers)} ({'; '.join(labels)}): {cause}."


def _failure_notes(results: Results) -> Iterator[str]:
    if ids := list(results.failures):
        others = len(ids) - _NAMED_FAILURES
        rest = f" and {others} more, named in results.json" if others > 0 else ""
        yield f"Not decoded, and counted as deletions: {', '.join(ids[:_NAMED_FAILURES])}{rest}."
