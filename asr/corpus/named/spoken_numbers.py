"""Reading `spoken-numbers`: strangers' phone numbers and addresses, labelled in numerals."""

import csv
import io
import re
from dataclasses import replace
from pathlib import Path

from asr.audio.source import AudioSource
from asr.corpus.layouts.detection import read_listing
from asr.corpus.layouts.folders import find_recordings
from asr.corpus.utterance import Utterance
from asr.support.errors import DataError
from asr.support.text_files import read_text

_PHONE_DIGITS = 10
# The manual's figures are from these speakers. Other recordings are tagged "unreported".
_BOTH_REPORTED = (
    "R_15Rh8IA5GvyzCIF R_1KvCEEGNThnpnzy R_1QrO96YnPAaHofK R_1b0CnNoTm0uIas5 R_1wB3pJ1YQM5wyqI "
    "R_34RasWwKijJI5sB R_3f5pnhlvLlxkfu1 R_3gToFAf4MoM9dl8 R_3uvOS0cUzHJeF6p R_4RQSv9iOZkB2f9Z "
    "R_51hzd8Q0PcCS4Jb R_5MRLVafIukImdof R_5hBj9gxvIoDecnz R_5re0w7ElTMqvkCP R_6E6ELKr8L1H0RnH "
    "R_6thxkopa8CNYELv R_7DHnUtjhzr5gTvl R_7HEfVLTSyuEezdf R_7OVSal7s7tNbjLO R_7Vlj2RdVyGOM7Yz "
    "R_7pKNTfB39Yc3I41"
)
_PHONE_REPORTED = (
    "R_41aAifnTBI6jslp R_49dhghc8TaDIOhr R_4GQeQB9GOpNtRaW R_4M4K1OEOS6Dy9xr R_4ezaMzei6ssNagt "
    "R_4kJncQejh6M9Qxb"
)


def read_spoken_numbers(folder: Path) -> list[Utterance]:
    """Read `spoken-numbers` in its publisher's layout, or from phones.csv and addresses.csv."""
    if (folder / "metadata.csv").is_file():
        return _read_published(folder)
    utterances = []
    for group in ("phones", "addresses"):
        listing = folder / f"{group}.csv"
        if not listing.is_file():
            continue
        for each in read_listing(listing):
            tags = {"part": "test", "group": group}
            utterances.append(replace(each, id=f"{each.speaker}-{group}", tags=tags))
    return utterances


def _read_published(folder: Path) -> list[Utterance]:
    listing = folder / "metadata.csv"
    rows = csv.DictReader(io.StringIO(read_text(listing)), restval="")
    if missing := {"Response_ID", "Number", "Address"}.difference(rows.fieldnames or ()):
        raise DataError(f"{listing}: no column '{min(missing)}'; use the publisher's file")
    speakers = {row["Response_ID"]: row for row in rows}  # each has a row for every recording
    recordings = find_recordings(folder, "audio_data/*/*")
    utterances = []
    # The publisher's spreadsheet dropped the leading zeros of phone numbers.
    for group, subfolder, column, width, reported in (
        ("phones", "Numbers", "Number", _PHONE_DIGITS, f"{_BOTH_REPORTED} {_PHONE_REPORTED}"),
        ("addresses", "Addresses", "Address", 0, _BOTH_REPORTED),
    ):
        for speaker, row in sorted(speakers.items()):
            digits = re.sub("[^0-9]", "", row[column])
            path = recordings.get((subfolder, speaker))
            tags = {"part": "test", "group": group}
            if speaker not in reported.split():
                tags["unreported"] = "yes"
            if digits and path:
                id = f"{speaker}-{group}"
                words = (digits.zfill(width),)
                utterances.append(Utterance(id, AudioSource(path), words, speaker, tags))
    return utterances
