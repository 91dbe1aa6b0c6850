"""Detecting the layout of a corpus (a command's DATA argument), and reading it."""

import sys
from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from pathlib import Path

from asr.audio.source import AudioSource
from asr.corpus.layouts.folders import read_folder
from asr.corpus.layouts.kaldi import read_kaldi
from asr.corpus.layouts.manifest import read_manifest
from asr.corpus.layouts.reading import Reading, exists, is_audio, suggesting_check
from asr.corpus.layouts.rows import read_rows
from asr.corpus.layouts.sphinx import is_trn, read_sphinx
from asr.corpus.utterance import Utterance
from asr.support.errors import ConfigError, DataError
from asr.support.text_files import read_text

_TABLE_SUFFIXES = (".csv", ".tsv", ".jsonl", ".json")
_LIST_SUFFIXES = (*_TABLE_SUFFIXES, ".ndjson", ".txt", ".lst", ".scp", ".transcription", ".trn")
_SNIFFED_BYTES = 1 << 16


def read_corpus(
    path: str | Path,
    *,
    pattern: str | None = None,
    encoding: str | None = None,
    channel: int | None = None,
    raw: str | None = None,
    allow_commands: bool = False,
) -> list[Utterance]:
    """Read the utterances at `path`, as `asr.read_corpus` describes. A bad line raises an error."""
    reading = Reading(pattern, encoding, channel, raw, allow_commands)
    utterances = read_layout(Path(path), reading)
    reading.give_warnings()
    with suggesting_check():
        reading.raise_problems()
    return utterances


def read_listing(path: Path) -> list[Utterance]:
    """Read a publisher's manifest, with no warning about its other columns."""
    reading = Reading()
    utterances = read_layout(path, reading)
    reading.raise_problems()
    return utterances


def as_utterances(corpus: Iterable[Utterance] | str | Path) -> list[Utterance]:
    """Return a corpus as a list of utterances, reading it first if given its path."""
    utterances = read_corpus(corpus) if isinstance(corpus, str | Path) else list(corpus)
    if not all(isinstance(each, Utterance) for each in utterances):
        raise ConfigError("a corpus is a path, or a list of asr.Utterance as from asr.read_corpus")
    return utterances


def read_inputs(
    arguments: Iterable[str | Path],
    *,
    pattern: str | None = None,
    encoding: str | None = None,
    channel: int | None = None,
    raw: str | None = None,
    allow_commands: bool = False,
    needs_transcripts: bool = True,
) -> list[Utterance]:
    """Turn command-line inputs (corpora, audio files, and "-" for standard input) into utterances.

    An audio file's ID is its path as given. Whatever is broken becomes an utterance whose audio
    raises the `DataError` when it is read, so that the rest of a batch goes on.
    """
    utterances: list[Utterance] = []
    for argument in arguments:
        reading = Reading(pattern, encoding, channel, raw, allow_commands, needs_transcripts)
        name = str(argument)
        path = Path(argument)
        with reading.noting():
            if name == "-" or (exists(path) and not (path.is_file() or path.is_dir())):
                utterances.append(Utterance(name, _read_stream(name, reading)))
            elif name and exists(path) and (path.is_dir() or _is_list(path, reading)):
                utterances += read_layout(path, reading)
            else:
                utterances.append(Utterance(name, reading.source(path)))
        reading.give_warnings()
        utterances += [
            Utterance(name, AudioSource(path, problem=problem)) for problem in reading.problems
        ]
    return utterances


def read_layout(path: Path, reading: Reading) -> list[Utterance]:
    """Detect the layout of the corpus at `path`, and read its utterances.

    Bad lines are left out, and noted in `reading.problems`.
    """
    if path.parts[:1] == ("~",):
        path = path.expanduser()
    if not exists(path):
        raise DataError(f"{path}: no such file or folder; check the path")
    try:
        utterances = _read_directory(path, reading) if path.is_dir() else _read_file(path, reading)
    except OSError as error:
        raise DataError(f"{path}: cannot read ({error.strerror}); check its permissions") from None
    if not utterances and not reading.problems:
        raise DataError(
            f"{path}: no recordings here; give a Kaldi directory, a manifest or a folder of audio"
        )
    return utterances


def _read_directory(folder: Path, reading: Reading) -> list[Utterance]:
    if (folder / "wav.scp").is_file():
        return read_kaldi(folder, reading)
    if reading.pattern is None:
        for stem, suffix in product(("manifest", "metadata"), _TABLE_SUFFIXES):
            path = folder / (stem + suffix)
            if not path.is_file():
                continue
            rows = read_rows(path, read_text(path, reading.encoding), reading)
            if rows:
                return read_manifest(path, rows, reading)
        transcriptions = sorted(folder.glob("etc/*.transcription"))
        if transcriptions:
            return _read_sphinx_parts(transcriptions, reading)
    return read_folder(folder, reading)


def _read_sphinx_parts(transcriptions: Iterable[Path], reading: Reading) -> list[Utterance]:
    utterances = []
    for path in transcriptions:
        part = "test" if path.stem.endswith("test") else "train"
        utterances += [replace(each, tags={"part": part}) for each in read_sphinx(path, reading)]
    return utterances


def _read_file(path: Path, reading: Reading) -> list[Utterance]:
    if path.name == "wav.scp":
        return read_kaldi(path.parent, reading)
    if path.is_file() and is_audio(path):
        raise DataError(f"{path}: one recording, not a corpus; give its folder, or a manifest")
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".numbers"):
        raise DataError(f"{path}: a spreadsheet; save it as 'CSV UTF-8' and give that file")
    text = read_text(path, reading.encoding)
    rows = read_rows(path, text, reading)
    if rows is not None:
        return read_manifest(path, rows, reading)
    if is_trn(text):
        return read_sphinx(path, reading)
    raise DataError(
        f"{path}: neither audio nor a manifest; start a table with a header such as "
        "'audio,text,speaker', or give the folder of a Kaldi directory"
    )


def _is_list(path: Path, reading: Reading) -> bool:
    """Return whether an input file lists recordings, rather than being one."""
    if is_audio(path):
        return False
    try:
        with path.open("rb") as file:
            head = file.read(_SNIFFED_BYTES)
    except OSError:
        return False
    # Headerless audio can look like anything, so then only the name tells.
    looks_like_text = not reading.raw and head.isascii() and b"\n" in head and b"\0" not in head
    return looks_like_text or path.suffix.lower() in _LIST_SUFFIXES


def _read_stream(name: str, reading: Reading) -> AudioSource:
    """Read standard input or a pipe into memory, since it can be read only once."""
    label = "standard input" if name == "-" else name
    if name == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise DataError(f"{label}: nothing is piped in; pipe a recording in, or name a file")
    try:
        data = sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
    except OSError as error:
        raise DataError(f"{label}: cannot read ({error.strerror}); give a file") from None
    return replace(reading.source(Path(label)), data=data)
