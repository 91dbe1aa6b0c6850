"""Tracking unfinished files and temporary folders, so that a program can leave none behind.

Ctrl-C unwinds only the main thread, and a command does not wait for the others.
"""

import glob
import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

_unfinished: set[Path] = set()
_tag = uuid.uuid4().hex[:6]


def draft_path(path: Path) -> Path:
    """Return a hidden, unique path beside `path`, for a draft that is not yet finished."""
    return path.with_name(f".{path.name[:64]}.{_tag}{uuid.uuid4().hex[:6]}.part")


def remove_drafts_of(path: Path) -> None:
    """Remove the drafts of `path` that a killed process left beside it."""
    for draft in path.parent.glob(f".{glob.escape(path.name[:64])}.{'[0-9a-f]' * 12}.part"):
        if draft not in _unfinished:
            _remove(draft)


def tag_drafts(tag: str) -> None:
    """Put `tag`, six hex digits, in this process's draft names, so that another can remove them."""
    global _tag
    _tag = tag


def remove_tagged(root: Path, tag: str) -> None:
    """Remove the drafts with this `tag` from the stage cache at `root`."""
    pattern = f".*.{tag}??????.part"
    drafts = [*root.glob(f"*/{pattern}"), *root.glob(f"*/*/{pattern}")]
    for path in drafts:
        _remove(path)


@contextmanager
def removed_after(path: Path) -> Iterator[Path]:
    """Yield `path`, and delete what is there when the block ends or `remove_unfinished` runs."""
    _unfinished.add(path)
    try:
        yield path
    finally:
        _remove(path)
        _unfinished.discard(path)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """Yield a temporary folder that only its owner can read, since it may hold recordings."""
    folder = Path(tempfile.gettempdir(), f"asr-{uuid.uuid4().hex}")
    with removed_after(folder):
        folder.mkdir(0o700)
        yield folder


class SharedFile(NamedTuple):
    """A scratch file's `path`, which a child process can open if it inherits `descriptors`."""

    path: Path
    descriptors: tuple[int, ...] = ()


@contextmanager
def shared_file() -> Iterator[SharedFile]:
    """Yield a private scratch file for this process and its children.

    On Linux it has no name on disk, so that not even `kill -9` leaves a recording behind.
    """
    if sys.platform == "linux":
        with tempfile.TemporaryFile() as file:
            yield SharedFile(Path(f"/proc/self/fd/{file.fileno()}"), (file.fileno(),))
    else:
        with temporary_folder() as folder:
            yield SharedFile(folder / "file")


def remove_unfinished() -> None:
    """Delete all unfinished files, for a process about to exit without unwinding its threads."""
    while _unfinished:
        with suppress(KeyError):  # its own thread was quicker
            _remove(_unfinished.pop())


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
    for _ in range(2):  # another thread may add a file during the first try
        shutil.rmtree(path, ignore_errors=True)
