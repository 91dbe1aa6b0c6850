"""Parsing a manifest in CSV, TSV or JSON Lines into rows with one set of column names."""

import csv
import io
import json
import re
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from asr.corpus.layouts.reading import Reading, named_as_audio
from asr.corpus.words import EMPTY_CELLS, clean_text
from asr.support.errors import DataError
from asr.support.text_files import numbered_lines

# Each column's names, without case or punctuation. The earliest that a manifest has is used.
_COLUMNS = {
    "audio": "audiofilepath audiopath audiofile audiofilename audio wavfilename wavpath wavfile "
    "wav filepath path filename file recording",
    "text": "text transcript transcription sentence words wrd word digits digit label number",
    "id": "id utteranceid uttid utt key",
    "speaker": "speaker speakerid speakername spk spkid clientid",
    "start": "offset start starttime begin",
    "end": "end endtime",
    "duration": "duration",
    "channel": "channel",
    "take": "take",
}
_DELIMITERS = "\t,;|"
_TITLE_LINES = 50
_NOTES = ("# ", "```")

Row = tuple[str, dict[str, str]]  # its place, "file:line", and its cells by column


def read_rows(
    path: Path, text: str, reading: Reading, *, need_header: bool = False
) -> list[Row] | None:
    """Parse `text` into a manifest's rows, or return None if it is not a manifest.

    An empty cell of a table is left out of its row.
    """
    if re.match(r"\s*(?:(?:#|//|```).*\s*)*(?:\[\s*)?\{", text[:10_000]):
        return _json_rows(path, text, reading)
    lines = numbered_lines(text)[:_TITLE_LINES]
    for number, line in lines:
        for delimiter in _likely_delimiters(line):
            header = _cells(line, delimiter)
            columns = _find_columns(header)
            complete = "audio" in columns or {"id", "text"} <= columns.keys()
            # A title may be a word such as "Audio", so a lone name must be followed by a path.
            if complete and (len(columns) > 1 or _audio_follows(lines, number, delimiter)):
                names = [_plain(cell) for cell in header]
                twice = [header[at] for at in columns.values() if names.count(names[at]) > 1]
                if twice:
                    raise DataError(f"{path}:{number}: two columns are '{twice[0]}'; rename one")
                return _table_rows(path, text, number, delimiter, header, reading)
    return None if need_header else _headerless_rows(path, text, reading)


def _plain(name: str) -> str:
    return re.sub(r"\((?:s|sec|seconds)\)|[\W_]", "", clean_text(name).casefold())


def _find_columns(header: list[str]) -> dict[str, int]:
    names = [_plain(cell) for cell in header]
    columns = {}
    for column, aliases in _COLUMNS.items():
        if present := [alias for alias in aliases.split() if alias in names]:
            columns[column] = names.index(present[0])
    return columns


def _note_ignored(header: list[str], columns: dict[str, int], reading: Reading) -> None:
    for at, name in enumerate(header):
        is_index = not name or name.startswith("Unnamed: ")  # as pandas writes one
        if not (is_index or at in columns.values() or name in reading.ignored_columns):
            near = get_close_matches(_plain(name), _COLUMNS.keys() - columns.keys(), 1, 0.7)
            reading.ignored_columns[name] = near[0] if near else None


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _likely_delimiters(line: str) -> list[str]:
    """Order the delimiters by how many cells each would make of `line`, most first."""
    return sorted(_DELIMITERS, key=lambda mark: -len(_cells(line, mark)))


def _audio_follows(lines: list[tuple[int, str]], number: int, delimiter: str) -> bool:
    """Return whether the first row after line `number` that is not empty names a recording."""
    for at, line in lines:
        if at <= number:
            continue
        cells = _cells(line, delimiter)
        if any(cells):
            return any(named_as_audio(cell) for cell in cells)
    return False


def _headerless_rows(path: Path, text: str, reading: Reading) -> list[Row] | None:
    """Parse a manifest with no header: a list of paths, each with a transcript or none."""
    for _, line in numbered_lines(text)[:1]:
        for delimiter in _likely_delimiters(line):
            cells = _cells(line, delimiter)
            if 1 <= len(cells) <= 2 and named_as_audio(cells[0]):
                header = ["audio", "text"][: len(cells)]
                return _table_rows(path, text, 0, delimiter, header, reading)
    return None


def _table_rows(
    path: Path, text: str, header_line: int, delimiter: str, header: list[str], reading: Reading
) -> list[Row]:
    if header_line:  # untrimmed, since a tab at its start is an empty column
        header = _cells(text.split("\n", header_line)[header_line - 1], delimiter)
    columns = _find_columns(header)
    _note_ignored(header, columns, reading)
    rows = []
    reading.is_common_voice = text.startswith("client_id\tpath\t")
    for number, cells in _records(text, header_line, delimiter, not reading.is_common_voice):
        where = f"{path}:{number}"
        filled = [cell for cell in cells if cell]
        if not filled or cells == header or (len(filled) == 1 and filled[0].startswith(_NOTES)):
            continue
        if any("\n" in cell and delimiter in cell.partition("\n")[2] for cell in cells):
            reading.problems.append(f"{where}: a quotation mark is never closed; close or drop it")
        elif any(cells[len(header) :]):
            reading.problems.append(
                f"{where}: {len(cells)} cells in {len(header)} columns; "
                f"put quotation marks round a cell that holds {delimiter!r}"
            )
        else:
            cells = ["" if cell in EMPTY_CELLS else cell for cell in cells] + [""] * len(header)
            rows.append((where, {name: cells[at] for name, at in columns.items() if cells[at]}))
    return rows


def _records(
    text: str, skipped: int, delimiter: str, has_quoting: bool
) -> Iterator[tuple[int, list[str]]]:
    """Yield each CSV record after the first `skipped` lines, with the number of its first line."""
    body = io.StringIO("".join(text.split("\n", skipped)[skipped:]))
    quotechar = '"' if has_quoting else None
    reader = csv.reader(body, delimiter=delimiter, quotechar=quotechar, skipinitialspace=True)
    while True:
        number = skipped + reader.line_num + 1
        try:
            yield number, [cell.strip() for cell in next(reader)]
        except StopIteration:
            return
        except csv.Error:  # a cell outgrew the limit, so it is reported as never closed
            yield number, [f"\n{delimiter}"]
            return


def _json_rows(path: Path, text: str, reading: Reading) -> list[Row]:
    """Parse JSON objects, one after another or in an array. Numbers stay text, as written."""
    decoder = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str, strict=False)
    between = re.compile(r"(?:[\s\[\],]+|(?:#|//|```).*)*")
    rows = []
    position = 0
    line = 1
    while (start := between.match(text, position).end()) < len(text):  # type: ignore[union-attr]
        line += text.count("\n", position, start)
        where = f"{path}:{line}"
        try:
            record, position = decoder.raw_decode(text, start)
            with reading.noting():
                rows.append((where, _json_cells(record, where, reading)))
        except (json.JSONDecodeError, RecursionError) as error:
            cause = getattr(error, "msg", "nested too deeply")
            reading.problems.append(
                f"{where}: not JSON ({cause}); write one object a line, with text in double "
                'quotes and "/" in paths'
            )
            line_end = text.find("\n", start)
            position = line_end if line_end >= 0 else len(text)
        line += text.count("\n", start, position)
    return rows


def _json_cells(record: Any, where: str, reading: Reading) -> dict[str, str]:
    if not isinstance(record, dict):
        raise DataError(f'{where}: not an object; write {{"audio_filepath": ..., "text": ...}}')
    keys = list(record)
    cells = {}
    columns = _find_columns(keys)
    _note_ignored(keys, columns, reading)
    for column, at in columns.items():
        value = record[keys[at]]
        is_word_list = isinstance(value, list) and all(isinstance(word, str) for word in value)
        if column == "text" and is_word_list:
            value = " ".join(value)
        if not isinstance(value, str | None):
            raise DataError(f"{where}: '{keys[at]}' should be text or a number; correct it")
        if value is None:
            continue
        cell = value.strip()
        if cell not in EMPTY_CELLS and (cell or column == "text"):
            cells[column] = cell
    return cells
