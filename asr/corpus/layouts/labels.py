"""Reading the times of words from a Praat TextGrid, or from a file of Audacity's labels."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, Protocol

from asr.support.errors import DataError
from asr.support.text_files import numbered_lines, read_text

# As Praat itself reads both of its text formats: only quoted text and lone numbers count.
_TOKEN = re.compile(r'"((?:[^"]|"")*)"|![^\n]*|(?<![^\s=])(-?\d*\.?\d+(?:[eE][-+]?\d+)?)(?!\S)')
_SECONDS = r"(\d+[.,]\d+)"  # Audacity writes the decimal mark of its language
_LABEL = re.compile(rf"\s*{_SECONDS}\s+{_SECONDS}(?:\s+(.*))?")
# Looser, so that damaged labels are refused rather than passed over as some other text.
_TWO_TIMES = re.compile(r"\W*\d+[.,]\d{2,}\W+\d+[.,]\d{2,}|" + _LABEL.pattern + "$")


class Timed(Protocol):
    """A word with its times, in seconds."""

    @property
    def text(self) -> str:
        """What was said."""

    @property
    def start(self) -> float:
        """When it began."""

    @property
    def end(self) -> float:
        """When it ended."""


class Interval(NamedTuple):
    """A labelled stretch of a recording, in seconds."""

    text: str
    start: float
    end: float


def read_labels(path: Path, encoding: str | None = None) -> list[Interval] | None:
    """Read the labelled intervals of a file, in order. It gives None for any other text file."""
    text = read_text(path, encoding)
    if path.suffix.lower() == ".textgrid":
        intervals = _textgrid_intervals(text, path)
    else:
        lines = numbered_lines(text)
        if not any(_TWO_TIMES.match(line) for _, line in lines):
            return None
        intervals = list(_audacity_intervals(lines, path))
    labelled = sorted(
        (each for each in intervals if each.text.strip()), key=lambda each: each.start
    )
    for each in labelled:
        if not 0 <= each.start < each.end:
            raise DataError(
                f"{path}: '{each.text}' at {each.start:g} s has no length; give it an end"
            )
    return labelled


def _textgrid_intervals(text: str, path: Path) -> list[Interval]:
    """Parse the tier `words` of a TextGrid, or else its only tier of intervals."""
    tokens = _tokens(text)
    tiers = {}
    try:
        _, kind, _, _, count = (next(tokens) for _ in range(5))
        if kind != "TextGrid":
            raise ValueError
        for _ in range(int(count)):
            kind, name, _, _, size = (next(tokens) for _ in range(5))
            width = 3 if kind == "IntervalTier" else 2
            rows = [[next(tokens) for _ in range(width)] for _ in range(int(size))]
            if kind == "IntervalTier":
                tiers[name.lower()] = [Interval(label, float(a), float(b)) for a, b, label in rows]
    except (StopIteration, RuntimeError, ValueError):
        raise DataError(
            f"{path}: not a whole TextGrid; in Praat, use 'Save as text file'"
        ) from None
    if "words" not in tiers and len(tiers) != 1:
        raise DataError(f"{path}: none of its tiers of intervals is called 'words'; rename one")
    return tiers["words"] if "words" in tiers else tiers.popitem()[1]


def _tokens(text: str) -> Iterator[str]:
    for found in _TOKEN.finditer(text):
        quoted, number = found.groups()
        if quoted is not None:
            yield quoted.replace('""', '"')
        elif number:
            yield number


def _audacity_intervals(lines: list[tuple[int, str]], path: Path) -> Iterator[Interval]:
    for number, line in lines:
        if line.lstrip().startswith("\\"):  # the band of frequencies of the label before it
            continue
        found = _LABEL.fullmatch(line)
        if not found:
            raise DataError(f"{path}:{number}: not a label; write START END WORD, as Audacity does")
        start, end, label = found.groups()
        yield Interval(label or "", float(start.replace(",", ".")), float(end.replace(",", ".")))
