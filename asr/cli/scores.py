"""What `asr score` prints: one record, as JSON or as tables."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import combinations
from typing import Any

from rich.cells import cell_len

from asr.cli.console import printable
from asr.scoring.errors import ErrorCounts
from asr.scoring.significance import cochran_q, mcnemar

FORMAT = 1


def score_record(reference: str, systems: Sequence[tuple[str, ErrorCounts, int]]) -> dict[str, Any]:
    """The figures of systems, each given as its name, its errors and its missing hypotheses."""
    outcomes = [(name, counts.correct) for name, counts, _ in systems]
    together = cochran_q([correct for _, correct in outcomes]) if len(systems) > 2 else None
    return {
        "format": FORMAT,
        "reference": reference,
        "systems": [
            {"name": name, **counts.summary(), "missing": missing}
            for name, counts, missing in systems
        ],
        "mcnemar": [
            {"first": first, "second": second, **asdict(mcnemar(one, other))}
            for (first, one), (second, other) in combinations(outcomes, 2)
        ],
        "cochran_q": together and asdict(together),
    }


def score_tables(record: dict[str, Any]) -> str:
    """The record for people to read."""
    interval = "95% interval"
    header = ["system", "word error", interval, "sub", "del", "ins", "string accuracy", interval]
    parts = [_columns([header, *map(_system_row, record["systems"])], labels=1)]
    if record["mcnemar"]:
        header = ["first", "second", "only first right", "only second right", "McNemar p"]
        parts.append(_columns([header, *map(_pair_row, record["mcnemar"])], labels=2))
    if test := record["cochran_q"]:
        parts.append(
            f"Cochran's Q: {test['statistic']:.2f} with {test['degrees']} degrees of freedom, "
            f"p = {test['p_value']:.3g}\n"
        )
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


def _pair_row(pair: dict[str, Any]) -> list[str]:
    names = (printable(pair[side]) for side in ("first", "second"))
    return [*names, str(pair["only_first"]), str(pair["only_second"]), f"{pair['p_value']:.3g}"]


def _interval(low: float, high: float) -> str:
    return f"{100 * low:.2f} to {100 * high:.2f}"


def _columns(rows: list[list[str]], labels: int) -> str:
    """The first `labels` columns are set to the left, and the figures to the right."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(place: int, cell: str) -> str:
        gap = " " * (widths[place] - cell_len(cell))
        return cell + gap if place < labels else gap + cell

    return "".join("  ".join(padded(*cell) for cell in enumerate(row)) + "\n" for row in rows)
