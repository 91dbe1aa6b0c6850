"""Safe file names for utterance IDs, which may be paths or hold anything at all."""

import re
import unicodedata
from collections.abc import Iterable

from asr.corpus.layouts.reading import path_id

_MOST_BYTES = 180
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def file_names(ids: Iterable[str], suffix: str) -> dict[str, str]:
    """Map each ID to a safe file name that ends with `suffix`.

    A name cannot lead out of its folder, and is distinct even where case is ignored.
    """
    names: dict[str, str] = {}
    taken: set[str] = set()
    for id in dict.fromkeys(ids):
        stem = _safe_stem(id)
        name = stem
        copy = 1
        while name.casefold() in taken:
            copy += 1
            name = f"{stem}-{copy}"
        taken.add(name.casefold())
        names[id] = name + suffix
    return names


def _is_safe(character: str) -> bool:
    # Letters, marks and numbers. Marks count, since most Tamil syllables have one.
    return character in "-." or unicodedata.category(character).startswith(("L", "M", "N"))


def _safe_stem(id: str) -> str:
    kept = [character if _is_safe(character) else "_" for character in path_id(id)]
    ending = "".join(kept).encode()[-_MOST_BYTES:].decode(errors="ignore")
    stem = ending.lstrip("._-").rstrip(".") or "utterance"
    return f"_{stem}" if _WINDOWS_DEVICES.fullmatch(stem) else stem
