"""The tables that results make, as plain text that any format can show.

The main table is the study's: MLE against MSE, with a row for each cell of the recipe's grid.

    #  Front end  MLE word error  MLE string accuracy  MSE word error  ...  p, words  p, strings
    1  LPCC       2.00% (20/1000)     85.00% (85/100)  1.00% (10/1000) ...     0.004       0.016

The others have a line for each row and stage.
"""

from collections import Counter
from collections.abc import Iterator, Mapping

from asr.corpus.numerals import infer_numerals
from asr.corpus.scoring.errors import ErrorCounts
from asr.corpus.scoring.groups import Pair
from asr.corpus.scoring.intervals import Interval
from asr.corpus.scoring.matched_pairs import PairedTests
from asr.experiment.measures import MEASURES
from asr.experiment.recipe import SPEAKERS
from asr.experiment.reporting.captions import describe_run, rows_verdict, training_verdict
from asr.experiment.reporting.formats import Table, markdown
from asr.experiment.reporting.labels import axis_label, value_label
from asr.experiment.reporting.notes import main_notes, significance_notes, speech_label
from asr.experiment.results import Results, Row

_ABSENT = "-"
_P_HEADINGS = ["p, words", "p, strings"]

Line = tuple[Row, str, dict[str, str]]  # a row, the name of a stage, and its figures by heading


def markdown_table(results: Results) -> str:
    """Format every table of a run as Markdown."""
    return "\n".join(map(markdown, all_tables(results)))


def all_tables(results: Results) -> list[Table]:
    """Build the main table, the detailed one, and those that the recipe asks for."""
    tables = [main_table(results), detail_table(results)]
    tables += measure_tables(results)
    if SPEAKERS in results.recipe.measures:
        tables.append(_speaker_table(results))
    return tables


def main_table(results: Results) -> Table:
    """Build the main table of error rates: a row per cell, with the stages side by side."""
    if results.isolated:
        rates = {"accuracy": _string_accuracy}
    else:
        rates = {"word error": _word_error, "string accuracy": _string_accuracy}
    names_stages = len(results.stages) > 1 or results.stages == ["MLE"]
    has_mse = any(row.mle_against_mse for row in results.rows)

    header = _label_headings(results)
    label_columns = len(header)
    for name in results.stages:
        for rate in rates:
            header.append(f"{name} {rate}" if names_stages else rate)
    if has_mse:
        header += ["p, MLE vs MSE"] if results.isolated else _P_HEADINGS

    body = []
    for row in results.rows:
        cells = _labels(row)
        for name in results.stages:
            stage = row.stages.get(name)
            for format_rate in rates.values():
                cells.append(format_rate(stage.counts) if stage else _ABSENT)
        if has_mse:
            cells += _p_values(row.mle_against_mse, results.isolated)
        body.append(cells)
    title = results.recipe.name + speech_label(results.rows)
    notes = [describe_run(results), *main_notes(results)]
    if has_mse:
        notes.append(" ".join(training_verdict(results)))
    return Table(title, header, body, label_columns, notes)


def detail_table(results: Results) -> Table:
    """Build the table of intervals, kinds of error and significance: a line per cell and stage."""
    test_sets = {row.test_set for row in results.rows}
    compares_rows = len(test_sets) < len(results.rows)

    header = [*_label_headings(results), "stage"]
    label_columns = len(header)
    if results.isolated:
        header.append("accuracy")
    else:
        header += ["word error", "sub", "del", "ins", "string accuracy"]
    if compares_rows:
        header += ["vs", "won/lost", *(["p"] if results.isolated else _P_HEADINGS)]

    body = []
    for row in results.rows:
        for name, stage in row.stages.items():
            counts = stage.counts
            cells = [*_labels(row), name]
            if not results.isolated:
                cells.append(_with_interval(counts.word_error, counts.word_error_interval))
                cells += [str(counts.substitutions), str(counts.deletions), str(counts.insertions)]
            cells.append(_with_interval(counts.string_accuracy, counts.string_accuracy_interval))
            if compares_rows:
                cells += _comparison(results, row, name)
            body.append(cells)
    title = "95% intervals and significance" + speech_label(results.rows)
    notes = list(significance_notes(results, compares_rows))
    if compares_rows:
        notes.insert(0, " ".join(rows_verdict(results)))
    return Table(title, header, body, label_columns, notes)


def measure_tables(results: Results) -> Iterator[Table]:
    """Yield the tables of the measures in `MEASURES` that the recipe names."""
    for measure in results.recipe.measures:
        if measure not in MEASURES:
            continue
        for title, lines in _measured_lines(results, measure).items():
            yield _table_of_lines(results, title, _headings(lines), lines)


def confusion_words(
    confusions: Counter[Pair], numerals: Mapping[str, str] | None = None, most: int | None = None
) -> tuple[list[str | None], list[str | None]]:
    """List a confusion matrix's words said and words heard: all, or the `most` often confused.

    Digits come first, in order, then other words, then None for insertions and deletions.
    """
    errors = Counter[str]()
    for (said, heard), count in confusions.items():
        errors.update(dict.fromkeys(filter(None, (said, heard)), count * (said != heard)))
    found = {word for word, _ in errors.most_common(most)}
    digits = {word: word for word in found if word.isdecimal()}
    digits.update(numerals or infer_numerals(found))
    words = sorted(found, key=lambda word: (word not in digits, digits.get(word), word))

    rows: list[str | None] = list(words)
    if any(said is None for said, _ in confusions):
        rows.append(None)
    columns: list[str | None] = list(words)
    if any(heard is None for _, heard in confusions):
        columns.append(None)
    return rows, columns


def confusion_matrix(confusions: Counter[Pair], numerals: Mapping[str, str] | None = None) -> Table:
    """Build the confusion matrix of words said (rows) against words recognised (columns)."""
    rows, columns = confusion_words(confusions, numerals)
    header = ["said / heard"]
    header += [heard or "(deleted)" for heard in columns]
    body = []
    for said in rows:
        counts = [str(confusions[said, heard]) for heard in columns]
        body.append([said or "(inserted)", *counts])
    return Table("Confusions", header, body, label_columns=1)


def commonest_errors(confusions: Counter[Pair]) -> list[tuple[Pair, int]]:
    """List the wrong (said, recognised) pairs with their counts, most frequent first."""
    return [
        ((said, heard), count) for (said, heard), count in confusions.most_common() if said != heard
    ]


def format_p(value: float) -> str:
    """Format a p-value to three decimals, or as "<0.001"."""
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def _measured_lines(results: Results, measure: str) -> dict[str, list[Line]]:
    """Format a measure's means, as the lines of each of its tables, by title."""
    style = MEASURES[measure].format
    tables: dict[str, list[Line]] = {}
    for row in results.rows:
        for name, stage in row.stages.items():
            for title, tallies in stage.measures[measure].items():
                figures = {}
                for heading, tally in tallies.items():
                    figures[heading] = _ABSENT if tally.mean is None else format(tally.mean, style)
                lines = tables.setdefault(title, [])
                if figures:
                    lines.append((row, name, figures))
    return tables


def _speaker_table(results: Results) -> Table:
    title = "Accuracy by speaker" if results.isolated else "Word error by speaker"
    format_rate = _string_accuracy if results.isolated else _word_error
    lines = []
    for row in results.rows:
        for name, stage in row.stages.items():
            figures = {speaker: format_rate(counts) for speaker, counts in stage.speakers.items()}
            lines.append((row, name, figures))
    return _table_of_lines(results, title, sorted(_headings(lines)), lines)


def _headings(lines: list[Line]) -> list[str]:
    """List the headings under which any line has a figure, in order of appearance."""
    merged: dict[str, str] = {}
    for _, _, figures in lines:
        merged |= figures
    return list(merged)


def _table_of_lines(results: Results, title: str, headings: list[str], lines: list[Line]) -> Table:
    names_stages = len(results.stages) > 1
    labels = _label_headings(results)
    if names_stages:
        labels.append("stage")
    body = []
    for row, stage, figures in lines:
        cells = _labels(row)
        if names_stages:
            cells.append(stage)
        cells += [figures.get(heading, _ABSENT) for heading in headings]
        body.append(cells)
    return Table(title + speech_label(results.rows), labels + headings, body, len(labels))


def _labels(row: Row) -> list[str]:
    return [str(row.number), *(value_label(*setting) for setting in row.cell.labels.items())]


def _label_headings(results: Results) -> list[str]:
    return ["#", *map(axis_label, results.axes)]


def _p_values(tests: PairedTests | None, isolated: bool) -> list[str]:
    """Fill the column of p, or for strings those of `_P_HEADINGS`."""
    by_words = format_p(tests.words.p_value) if tests else _ABSENT
    by_strings = format_p(tests.strings.p_value) if tests else _ABSENT
    return [by_strings] if isolated else [by_words, by_strings]


def _word_error(counts: ErrorCounts) -> str:
    return f"{counts.word_error:.2%} ({counts.errors}/{counts.words})"


def _string_accuracy(counts: ErrorCounts) -> str:
    return f"{counts.string_accuracy:.2%} ({counts.correct_strings}/{counts.strings})"


def _with_interval(rate: float, interval: Interval) -> str:
    low, high = interval
    return f"{rate:.2%} ({100 * low:.2f} to {100 * high:.2f})"


def _comparison(results: Results, row: Row, stage: str) -> list[str]:
    """Fill the columns "vs", "won/lost" and "p", which test a line against the first row."""
    first = results.against_first(row, stage)
    if first is None:
        return [_ABSENT, _ABSENT, *_p_values(None, results.isolated)]
    rival = f"row {first.row}"
    if first.stage != stage:
        rival += f" {first.stage}"
    won_and_lost = f"{first.tests.strings.only_second}/{first.tests.strings.only_first}"
    return [rival, won_and_lost, *_p_values(first.tests, results.isolated)]
