"""Turning a manifest's rows into utterances."""

import logging
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from asr.corpus.layouts.reading import (
    Reading,
    check_span,
    exists,
    parse_seconds,
    path_id,
    repeated_id,
)
from asr.corpus.layouts.rows import Row
from asr.corpus.utterance import Utterance
from asr.corpus.words import clean_id
from asr.support.errors import DataError
from asr.support.wording import name_some

log = logging.getLogger(__name__)


def identify_rows(rows: Sequence[Row], reading: Reading) -> dict[str, Row]:
    """Key a manifest's rows by ID. A row without one is named by its audio, start and channel.

    Files whose names differ only in the extension keep it, as they do in a folder.
    """
    named: dict[str, Row] = {}
    files = {_file_name(cells["audio"]) for _, cells in rows if "audio" in cells}
    uses = Counter(path_id(file) for file in files)

    def file_id(written: str) -> str:
        return _file_name(written) if uses[path_id(written)] > 1 else path_id(written)

    for where, cells in rows:
        with reading.noting():
            key = clean_id(cells.get("id", "")) or file_id(_audio_cell(where, cells))
            if "id" not in cells:
                start = parse_seconds(cells.get("start", "0"), where)
                if start:
                    key += f"-{start:.3f}"
                if cells.get("channel", "0") != "0":
                    key += f"-channel{cells['channel']}"
            if key in named:
                earlier, _ = named[key]
                raise DataError(repeated_id(key, where, earlier))
            named[key] = where, cells
    return named


def read_manifest(path: Path, rows: Sequence[Row], reading: Reading) -> list[Utterance]:
    """Build an utterance from each of the `rows` of the manifest at `path`."""
    utterances = []
    empty = []
    if ignored := reading.ignored_columns:
        hints = [f"; is '{name}' meant to be '{near}'?" for name, near in ignored.items() if near]
        reading.warnings.append(
            f"{path}: ignored the columns {name_some(ignored, 12)}{''.join(hints)}"
        )
    home = path.parent.absolute()
    clips = home / "clips"  # where Common Voice keeps its recordings
    for key, (where, cells) in identify_rows(rows, reading).items():
        with reading.noting():
            file = reading.locate(_audio_cell(where, cells), home, clips)
            if reading.is_common_voice and _is_blank(file, cells):
                empty.append(file.name)
                continue
            start, end = _span(where, cells)
            audio = reading.source(file, seconds=_whole_length(where, cells))
            if start or end:
                audio = replace(audio, start=start, end=end)
            folder = None if exists(file) else reading.find_below(cells["audio"], home)
            if folder:
                below = folder.relative_to(home)
                remedy = f"the folder '{below}' has one of that name, so correct the paths"
                audio = replace(audio, problem=f"{where}: {file}: no such audio file; {remedy}")
            if "channel" in cells and reading.channel is None:
                audio = replace(audio, channel=_channel(where, cells["channel"]))
            words = reading.words(cells["text"], where) if "text" in cells else None
            tags = {"take": cells["take"]} if "take" in cells else {}
            speaker = clean_id(cells.get("speaker", "")) or None
            utterances.append(Utterance(key, audio, words, speaker, tags))
    if empty:
        log.warning(
            "%s: left out, for having no audio or no sentence: %s", path, name_some(empty, 3)
        )
    return utterances


def _file_name(written: str) -> str:
    return clean_id(written.replace("\\", "/").removeprefix("./"))


def _is_blank(clip: Path, cells: dict[str, str]) -> bool:
    return "text" not in cells or (exists(clip) and not clip.stat().st_size)


def _audio_cell(where: str, cells: dict[str, str]) -> str:
    if "audio" not in cells:
        raise DataError(f"{where}: no audio path; give one under 'audio' or 'audio_filepath'")
    return cells["audio"]


def _span(where: str, cells: dict[str, str]) -> tuple[float, float | None]:
    """Parse a row's start and end in seconds. An end of None is the end of the file.

    Without a start, a duration is ignored: it only describes the file, and is often rounded.
    """
    start = parse_seconds(cells.get("start", "0"), where)
    end = None
    if "end" in cells:
        end = parse_seconds(cells["end"], where)
    elif "start" in cells:
        length = parse_seconds(cells.get("duration", "0"), where)
        if length:
            end = start + length
    check_span(start, end, where)
    return start, end


def _whole_length(where: str, cells: dict[str, str]) -> float | None:
    """Return the duration of a row that has no start, which `_span` ignores, if it is a time."""
    if "start" not in cells:
        with suppress(DataError):
            return parse_seconds(cells.get("duration", ""), where)
    return None


def _channel(where: str, cell: str) -> int:
    if not (cell.isdecimal() and len(cell) < 5):
        raise DataError(f"{where}: {cell!r:.40} is not a channel; number them from 0")
    return int(cell)
