"""Systems that know only AN4's digit strings, on strangers who read a phone number."""

from held_out import corpus, phones, share, table

import asr
from asr.corpus.scoring.errors import count_errors
from asr.support.storage.cache import default_cache_folder


def phone_numbers() -> str:
    """Single files, with the length known. They are scored as digits, so oh and zero are one."""
    callers = phones()
    said = {each.id: tuple(each.words[0]) for each in callers}
    rows = [("System", "Digit error", "Strings wrong")]
    for system in "best", "whisper":
        settings = {"decode.calibrate": False}
        cache = default_cache_folder()
        model = asr.train(corpus("an4-digits"), system, overrides=settings, cache=cache)
        heard = {
            each.id: tuple(model.decode(each, length=len(said[each.id]), min_confidence=0).digits)
            for each in callers
        }
        counts = count_errors(said, heard)
        wrong = share(counts.strings - counts.correct_strings, counts.strings)
        rows.append((f"`{system}`", share(counts.errors, counts.words), wrong))
    return table(*rows)
