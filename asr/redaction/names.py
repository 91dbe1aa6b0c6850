"""Naming each recording's copy in the output folder, so that no input is written over."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from asr.audio.source import AudioSource
from asr.corpus.layouts.detection import read_inputs
from asr.corpus.layouts.reading import exists
from asr.support.errors import ConfigError, DataError


class Copy(NamedTuple):
    """A whole recording, and the `target` path of its redacted copy."""

    source: AudioSource
    target: Path

    @property
    def wav_target(self) -> Path:
        """The copy's path if its own format cannot be written."""
        is_wav = self.target.suffix.lower() == ".wav"
        return self.target if is_wav else self.target.with_name(f"{self.target.name}.wav")


def plan_copies(
    inputs: Sequence[str | Path], out: Path, raw: str | None, encoding: str | None
) -> list[Copy | DataError]:
    """List the recordings of files, folders and corpora, with an error for each that is broken.

    A recording keeps its path below the folder or the manifest that it was found through. Raises
    ConfigError if a copy would replace an input, or another copy.
    """
    planned: list[Copy | DataError] = []
    seen = set()
    for given in inputs:
        path = Path(given).expanduser()
        if str(given) == "-" or (exists(path) and not (path.is_file() or path.is_dir())):
            raise ConfigError(f"{given}: a pipe has no name for its copy; save it as a file")
        for each in read_inputs([path], raw=raw, encoding=encoding, needs_transcripts=False):
            copy = _copy_of(each.audio, path, out)
            if copy and copy not in seen:
                seen.add(copy)
                planned.append(copy)
    _check_targets([each for each in planned if isinstance(each, Copy)])
    return planned


def _copy_of(audio: AudioSource, given: Path, out: Path) -> Copy | DataError | None:
    """Name the copy of a recording that was found through `given`. None if it is itself a copy."""
    if audio.problem:
        return DataError(audio.problem)
    if audio.command is not None or audio.offset is not None:
        return DataError(f"{audio}: not a file of its own; save it as one, as 'asr prepare' does")
    path = _absolute(audio.path)
    root = _absolute(given if given.is_dir() else given.parent)
    folder = _absolute(out)
    if given.is_dir() and root in folder.parents and folder in path.parents:
        return None
    name = path.relative_to(root) if root in path.parents else Path(path.name)
    below = (given if given.is_dir() else given.parent) / name  # as the user would write it
    return Copy(AudioSource(below if root in path.parents else path, raw=audio.raw), out / name)


def _check_targets(copies: Sequence[Copy]) -> None:
    inputs = _identities(each.source.path for each in copies)
    taken: dict[str, Copy] = {}
    for copy in copies:
        for target in dict.fromkeys([copy.target, copy.wav_target]):
            if inputs & _identities([target]):
                raise ConfigError(f"{target}: is an input, which would be lost; change --out")
            other = taken.setdefault(os.path.normcase(target), copy)
            if other is not copy:
                raise ConfigError(
                    f"{other.source} and {copy.source} would both be written as {target}; "
                    "redact them into different folders"
                )


def _identities(paths: Iterable[Path]) -> set[tuple[int, int]]:
    """Identify those of the files that exist, by whatever names or links they are reached."""
    identities = set()
    for path in paths:
        with suppress(OSError, ValueError):
            status = path.stat()
            identities.add((status.st_dev, status.st_ino))
    return identities


def _absolute(path: Path) -> Path:
    return Path(os.path.normpath(path.absolute()))
