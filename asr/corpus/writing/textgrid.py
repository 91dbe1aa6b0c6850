"""Writing word times as Praat TextGrids."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from asr.corpus.layouts.labels import Timed
from asr.support.errors import ConfigError
from asr.support.storage.atomic import write_text

_LIST = ".asr-textgrids.json"
_LIST_FORMAT = 1


def textgrid(words: Sequence[Timed], duration: float) -> str:
    """Format the times of a recording's words as a TextGrid, in Praat's long text format.

    It has one tier, `words`, whose empty intervals are the pauses.
    """
    intervals = list(_intervals(words, round(duration, 6)))
    _, last_end, _ = intervals[-1]
    extent = ["xmin = 0", f"xmax = {last_end:.6f}"]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *extent]
    lines += ["tiers? <exists>", "size = 1", "item []:", "    item [1]:"]
    tier = ['class = "IntervalTier"', 'name = "words"', *extent]
    tier.append(f"intervals: size = {len(intervals)}")
    for number, (start, end, text) in enumerate(intervals, 1):
        quoted = text.replace('"', '""')
        tier += [f"intervals [{number}]:", f"    xmin = {start:.6f}", f"    xmax = {end:.6f}"]
        tier.append(f'    text = "{quoted}"')
    lines += [f"        {line}" for line in tier]
    return "".join(f"{line}\n" for line in lines)


def _intervals(words: Sequence[Timed], duration: float) -> Iterator[tuple[float, float, str]]:
    """Yield (start, end, text) for words and pauses, with no gap or overlap, as Praat requires."""
    reached = 0.0
    for word in words:
        start = max(round(word.start, 6), reached)
        end = round(word.end, 6)
        if start > reached:
            yield reached, start, ""
        yield start, end, word.text
        reached = end
    if duration > reached:
        yield reached, duration, ""


def write_textgrids(folder: Path, texts: Mapping[str, str]) -> None:
    """Write TextGrids by file name, refusing to replace a file that a user made or edited.

    People correct TextGrids in Praat, so the folder keeps a checksum of each one written here.
    """
    ours = _checksums_written(folder)
    new = {_checksum(text.encode("utf-8", "surrogateescape")) for text in texts.values()}
    ours |= new
    for name in texts:
        path = folder / name
        if path.exists() and not (path.is_file() and _checksum(path.read_bytes()) in ours):
            raise ConfigError(
                f"{path}: edited, or not made by 'asr align'; move it, or choose another --out"
            )
    write_text(folder / _LIST, json.dumps({"format": _LIST_FORMAT, "checksums": sorted(ours)}))
    for name, text in texts.items():
        write_text(folder / name, text)


def is_unedited(path: Path) -> bool:
    """Return whether a TextGrid is as `write_textgrids` left it."""
    return _checksum(path.read_bytes()) in _checksums_written(path.parent)


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _checksums_written(folder: Path) -> set[str]:
    try:
        return set(map(str, json.loads((folder / _LIST).read_bytes())["checksums"]))
    except (OSError, ValueError, KeyError, TypeError):
        return set()
