"""The stage cache: each finished stage is a folder, named by a hash of all its inputs."""

import functools
import hashlib
import json
import logging
import os
import re
import shutil
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from asr.support.storage.atomic import write_error
from asr.support.storage.scratch import draft_path, removed_after

# The packages whose code decides what features a training recording gets.
FEATURE_CODE = ("support/compiling", "audio", "features", "training/data")

_ABANDONED_SECONDS = 7 * 24 * 3600
_BUSY_SECONDS = 24 * 3600  # a draft that is younger may be a running job's
_KEY_DIGITS = 24
_ENTRY = re.compile(rf"[0-9a-f]{{{_KEY_DIGITS}}}(\.progress)?")
_CHECKSUM = "checksum"
_BLOCK_BYTES = 1 << 18  # which stays in the processor's cache
_DRAFT = re.compile(rf"\.{_ENTRY.pattern}\.[0-9a-f]{{12}}\.part")

_log = logging.getLogger(__name__)


def default_cache_folder() -> Path:
    """Return the stage cache's folder: `ASR_CACHE`, or else one in the user's cache folder."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("ASR_CACHE") or user_cache_path("digit-asr")).expanduser().resolve()


def digest(*parts: Any) -> str:
    """Hash JSON-like values, paths and configs to 24 hexadecimal digits."""

    def plain(part: Any) -> Any:
        return os.fspath(part) if isinstance(part, Path) else part.model_dump(mode="json")

    text = json.dumps(parts, default=plain, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:_KEY_DIGITS]


@functools.cache
def code_digest(*packages: str) -> str:
    """Hash the source of these subpackages, so that changed code never meets stale results."""
    root = Path(__file__).resolve().parents[2]
    assert all((root / package).is_dir() for package in packages), packages
    files: list[Path] = []
    for package in packages:
        files += (root / package).rglob("*.py")
    files.sort()
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


@dataclass(frozen=True)
class StageCache:
    """An on-disk cache of stages' results, which runs, threads and machines share without locks."""

    root: Path

    def get(self, stage: str, key: str, build: Callable[[Path], object]) -> Path:
        """Return the folder that is cached for `stage` and `key`, building it if it is missing.

        `build` fills a draft folder, which is then renamed into place.
        """
        folder = self.root / stage / key
        if folder.is_dir():
            _note_use(folder)
            return folder
        try:
            with removed_after(draft_path(folder)) as draft:
                draft.mkdir(parents=True)
                _remove_abandoned_drafts(folder.parent)
                build(draft)
                _flush(draft)
                draft.rename(folder)
        except OSError as error:
            if not folder.is_dir():  # otherwise another run finished the same stage first
                raise write_error(folder, error) from None
        return folder

    def get_checked(self, stage: str, key: str, build: Callable[[Path], object]) -> Path:
        """Return a stage's folder as `get` does, but build it again if its files have changed.

        It is for formats that have no checksum of their own.
        """

        def build_and_seal(draft: Path) -> None:
            build(draft)
            (draft / _CHECKSUM).write_bytes(_checksum(draft))

        folder = self.get(stage, key, build_and_seal)
        with suppress(OSError):
            if (folder / _CHECKSUM).read_bytes() == _checksum(folder):
                return folder
        _log.warning("%s is damaged, so it is made again", folder)
        try:
            with suppress(FileNotFoundError):  # another run was quicker
                _remove(folder)
        except OSError as error:
            raise write_error(folder, error) from None
        return self.get(stage, key, build_and_seal)

    def clear(self, unused_seconds: float = 0) -> tuple[int, int]:
        """Remove the entries that have been unused for `unused_seconds`; return (count, bytes).

        Only what is named as the toolkit names things is touched, since the folder may be shared.
        """
        entries = 0
        size = 0
        for path in sorted(self.root.glob("*/*")):
            is_draft = bool(_DRAFT.fullmatch(path.name))
            if not (is_draft or _ENTRY.fullmatch(path.name)):
                continue
            wait = max(unused_seconds, _BUSY_SECONDS) if is_draft else unused_seconds
            with suppress(FileNotFoundError):  # another run renamed or removed it
                if not wait or time.time() - path.lstat().st_mtime >= wait:
                    size += _remove(path)
                    entries += 1
        return entries, size


def size_in_bytes(path: Path) -> int:
    """Return the size of a file, or the total of all the files in a folder."""
    total = path.lstat().st_size if path.is_file() else 0
    for parent, _, names in os.walk(path):
        for name in names:
            with suppress(OSError):  # another run may be renaming its draft
                total += Path(parent, name).lstat().st_size
    return total


def _checksum(folder: Path) -> bytes:
    """Compute the CRC of a folder's files. A cryptographic hash would slow every start."""
    crc = 0
    for path in sorted(folder.iterdir()):
        if path.name != _CHECKSUM:
            with path.open("rb") as file:
                while block := file.read(_BLOCK_BYTES):
                    crc = zlib.crc32(block, crc)
    return b"%08x" % crc


def _note_use(folder: Path) -> None:
    """Touch an entry, so that its age counts from its last use, to the hour."""
    with suppress(OSError):  # the cache may be read-only
        if time.time() - folder.stat().st_mtime > 3600:
            os.utime(folder)


def _remove(path: Path) -> int:
    """Delete a cache entry, and return the bytes freed.

    A folder is renamed first, so that no run finds half of a stage.
    """
    if path.is_symlink() or not path.is_dir():
        size = path.lstat().st_size
        path.unlink()
        return size
    key = path.name.lstrip(".")[:_KEY_DIGITS]
    doomed = path.rename(draft_path(path.with_name(key)))
    size = size_in_bytes(doomed)
    shutil.rmtree(doomed)
    return size


def _flush(folder: Path) -> None:
    """Sync a folder's files to disk before its rename, or a power cut could corrupt the stage."""
    for path in folder.iterdir():
        if path.is_file():
            with path.open("rb+") as file:
                os.fsync(file.fileno())


def _remove_abandoned_drafts(folder: Path) -> None:
    digit = "[0-9a-f]"
    for draft in folder.glob(f".{digit * _KEY_DIGITS}.{digit * 12}.part"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(draft)
