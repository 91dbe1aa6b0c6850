"""What `asr score` prints: one record, as JSON or as tables."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import asdict
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

from rich.cells import cell_len

from asr.cli.console import printable
from asr.corpus.layouts.detection import read_corpus
from asr.corpus.layouts.kaldi import TAGS_FILE
from asr.corpus.scoring.errors import ErrorCounts
from asr.corpus.scoring.groups import Grouping, find_grouping
from asr.corpus.scoring.matched_pairs import paired_tests
from asr.corpus.scoring.significance import LEVEL, PERMUTATION_TEST, compare_many
from asr.corpus.utterance import takes_of
from asr.support.errors import AsrError, ConfigError

FORMAT = 1


class ScoredSystem(NamedTuple):
    """One system's name and errors, with any further `figures` for its record."""

    name: str
    counts: ErrorCounts
    figures: dict[str, Any]


def reference_grouping(
    name: str, ids: Collection[str], by_speaker: bool, *, encoding: str | None, pattern: str | None
) -> Grouping:
    """Group the references `ids` by speaker, take or utterance, for intervals and tests.

    Speakers and takes are known only where `name` is a corpus that tells of them.
    """
    corpus = {}
    if by_speaker or Path(name, TAGS_FILE).is_file():
        with suppress(AsrError):  # a file of transcripts is no corpus
            read = read_corpus(name, pattern=pattern, encoding=encoding, allow_commands=True)
            corpus = {each.id: each for each in read if each.id in ids}
    speakers = {id: corpus[id].speaker if id in corpus else None for id in ids}
    takes = {id: takes_of(each) for id, each in corpus.items()}
    grouping = find_grouping(speakers, takes, by_speaker)
    if by_speaker and grouping.unit != "speaker":
        raise ConfigError(
            f"--by-speaker: {name} must be a corpus that names each utterance's speaker, and has "
            "at least two"
        )
    return grouping


def score_record(reference: str, systems: Sequence[ScoredSystem]) -> dict[str, Any]:
    """Build the JSON record of `asr score`: each system's figures, and the significance tests."""
    together = compare_many([each.counts for each in systems]) if len(systems) > 2 else None
    pairs = []
    for first, second in combinations(systems, 2):
        tests = paired_tests(first.counts, second.counts)
        pairs.append({"first": first.name, "second": second.name, **tests.as_json()})
    return {
        "format": FORMAT,
        "reference": reference,
        "grouped_by": systems[0].counts.grouping.unit,
        "systems": [
            {"name": each.name, **each.counts.summary(), **each.figures} for each in systems
        ],
        "mcnemar": pairs,
        "cochran_q": asdict(together) if together else None,
    }


def score_tables(record: dict[str, Any]) -> str:
    """Format a `score_record` as plain-text tables."""
    interval = "95% interval"
    header = ["system", "word error", interval, "sub", "del", "ins", "string accuracy", interval]
    parts = [_columns([header, *map(_system_row, record["systems"])], labels=1)]
    is_grouped = record["grouped_by"] != "utterance"
    if record["mcnemar"]:
        test = "permutation p" if is_grouped else "McNemar p"
        header = ["first", "second", "only first right", "only second right", test, "word error p"]
        parts.append(_columns([header, *map(_pair_row, record["mcnemar"])], labels=2))
        parts.append("".join(map(_verdict, record["mcnemar"])))
    if test := record["cochran_q"]:
        parts.append(
            f"Cochran's Q: {test['statistic']:.2f} with {test['degrees']} degrees of freedom, "
            f"p = {test['p_value']:.3g}\n"
        )
    rows = []
    for system in record["systems"]:
        rows += [_threshold_row(system, row) for row in system.get("thresholds", ())]
    if rows:
        header = ["system", "--min-confidence", "kept", "wrong among them"]
        parts.append(_columns([header, *rows], labels=1))
    if is_grouped:
        tested = f" The strings' p is from {PERMUTATION_TEST}." if record["mcnemar"] else ""
        parts.append(f"Intervals and tests go by {record['grouped_by']}.{tested}\n")
    return "\n".join(parts)


def _system_row(system: dict[str, Any]) -> list[str]:
    return [
        printable(system["name"]),
        "{word_error:.2%} ({errors}/{words})".format_map(system),
        _interval(*system["word_error_interval"]),
        *(str(system[kind]) for kind in ("substitutions", "deletions", "insertions")),
        "{string_accuracy:.2%} ({correct_strings}/{strings})".format_map(system),
        _interval(*system["string_accuracy_interval"]),
    ]


def _threshold_row(system: dict[str, Any], row: dict[str, Any]) -> list[str]:
    return [
        printable(system["name"]),
        f"{row['threshold']:g}",
        f"{row['kept_share']:.1%} ({row['kept']}/{system['strings']})",
        "{wrong_share:.1%} ({wrong}/{kept})".format_map(row) if row["kept"] else "-",
    ]


def _pair_row(pair: dict[str, Any]) -> list[str]:
    names = (printable(pair[side]) for side in ("first", "second"))
    p_values = (f"{test['p_value']:.3g}" for test in (pair, pair["words"]))
    return [*names, str(pair["only_first"]), str(pair["only_second"]), *p_values]


def _verdict(pair: dict[str, Any]) -> str:
    """Say in a sentence whether two systems differ significantly."""
    first = printable(pair["first"])
    second = printable(pair["second"])
    words = pair["words"]
    gains = {
        "word error": (words["first_errors"] - words["second_errors"], words["p_value"]),
        "string accuracy": (pair["only_second"] - pair["only_first"], pair["p_value"]),
    }
    findings = [
        f"significantly {'better' if gain > 0 else 'worse'} in {rate}"
        for rate, (gain, p_value) in gains.items()
        if p_value < LEVEL
    ]
    finding = " and ".join(findings) or "not significantly different"
    return f"Against {first}, {second} is {finding} (at the 5% level).\n"


def _interval(low: float, high: float) -> str:
    return f"{100 * low:.2f} to {100 * high:.2f}"


def _columns(rows: list[list[str]], labels: int) -> str:
    """Align rows in columns: the first `labels` to the left, and the figures to the right."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(place: int, cell: str) -> str:
        gap = " " * (widths[place] - cell_len(cell))
        return cell + gap if place < labels else gap + cell

    lines = []
    for row in rows:
        cells = [padded(place, cell) for place, cell in enumerate(row)]
        lines.append("  ".join(cells) + "\n")
    return "".join(lines)
