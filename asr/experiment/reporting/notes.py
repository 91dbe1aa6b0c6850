"""The notes under a run's tables, which say what a reader must know to trust the figures."""

from collections.abc import Iterator, Sequence

from asr.corpus.scoring.significance import MCNEMAR_TEST, PERMUTATION_TEST
from asr.corpus.selection import group_by
from asr.experiment.results import Results, Row
from asr.features.registry import extractor_type

_NAMED_FAILURES = 10
_SPEECH_NOTES = {
    "synthetic": "synthetic speech, and may not carry over to people's",
    "spliced": "spliced speech: recordings of single words, joined into strings",
}
_GROUPING_NOTES = {
    "take": "take a recording as their unit, since the same one is tested more than once",
    "speaker": "take a speaker as their unit, since the test speakers are unseen",
}
_WORD_TESTS = {
    "utterance": "NIST's matched-pairs test",
    "take": "a matched-pairs test on strings",
    "speaker": "a permutation test on speakers' errors",
}


def speech_label(rows: Sequence[Row]) -> str:
    """Return a title's suffix, such as " (synthetic speech)", or "" if all speech is natural."""
    kinds = [kind for kind in _SPEECH_NOTES if any(kind in row.speech for row in rows)]
    if not kinds:
        return ""
    partly = "partly " if any("recorded" in row.speech for row in rows) else ""
    return f" ({partly}{' and '.join(kinds)} speech)"


def main_notes(results: Results) -> list[str]:
    """List the notes for the main table: on the speech, the speakers, and what was left out."""
    return [
        *_speech_notes(results),
        *_speaker_notes(results),
        *_pretraining_notes(results),
        *_missing_notes(results),
        *_scoring_notes(results),
        *_failure_notes(results),
    ]


def significance_notes(results: Results, compares_rows: bool) -> Iterator[str]:
    """Yield the notes for the detailed table: which tests were used, and on what units."""
    grouped = [row.number for row in results.rows if _unit(row) != "utterance"]
    if compares_rows or any(row.mle_against_mse for row in results.rows):
        test = PERMUTATION_TEST if grouped else MCNEMAR_TEST
        if 0 < len(grouped) < len(results.rows):
            test += f" in {name_rows(grouped)}, and otherwise from {MCNEMAR_TEST}"
        subject = "Each p" if results.isolated else "The p of strings"
        note = f"{subject} is from {test}, which counts an utterance as right or wrong."
        if not results.isolated:
            units = dict.fromkeys(map(_unit, results.rows))
            note += f" That of words is from {' or '.join(map(_WORD_TESTS.__getitem__, units))}."
        if compares_rows:
            note += " Won/lost: those that only this row, or only the other, got right."
        yield note

    for group in results.group_tests:
        p_value = group.test.p_value
        p_clause = "< 0.001" if p_value < 0.001 else f"= {p_value:.3f}"
        if set(grouped).intersection(group.rows):
            p_clause += " by a permutation test"
        yield (
            f"Cochran's Q over {name_rows(group.rows)}, {group.stage}: "
            f"{group.test.statistic:.2f} with {group.test.degrees} degrees of freedom, "
            f"p {p_clause}."
        )

    for unit, note in _GROUPING_NOTES.items():
        numbers = [row.number for row in results.rows if _unit(row) == unit]
        if len(numbers) == len(results.rows):
            yield f"Intervals and tests {note}."
        elif numbers:
            yield f"Intervals and tests in {name_rows(numbers)} {note}."


def _speech_notes(results: Results) -> Iterator[str]:
    for kind, note in _SPEECH_NOTES.items():
        numbers = [row.number for row in results.rows if kind in row.speech]
        if len(numbers) == len(results.rows):
            yield f"These figures are from {note}."
        elif numbers:
            yield f"The figures in {name_rows(numbers)} are from {note}."


def _speaker_notes(results: Results) -> Iterator[str]:
    """Note whether own-strings' test speakers were trained on, which depends on the recordings."""
    rows = [row for row in results.rows if row.cell.corpus.name == "own-strings"]
    unseen = {row.final.speakers_unseen for row in rows}
    if unseen == {True}:
        yield "The test speakers are not in the training data."
    elif unseen == {False}:
        yield "The test speakers are also in the training data."


def _pretraining_notes(results: Results) -> Iterator[str]:
    rows = [row for row in results.rows if not row.cell.system.pretraining]
    by_caveat = group_by(rows, lambda row: extractor_type(row.cell.system.features.kind).caveat)
    for caveat, own in by_caveat.items():
        if caveat:
            yield caveat.format(rows=name_rows([row.number for row in own]))


def _missing_notes(results: Results) -> Iterator[str]:
    by_cause = group_by(results.missing, lambda number: results.missing[number])
    for cause, numbers in by_cause.items():
        cells = [results.recipe.cell_of_row(number) for number in numbers]
        names = [", ".join(cell.labels.values()) for cell in cells]
        yield f"Left out, {name_rows(numbers)} ({'; '.join(names)}): {cause}."


def _scoring_notes(results: Results) -> Iterator[str]:
    numbers = [row.number for row in results.rows if row.cell.system.decode.scoring == "digits"]
    if numbers:
        yield f"The errors in {name_rows(numbers)} are counted in digits, not in words."


def _failure_notes(results: Results) -> Iterator[str]:
    ids = list(results.failures)
    if not ids:
        return
    named = ", ".join(ids[:_NAMED_FAILURES])
    if len(ids) > _NAMED_FAILURES:
        named += f" and {len(ids) - _NAMED_FAILURES} more, named in results.json"
    yield f"Not decoded, and counted as deletions: {named}."


def _unit(row: Row) -> str:
    return row.final.counts.grouping.unit


def name_rows(numbers: Sequence[int]) -> str:
    """Name rows by their rising numbers: "row 2", "rows 1, 3" or "rows 1 to 4, 7"."""
    names: list[str] = []
    for run in group_by(enumerate(numbers), lambda pair: pair[1] - pair[0]).values():
        own = [str(number) for _, number in run]
        names += [f"{own[0]} to {own[-1]}"] if len(own) > 2 else own
    return f"{'row' if len(numbers) == 1 else 'rows'} {', '.join(names)}"
