"""Reading Kaldi data directories."""

import json
import logging
import re
from dataclasses import replace
from pathlib import Path

from asr.audio.source import AudioSource
from asr.corpus.layouts.reading import (
    KeyedLines,
    Reading,
    check_span,
    exists,
    parse_seconds,
    repeated_id,
)
from asr.corpus.utterance import Utterance
from asr.corpus.words import clean_id
from asr.support.errors import DataError
from asr.support.text_files import numbered_lines, read_text

TAGS_FILE = "asr-tags.json"
TAGS_FORMAT = 1

log = logging.getLogger(__name__)


def read_kaldi(folder: Path, reading: Reading) -> list[Utterance]:
    """Read a Kaldi data directory's utterances, in the order of `segments`, or else `wav.scp`."""
    wav_scp = folder / "wav.scp"
    recordings = _read_table(wav_scp, reading)
    sides = _read_sides(folder / "reco2file_and_channel", reading)
    sources: dict[str, AudioSource] = {}
    for key, (where, value) in recordings.items():
        with reading.noting():
            name, side = sides.get(key, (key, None))
            scp = reading.source(wav_scp, name=name, side=side, kaldi_list=wav_scp)
            sources[key] = _recording(scp, value, where, reading)
    audio_file = "wav.scp"
    listed = recordings
    if (folder / "segments").is_file():
        audio_file = "segments"
        listed = _read_table(folder / "segments", reading)
        sources = _segments(listed, recordings, sources, reading)

    texts = _read_optional_table(folder / "text", reading)
    speakers = _read_optional_table(folder / "utt2spk", reading)
    words: dict[str, tuple[str, ...] | None] = {}
    for key, (where, text) in texts.items():
        with reading.noting():
            if key not in listed:
                raise DataError(f"{where}: '{key}' is not in {audio_file}; add it or drop the line")
            words[key] = reading.words(text, where)
    tags = _read_tags(folder)
    names = {key: clean_id(name) for key, (_, name) in speakers.items() if name}
    return [
        Utterance(key, source, words.get(key), names.get(key), tags.get(key))
        for key, source in sources.items()
    ]


def _read_table(path: Path, reading: Reading) -> KeyedLines:
    return parse_table(path, read_text(path, reading.encoding), reading)


def _read_optional_table(path: Path, reading: Reading) -> KeyedLines:
    return _read_table(path, reading) if path.is_file() else {}


def parse_table(path: Path, text: str, reading: Reading) -> KeyedLines:
    """Parse a Kaldi table, mapping each ID to its place ("file:line") and the rest of its line."""
    table: KeyedLines = {}
    for number, line in numbered_lines(text):
        where = f"{path}:{number}"
        first, *rest = line.split(maxsplit=1)
        key = clean_id(first)
        if key in table:
            earlier, _ = table[key]
            reading.problems.append(repeated_id(key, where, earlier))
        elif first != "#":
            table[key] = where, "".join(rest)
    return table


def _read_sides(path: Path, reading: Reading) -> dict[str, tuple[str, str]]:
    """Read `reco2file_and_channel`: each recording's file and channel in NIST's references."""
    sides = {}
    try:
        text = read_text(path, reading.encoding) if path.is_file() else ""
    except DataError as error:  # only CTM needs this list, so it stops nothing
        text = ""
        log.warning("%s", error)
    for number, line in numbered_lines(text):
        fields = [clean_id(field) for field in line.split()]
        if len(fields) == 3:
            recording, file, channel = fields
            sides[recording] = file, channel
        elif fields[0] != "#":
            log.warning("%s:%d: ignored; write RECORDING FILE CHANNEL", path, number)
    return sides


def _read_tags(folder: Path) -> dict[str, dict[str, str]]:
    """Read the tags that `asr prepare` left in `folder`, by utterance ID."""
    path = folder / TAGS_FILE
    if not path.is_file():
        return {}
    try:
        stored = json.loads(read_text(path))
        if stored["format"] > TAGS_FORMAT:
            raise DataError(f"{path}: written in a newer format; upgrade digit-asr")
        return {
            key: {name: str(value) for name, value in tags.items()}
            for key, tags in stored["tags"].items()
        }
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise DataError(f"{path}: damaged; prepare the corpus again") from None


def _recording(scp: AudioSource, value: str, where: str, reading: Reading) -> AudioSource:
    """Parse the value of a wav.scp line: a path, an archive entry or a shell command.

    `scp` has the list's own path, and all else that is known about the recording.
    """
    if not value:
        raise DataError(f"{where}: no audio path; write the ID, a space and the path")
    if value.endswith("|"):
        if not reading.allow_commands:
            raise DataError(
                f"{where}: this line is a shell command; if you trust it, pass --allow-commands"
            )
        return replace(scp, command=value[:-1].strip())
    if len(value) > 2 and value[0] == value[-1] and value[0] in "'\"":
        value = value[1:-1]
    # Kaldi's own recipes give paths from where they run, two levels above the data directory.
    folders = scp.path.parent, Path(), scp.path.absolute().parent.parent.parent
    entry = re.fullmatch(r"(.+):([0-9]{1,18})", value)
    if entry and not any(exists(folder / value) for folder in folders):
        return replace(scp, path=reading.locate(entry[1], *folders), offset=int(entry[2]))
    return replace(scp, path=reading.locate(value, *folders))


def _segments(
    segments: KeyedLines, recordings: KeyedLines, sources: dict[str, AudioSource], reading: Reading
) -> dict[str, AudioSource]:
    parts = {}
    for key, (where, value) in segments.items():
        with reading.noting():
            fields = value.split()
            has_channel = len(fields) == 4 and fields[3].isdecimal()
            if len(fields) != 3 and not has_channel:
                raise DataError(f"{where}: not a segment; write ID RECORDING START END")
            recording = clean_id(fields[0])
            if recording not in recordings:
                raise DataError(f"{where}: '{recording}' is not in wav.scp; add it there")
            start = parse_seconds(fields[1], where)
            to_the_end = fields[2].rstrip("0").rstrip(".") == "-1"
            end = None if to_the_end else parse_seconds(fields[2], where)
            check_span(start, end, where)
            channel = int(fields[3][:9]) if has_channel else reading.channel
            if recording in sources:  # otherwise its own problem is already noted
                parts[key] = replace(sources[recording], start=start, end=end, channel=channel)
    return parts
