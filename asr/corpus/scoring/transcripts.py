"""Reading references and hypotheses from other programs, and pairing them for scoring."""

import json
import logging
import math
import re
import sys
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path

from asr.corpus.layouts.detection import read_corpus, read_layout
from asr.corpus.layouts.kaldi import parse_table
from asr.corpus.layouts.manifest import identify_rows
from asr.corpus.layouts.reading import (
    AUDIO_SUFFIXES,
    KeyedLines,
    Reading,
    exists,
    is_audio,
    named_as_audio,
    path_id,
)
from asr.corpus.layouts.rows import read_rows
from asr.corpus.layouts.sphinx import is_trn, parse_trn
from asr.corpus.numerals import infer_numerals, numeral_digits
from asr.corpus.scoring.answers import check_not_floats, is_written_answer, parse_for_scoring
from asr.corpus.words import clean_id, trn_id
from asr.support.errors import DataError
from asr.support.storage.scratch import temporary_folder
from asr.support.text_files import decode_text, read_text
from asr.support.wording import name_some

Transcripts = dict[str, tuple[str, ...]]

_MOST_FIELDS_IN_ID = 32
# `asr decode` prints a file's path as its ID, and a path may hold spaces.
_LEADING_PATH = re.compile(
    rf"^[ \t]*(\S[^\t\n]*?(?:{'|'.join(map(re.escape, AUDIO_SUFFIXES))}))(?=\s|$)",
    re.IGNORECASE | re.MULTILINE,
)

log = logging.getLogger(__name__)


def read_references(
    name: str, *, encoding: str | None, pattern: str | None, digits: bool = False
) -> Transcripts:
    """Read reference transcripts from a file, a corpus or "-". It is an error if there are none."""
    references, _ = _read(name, (), encoding, pattern, digits)
    check_not_floats(references.values(), _label(name))
    if references:
        return references
    raise DataError(f"{_label(name)}: has no transcripts; give a file of 'ID word ...' lines")


def read_hypotheses(
    name: str,
    references: Transcripts,
    *,
    encoding: str | None,
    pattern: str | None,
    digits: bool = False,
) -> tuple[Transcripts, dict[str, float]]:
    """Read the hypotheses that have a reference, keyed by its ID, and warn of unmatched IDs.

    Their confidences come too, if they are in the JSON of `asr decode`.
    """
    found, confidences = _read(name, references, encoding, pattern, digits)
    label = _label(name)
    if len(found) == len(references) == 1:
        ((key, words),) = found.items()
        is_number = key.isdecimal() or is_written_answer(key)
        if is_number and not words and key not in references:  # one answer, with no ID
            return dict.fromkeys(references, (key,)), {}
    ids = _reference_ids(found, references)
    if found and not ids:
        raise DataError(
            f"{label}: none of its IDs is in the reference: it has '{next(iter(found))}', and the "
            f"reference '{next(iter(references))}'; decode the same corpus, without --nbest"
        )
    if extra := [key for key in found if key not in ids]:
        log.warning("%s: ignored, having no reference: %s", label, name_some(extra, 1))
    hypotheses = {id: found[key] for key, id in ids.items()}
    if missing := [id for id in references if id not in hypotheses]:
        log.warning("%s: no hypothesis, so counted as deletions: %s", label, name_some(missing, 1))
    return hypotheses, {id: confidences[key] for key, id in ids.items() if key in confidences}


def comparable(references: Transcripts, hypotheses: Transcripts) -> tuple[Transcripts, Transcripts]:
    """Rewrite references and hypotheses in the same terms, so that they can be scored.

    A pair becomes digits where either side has numerals, and otherwise stays words. So `0` equals
    both `zero` and `oh`, while those two words differ from each other. A written answer such as
    12.50 stays one word.
    """
    tokens = set(chain(*references.values(), *hypotheses.values()))
    numbers = {each for each in tokens if numeral_digits(each) and not is_written_answer(each)}
    in_digits: Transcripts = {each: (each,) for each in tokens}
    in_digits |= {word: (numeral,) for word, numeral in infer_numerals(tokens).items()}
    in_digits |= {each: tuple(numeral_digits(each)) for each in numbers}
    said = dict(references)
    heard = {id: hypotheses.get(id, ()) for id in references}
    for id in references:
        if not numbers.isdisjoint(said[id] + heard[id]):
            for side in said, heard:
                side[id] = tuple(chain.from_iterable(map(in_digits.__getitem__, side[id])))
    return said, heard


def read_transcripts(path: str | Path, encoding: str | None = None) -> dict[str, tuple[str, ...]]:
    """Read transcripts by ID, from lines of `ID word ...`, from trn, or from any corpus."""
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
                transcripts[clean_id(key)] = parse_for_scoring(text, where)
    reading.raise_problems()
    return transcripts


def _read_table(path: Path, reading: Reading) -> KeyedLines:
    text = read_text(path, reading.encoding)
    need_header = path.suffix.lower() not in (".csv", ".tsv")
    rows = read_rows(path, text, reading, need_header=need_header)
    if rows is not None:
        if rows and not any("text" in cells for _, cells in rows):
            raise DataError(f"{path}: has no transcripts; give them in a column named 'text'")
        named = identify_rows(rows, reading).items()
        return {key: (where, cells.get("text", "")) for key, (where, cells) in named}
    if is_trn(text):
        return parse_trn(path, text, reading)
    if path.suffix.lower() == ".csv":
        raise DataError(f"{path}: no header; start it with the line 'id,text'")
    return parse_table(path, _LEADING_PATH.sub(lambda name: clean_id(name[1]), text), reading)


def _read(
    name: str, known: Collection[str], encoding: str | None, pattern: str | None, digits: bool
) -> tuple[Transcripts, dict[str, float]]:
    path = Path(name)
    label = _label(name)
    if name != "-" and not (name and exists(path)):
        raise DataError(f"{name or repr(name)}: no such file or folder; check the path")
    if name != "-" and path.is_dir():
        if pattern is None or (path / "wav.scp").is_file():
            return read_transcripts(path, encoding), {}
        corpus = read_corpus(path, pattern=pattern, encoding=encoding)
        return {each.id: each.words for each in corpus if each.words is not None}, {}
    if path.is_file() and is_audio(path):
        raise DataError(f"{name}: a recording; give its transcript, as 'asr decode' prints it")
    if name == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise DataError(f"{label}: nothing is piped in; pipe transcripts in, or name a file")
    data = sys.stdin.buffer.read() if name == "-" else path.read_bytes()
    lines = decode_text(data, label, encoding).split("\n")
    if digits:
        lines = [_digits_for_text(line) if _is_json(line) else line for line in lines]
    if _is_ctm(lines):
        raise DataError(f"{label}: CTM is not scored here; decode with --format text, json or trn")
    beginnings = {id.partition("_")[0] for id in known}
    text = "\n".join(_join_id(line, known, beginnings) for line in lines)
    with _as_file(text, path.suffix, label) as copy:
        transcripts = read_transcripts(copy, "utf-8")
    confidences = [each for each in map(_confidence, filter(_is_json, lines)) if each is not None]
    if len(confidences) != len(transcripts):
        return transcripts, {}
    return transcripts, dict(zip(transcripts, confidences, strict=True))


@contextmanager
def _as_file(text: str, suffix: str, label: str) -> Iterator[Path]:
    """Yield a temporary file of `text` for the corpus readers, and call it `label` in errors."""
    with temporary_folder() as folder:
        path = Path(folder, f"transcripts{suffix}")
        path.write_text(text, "utf-8")
        try:
            yield path
        except DataError as error:
            raise DataError(str(error).replace(str(path), label)) from None


def _is_json(line: str) -> bool:
    return line.lstrip().startswith("{")


def _digits_for_text(line: str) -> str:
    """Replace `text` with `digits`, as the grammar read them, in a line of `asr decode`'s JSON."""
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        record = json.loads(line)
        return json.dumps({**record, "text": record["digits"]})
    return line


def _confidence(line: str) -> float | None:
    """Read the confidence from a line of `asr decode`'s JSON, or return None for any other line.

    A rejected string gets minus infinity, which is under every threshold.
    """
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        record = json.loads(line)
        return -math.inf if record["rejected"] else float(record["confidence"])
    return None


def _is_ctm(lines: Sequence[str]) -> bool:
    fields = next((line.split() for line in lines if line and not line.startswith(";;")), [])
    start_and_duration = fields[2:4]
    return len(fields) in (5, 6) and all(
        re.fullmatch(r"\d+\.\d+", time) for time in start_and_duration
    )


def _join_id(line: str, known: Collection[str], beginnings: Collection[str]) -> str:
    """Join the ID into one field with `_`, if `line` starts with a known ID that has spaces.

    `beginnings` are the known IDs up to their first `_`.
    """
    fields = line.split()
    if not fields or fields[0] in known or "\t" in line:
        return line
    if fields[0].partition("_")[0] not in beginnings:
        return line
    for size in range(min(len(fields), _MOST_FIELDS_IN_ID), 1, -1):
        id = "_".join(fields[:size])
        if id in known:
            is_trn = size < len(fields) and line.rstrip().endswith(")")  # then these are words
            return line if is_trn else " ".join([id, *fields[size:]])
    return line


def _reference_ids(found: Collection[str], references: Mapping[str, object]) -> dict[str, str]:
    """Map each hypothesis's ID to its reference's ID, for those that have one.

    A file that was decoded by its path, `data/ann/1.wav`, matches the ID that a corpus gives
    it, `ann/1`, unless another hypothesis does too. So does an ID as trn has to write it.
    """
    ids = {key: key for key in found if key in references}
    if len(ids) == len(found):
        return ids
    spellings = {trn_id(id): id for id in references} | {id: id for id in references}
    guesses = {key: spellings[key] for key in found if key not in ids and key in spellings}
    for key in found:
        if key not in spellings and named_as_audio(key):
            matches = (spellings[ending] for ending in _path_endings(key) if ending in spellings)
            id = next(matches, None)
            if id:
                guesses[key] = id
    claims = Counter([*ids.values(), *guesses.values()])
    return ids | {key: id for key, id in guesses.items() if claims[id] == 1}


def _path_endings(path: str) -> Iterator[str]:
    """Yield a path with ever fewer of its folders, each time with and without its extension."""
    with_extension = path.replace("\\", "/").split("/")
    without_extension = path_id(path).split("/")
    for start in range(len(with_extension)):
        yield "/".join(with_extension[start:])
        yield "/".join(without_extension[start:])


def _label(name: str) -> str:
    return "standard input" if name == "-" else name
