"""What the readers of every corpus layout share: options, paths and a list of problems."""

import logging
import math
import os
import unicodedata
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path, PureWindowsPath
from typing import Any

from asr.audio.containers.signatures import HEAD_BYTES, has_audio_header
from asr.audio.decoders.headerless import ENDINGS, parse_raw
from asr.audio.source import AudioSource, Listing
from asr.corpus.words import clean_id, clean_text, parse_words
from asr.support.errors import ConfigError, DataError
from asr.support.text_files import check_encoding

_SUFFIXES = (
    ".wav .wave .flac .ogg .oga .opus .mp3 .au .snd .aif .aiff .aifc .sph .nist .wv1 .wv2 .caf "
    ".w64 .m4a .mp4 .aac .webm .mka .amr .awb .3gp .wma .spx .mp2 .wav49 .raw .pcm"
)
AUDIO_SUFFIXES = (*_SUFFIXES.split(), *ENDINGS)

_FOLDERS_SEARCHED = 200  # for a recording that is missing

# An ID, mapped to the place of its line and to the rest of that line.
KeyedLines = dict[str, tuple[str, str]]


@dataclass
class Reading:
    """The options and state for one pass of reading a corpus, with its problems and warnings.

    A bad line is noted and skipped, so that all can be listed.
    """

    pattern: str | None = None
    encoding: str | None = None
    channel: int | None = None
    raw: str | None = None
    allow_commands: bool = False
    needs_transcripts: bool = True
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    ignored_columns: dict[str, str | None] = field(default_factory=dict)  # to its likely meaning
    is_common_voice: bool = False  # its tables quote nothing, and some of its clips are empty
    _run: str = field(default_factory=lambda: uuid.uuid4().hex)
    _listings: dict[Path, dict[str, list[str]]] = field(default_factory=dict)
    _below: dict[Path, list[Path]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.raw is not None:
            parse_raw(self.raw)
        if self.encoding is not None:
            check_encoding(self.encoding)
        if self.channel is not None and self.channel < 0:
            raise ConfigError(f"there is no channel {self.channel}; channels are numbered from 0")

    @contextmanager
    def noting(self) -> Iterator[None]:
        """Catch a DataError from the block, and add its message to `problems`."""
        try:
            yield
        except DataError as error:
            self.problems.append(str(error))

    def raise_problems(self) -> None:
        """Raise the first of `problems` as a DataError, if there is any."""
        if self.problems:
            more = len(self.problems) - 1
            others = f" (and {more} more, which 'asr check' lists)" if more else ""
            raise DataError(self.problems[0] + others)

    def give_warnings(self) -> None:
        """Log the collected warnings."""
        for warning in self.warnings:
            logging.getLogger(__name__).warning("%s", warning)

    def words(self, text: str, where: str) -> tuple[str, ...] | None:
        """Parse a transcript. One that is not needed is not read, so it can hold up no audio."""
        return parse_words(text, where) if self.needs_transcripts else None

    def source(self, path: Path, **listed: Any) -> AudioSource:
        """Build the `AudioSource` for `path` with these options. `listed` fills its `Listing`."""
        listing = Listing(run=self._run, **listed)
        return AudioSource(path, channel=self.channel, raw=self.raw, listing=listing)

    def locate(self, written: str, *folders: Path) -> Path:
        """Resolve a path as `written` in a manifest, trying it from each of `folders` in turn.

        The manifest may come from a system with backslashes, or one that ignores case and Unicode
        normal form. A file that cannot be found gets its path from the first folder.
        """
        portable = written.replace("\\", "/")
        if portable.startswith("~/"):
            portable = str(Path(portable).expanduser())
        candidates = []
        for folder, name in product(folders, (portable, written)):
            candidate = folder.absolute() / name
            if exists(candidate):
                return candidate
            candidates.append(candidate)
        for candidate in candidates:
            if found := self._match_loosely(candidate):
                return found
        return Path(written) if PureWindowsPath(written).drive else candidates[0]

    def find_below(self, written: str, folder: Path) -> Path | None:
        """Find the nearest folder under `folder` that has a file of the name `written`, if any."""
        name = PureWindowsPath(written).name
        level = [folder.absolute()]
        seen = 0
        while level and seen < _FOLDERS_SEARCHED:
            level = [sub for each in level for sub in self._subfolders(each)][:_FOLDERS_SEARCHED]
            seen += len(level)
            for each in level:
                if _fold(name) in self._listing(each):
                    return each
        return None

    def _subfolders(self, folder: Path) -> list[Path]:
        if folder not in self._below:
            _, names, _ = next(os.walk(folder), ("", [], []))
            self._below[folder] = [folder / name for name in sorted(names) if name[0] != "."]
        return self._below[folder]

    def _match_loosely(self, path: Path) -> Path | None:
        found = Path(path.anchor)
        for part in path.parts[1:]:
            names = [part] if exists(found / part) else self._listing(found).get(_fold(part), [])
            if len(names) != 1:
                return None
            found /= names[0]
        return found

    def _listing(self, folder: Path) -> dict[str, list[str]]:
        if folder not in self._listings:
            listing: dict[str, list[str]] = {}
            try:
                for entry in folder.iterdir():
                    listing.setdefault(_fold(entry.name), []).append(entry.name)
            except OSError:
                pass  # the file is then reported as missing
            self._listings[folder] = listing
        return self._listings[folder]


@contextmanager
def suggesting_check() -> Iterator[None]:
    """Add to a DataError from the block the hint that `asr check` lists every problem."""
    try:
        yield
    except DataError as error:
        if "asr check" in str(error):
            raise
        raise DataError(f"{error} ('asr check' lists every problem of a corpus)") from None


def exists(path: Path) -> bool:
    """Return whether `path` exists, and False where `Path.exists` would raise for a bad name."""
    return os.path.exists(path)  # noqa: PTH110


def is_audio(path: Path) -> bool:
    """Return whether a file is a recording, by its extension or else by its first bytes."""
    if path.suffix.lower() in AUDIO_SUFFIXES:
        return True
    try:
        with path.open("rb") as file:
            return has_audio_header(file.read(HEAD_BYTES))
    except OSError:
        return False


def path_id(written: str) -> str:
    """Derive an utterance ID from a recording's path, by dropping its audio extension."""
    portable = written.replace("\\", "/").removeprefix("./")
    return clean_id(portable.rpartition(".")[0] if named_as_audio(portable) else portable)


def named_as_audio(text: str) -> bool:
    """Return whether `text` ends with the extension of an audio file."""
    return text.lower().endswith(AUDIO_SUFFIXES)


def repeated_id(key: str, where: str, first: str) -> str:
    """Build the error message for an ID at `where` that was already used at `first`."""
    return f"{where}: duplicate ID '{key}', first at {first}; give each its own"


def parse_seconds(text: str, where: str) -> float:
    """Parse a time in seconds, written with a decimal point or comma."""
    try:
        seconds = float(clean_text(text).replace(",", "."))
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds < math.inf:
        raise DataError(f"{where}: {text!r:.40} is not a time; give seconds, as in 1.25")
    return seconds


def check_span(start: float, end: float | None, where: str) -> None:
    """Raise a DataError if a segment does not end after it starts."""
    if end is not None and end <= start:
        raise DataError(f"{where}: the end, {end:g} s, is not after the start; correct the times")


def _fold(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
