"""Reading CMU Sphinx transcription files: `<s> words </s> (ID)`."""

import re
from pathlib import Path

from asr.corpus.layouts.reading import (
    AUDIO_SUFFIXES,
    KeyedLines,
    Reading,
    exists,
    named_as_audio,
    repeated_id,
)
from asr.corpus.utterance import Utterance
from asr.corpus.words import clean_id
from asr.support.text_files import numbered_lines, read_text

_COMMENTS = (";;", "# ")
_PRONUNCIATION = re.compile(r"\((?<=[^\W\d]\()\d\)")  # as Sphinx numbers them: zero(2)


def _split_trn(line: str) -> tuple[str, str] | None:
    """Split a line that ends with `(ID)` into its text and ID. The ID may itself hold brackets."""
    if not line.endswith(")"):
        return None
    place = len(line)
    depth = 0
    while (opening := line.rfind("(", 0, place)) >= 0:
        depth += line.count(")", opening, place) - 1
        place = opening
        if depth == 0:
            name = line[place + 1 : -1].strip()
            return (line[:place], name) if name else None
    return None


def is_trn(text: str) -> bool:
    """Return whether `text` is a trn transcription: at least half its lines end with `(ID)`."""
    lines = [line for _, line in numbered_lines(text) if not line.startswith(_COMMENTS)]
    return 2 * sum(_split_trn(line) is not None for line in lines) >= max(len(lines), 1)


def parse_trn(path: Path, text: str, reading: Reading) -> KeyedLines:
    """Parse a Sphinx or sclite transcription, mapping each ID to its line's place and its text."""
    table: KeyedLines = {}
    for number, line in numbered_lines(text):
        where = f"{path}:{number}"
        if line.startswith(_COMMENTS):
            continue
        fields = _split_trn(line)
        if not fields:
            reading.problems.append(
                f"{where}: no ID; end the line with it, as in 'one two (call1)'"
            )
            continue
        words, id = fields
        if id in table:
            earlier, _ = table[id]
            reading.problems.append(repeated_id(id, where, earlier))
        else:
            table[id] = where, _PRONUNCIATION.sub("", words)
    return table


def read_sphinx(path: Path, reading: Reading) -> list[Utterance]:
    """Read a Sphinx transcription's utterances, locating audio by any `.fileids` list beside it."""
    listing = path.with_suffix(".fileids")
    listed = read_text(listing, reading.encoding) if listing.is_file() else ""
    files = {}
    for _, line in numbered_lines(listed):
        file = line.replace("\\", "/")
        _, _, name = file.rpartition("/")
        files[clean_id(file)] = file
        files[clean_id(name)] = file
    here = path.absolute().parent
    folders = (
        (here.parent / "wav", here / "wav", here) if here.name == "etc" else (here, here / "wav")
    )
    utterances = []
    table = parse_trn(path, read_text(path, reading.encoding), reading)
    for name, (where, text) in table.items():
        with reading.noting():
            file = files.get(clean_id(name), name)
            audio = reading.source(_find_audio(file, folders, reading))
            speaker = clean_id(Path(file).parent.name) or None
            utterances.append(Utterance(clean_id(name), audio, reading.words(text, where), speaker))
    return utterances


def _find_audio(file: str, folders: tuple[Path, ...], reading: Reading) -> Path:
    if named_as_audio(file):
        return reading.locate(file, *folders)
    for folder in folders:
        for suffix in AUDIO_SUFFIXES:
            path = folder / (file + suffix)
            if exists(path):
                return path
    return reading.locate(file + ".wav", *folders)
