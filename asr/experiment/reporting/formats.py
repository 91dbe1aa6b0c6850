"""Writing tables as Markdown and CSV, escaped so that users' names and labels stay plain text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rich.cells import cell_len


@dataclass(frozen=True)
class Table:
    """A table of plain text. The first `label_columns` columns are labels, and the rest figures."""

    title: str
    header: Sequence[str]
    body: Sequence[Sequence[str]]
    label_columns: int
    notes: Sequence[str] = ()


# Only what would be read as markup, so that the text is also fit for a terminal.
_MARKDOWN_SPECIAL = re.compile(r"[\\`*|~$\[\]]|<(?![\d ])|&(?=#?\w+;)|(?<![^\W_])_|_(?![^\W_])")
# A spreadsheet would run the first kind, and drop zeros or digits from the others.
_FRAGILE_IN_CSV = re.compile(r"(?!-\d+(\.\d+)?$)\s*[=+\-@].*|0\d+|\d{12,}", re.DOTALL)


def one_line(text: str) -> str:
    """Collapse each run of white space and control characters to one space, and strip the ends."""
    return re.sub(r"[\s\x00-\x1f\x7f]+", " ", text).strip()


def escape_markdown(text: str) -> str:
    """Put `text` on one line, and escape whatever Markdown would read as markup."""
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", one_line(text))


def markdown(table: Table) -> str:
    """Format a table as a Markdown pipe table whose columns also line up as plain text."""
    header = [escape_markdown(cell) for cell in table.header]
    body = [[escape_markdown(cell) for cell in line] for line in table.body]
    widths = [max(2, *map(cell_len, column)) for column in zip(header, *body, strict=True)]

    def join(cells: Sequence[str]) -> str:
        padded = []
        for column, cell in enumerate(cells):
            gap = " " * (widths[column] - cell_len(cell))
            padded.append(cell + gap if column < table.label_columns else gap + cell)
        return f"| {' | '.join(padded)} |"

    rule = []
    for column, width in enumerate(widths):
        end = "-" if column < table.label_columns else ":"  # a colon aligns to the right
        rule.append("-" * (width - 1) + end)
    grid = "\n".join(map(join, [header, rule, *body]))
    notes = map(escape_markdown, table.notes)
    return "\n\n".join([f"**{escape_markdown(table.title)}**", grid, *notes]) + "\n"


def slug(*parts: object) -> str:
    """Make a name for a file or a label out of the letters and digits of `parts`."""
    return "-".join(re.findall(r"[a-z0-9]+", " ".join(map(str, parts)).lower()))[:80]


def csv_text(records: Sequence[Mapping[str, Any]]) -> str:
    """Format records as CSV with a header.

    An apostrophe guards text that a spreadsheet would run or change.
    """

    def guarded(values: Iterable[Any]) -> list[Any]:
        return [
            f"'{value}" if isinstance(value, str) and _FRAGILE_IN_CSV.fullmatch(value) else value
            for value in values
        ]

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(guarded(records[0]))
    writer.writerows(guarded(record.values()) for record in records)
    contents = text.getvalue()
    # Without the mark, Excel reads other scripts in the local code page.
    return contents if contents.isascii() else "\ufeff" + contents
