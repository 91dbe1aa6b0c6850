"""Systems that know only AN4's digit strings, on strangers who read a phone number."""

import csv
import os
from pathlib import Path

from held_out import corpus, share, table

import asr
from asr.scoring.errors import count_errors
from asr.storage.cache import default_cache_folder


def phone_numbers() -> str:
    """Single files, with the length known. They are scored as digits, so oh and zero are one."""
    folder = Path(os.environ.get("ASR_CORPORA", ""), "spoken-numbers")
    if not (folder / "phones.csv").is_file():
        raise asr.DataError("spoken-numbers: not in ASR_CORPORA; docs/results.md says what it is")
    with (folder / "phones.csv").open(encoding="utf-8") as file:
        said = {row["path"]: tuple(row["digits"]) for row in csv.DictReader(file)}
    rows = [("System", "Digit error", "Strings wrong")]
    for system in "best", "whisper":
        settings, cache = {"decode.calibrate": False}, default_cache_folder()
        model = asr.train(corpus("an4-digits"), system, overrides=settings, cache=cache)
        results = {path: model.decode(folder / path, length=len(said[path])) for path in said}
        heard = {path: tuple(model.numerals[w.text] for w in results[path].words) for path in said}
        counts = count_errors(said, heard)
        wrong = share(counts.strings - counts.correct_strings, counts.strings)
        rows.append((f"`{system}`", share(counts.errors, counts.words), wrong))
    return table(*rows)
