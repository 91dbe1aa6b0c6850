"""References and hypotheses, for scoring."""

import re
from pathlib import Path

from asr.corpus.kaldi import parse_table
from asr.corpus.manifest import identify_rows
from asr.corpus.read import read_layout
from asr.corpus.reading import AUDIO_SUFFIXES, Reading, Table
from asr.corpus.rows import read_rows
from asr.corpus.sphinx import is_trn, parse_trn
from asr.corpus.words import clean_id, parse_words
from asr.support.errors import DataError
from asr.support.text_files import read_text

# `asr decode` prints a file's path as its ID, and a path may hold spaces.
_LEADING_PATH = re.compile(
    rf"^[ \t]*(\S[^\t\n]*?(?:{'|'.join(map(re.escape, AUDIO_SUFFIXES))}))(?=\s|$)",
    re.IGNORECASE | re.MULTILINE,
)


def read_transcripts(path: str | Path, encoding: str | None = None) -> dict[str, tuple[str, ...]]:
    """Words by ID, from lines of `ID word ...`, from trn, or from any DATA."""
    path = Path(path)
    reading = Reading(encoding=encoding, allow_commands=True)  # no audio is read, so none runs
    if path.is_dir() and not (path / "text").is_file():
        utterances = read_layout(path, reading)
        transcripts = {each.id: each.words for each in utterances if each.words is not None}
        if not transcripts and not reading.problems:
            raise DataError(f"{path}: has no transcripts; give a file of 'ID word ...' lines")
    else:
        transcripts = {}
        table = _read_table(path / "text" if path.is_dir() else path, reading)
        for key, (where, text) in table.items():
            with reading.noting():
                transcripts[clean_id(key)] = parse_words(text, where)
    reading.raise_problems()
    return transcripts


def _read_table(path: Path, reading: Reading) -> Table:
    text = read_text(path, reading.encoding)
    need_header = path.suffix.lower() not in (".csv", ".tsv")
    if (rows := read_rows(path, text, reading, need_header=need_header)) is not None:
        if rows and not any("text" in cells for _, cells in rows):
            raise DataError(f"{path}: has no transcripts; give them in a column named 'text'")
        named = identify_rows(rows, reading).items()
        return {key: (where, cells.get("text", "")) for key, (where, cells) in named}
    if is_trn(text):
        return parse_trn(path, text, reading)
    if path.suffix.lower() == ".csv":
        raise DataError(f"{path}: no header; start it with the line 'id,text'")
    return parse_table(path, _LEADING_PATH.sub(lambda name: clean_id(name[1]), text), reading)
