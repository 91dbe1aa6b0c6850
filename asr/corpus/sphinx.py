"""Reading CMU Sphinx transcription files: `<s> words </s> (ID)`."""

import re
from pathlib import Path

from asr.corpus.kaldi import Table, repeated_id
from asr.corpus.reading import AUDIO_SUFFIXES, Reading, exists
from asr.corpus.utterance import Utterance
from asr.corpus.words import clean_id, parse_words

_SUFFIXES = (".wav", ".sph", ".flac", ".raw")


def split_trn(line: str) -> tuple[str, str] | None:
    """The text and the ID of a line that ends with `(ID)`. The ID may itself hold brackets."""
    if line.endswith(")"):
        depth = 0
        for place in range(len(line) - 1, -1, -1):
            depth += {")": 1, "(": -1}.get(line[place], 0)
            if depth == 0:
                name = line[place + 1 : -1].strip()
                return (line[:place], name) if name else None
    return None


def read_trn(path: Path, reading: Reading) -> Table:
    """Each ID of a Sphinx or sclite transcription, mapped to its line's place and its text."""
    table: Table = {}
    for where, line in reading.lines(path):
        if line.startswith((";;", "# ")):
            continue
        if not (fields := split_trn(line)):
            reading.problems.append(
                f"{where}: no ID; end the line with it, as in 'one two (call1)'"
            )
        elif fields[1] in table:
            reading.problems.append(repeated_id(fields[1], where, table[fields[1]][0]))
        else:
            # Sphinx numbers a word's pronunciations: zero(2).
            table[fields[1]] = where, re.sub(r"(?<=[^\W\d])\(\d\)", "", fields[0])
    return table


def read_sphinx(path: Path, reading: Reading) -> list[Utterance]:
    """The utterances of a transcription, found through the `.fileids` list beside it, if any."""
    listing = path.with_suffix(".fileids")
    listed = [line for _, line in reading.lines(listing)] if listing.is_file() else []
    files = {}
    for line in listed:
        file = line.replace("\\", "/")
        files[clean_id(file)] = files[clean_id(file.rpartition("/")[2])] = file
    here = path.absolute().parent
    folders = (
        (here.parent / "wav", here / "wav", here) if here.name == "etc" else (here, here / "wav")
    )
    utterances = []
    for name, (where, text) in read_trn(path, reading).items():
        with reading.noting():
            file = files.get(clean_id(name), name)
            audio = reading.source(_find_audio(file, folders, reading))
            speaker = clean_id(Path(file).parent.name) or None
            utterances.append(Utterance(clean_id(name), audio, parse_words(text, where), speaker))
    return utterances


def _find_audio(file: str, folders: tuple[Path, ...], reading: Reading) -> Path:
    if Path(file).suffix.lower() in AUDIO_SUFFIXES:
        return reading.locate(file, *folders)
    for suffix in (*_SUFFIXES, *sorted(AUDIO_SUFFIXES)):
        if exists(path := reading.locate(file + suffix, *folders)):
            return path
    return reading.locate(file + _SUFFIXES[0], *folders)
