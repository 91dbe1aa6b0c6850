"""The stage cache: each finished stage is a folder named after all that went into it."""

import functools
import hashlib
import json
import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from asr.support.atomic import draft_path, write_error

_ABANDONED_SECONDS = 7 * 24 * 3600


def default_cache_folder() -> Path:
    """`ASR_CACHE`, or else the user's cache folder."""
    from platformdirs import user_cache_path

    return Path(os.environ.get("ASR_CACHE") or user_cache_path("digit-asr")).expanduser().resolve()


def digest(*parts: Any) -> str:
    """A short hash of JSON-like values and configs."""

    def plain(part: Any) -> Any:
        return os.fspath(part) if isinstance(part, Path) else part.model_dump(mode="json")

    text = json.dumps(parts, default=plain, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:24]


@functools.cache
def code_digest(*packages: str) -> str:
    """A hash of these subpackages' source, so that changed code never meets stale results."""
    root = Path(__file__).resolve().parents[1]
    files = sorted(file for package in packages for file in (root / package).rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


@dataclass(frozen=True)
class StageCache:
    """A folder that any number of runs, threads and machines may share, without locks."""

    root: Path

    def get(self, stage: str, key: str, build: Callable[[Path], object]) -> Path:
        """The stage's folder. If it is missing, `build` fills a draft that is then renamed."""
        folder = self.root / stage / key
        if folder.is_dir():
            return folder
        draft = draft_path(folder)
        try:
            draft.mkdir(parents=True)
            _remove_abandoned_drafts(folder.parent)
            build(draft)
            _flush(draft)
            draft.rename(folder)
        except OSError as error:
            if not folder.is_dir():  # otherwise another run finished the same stage first
                raise write_error(folder, error) from None
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        return folder


def _flush(folder: Path) -> None:
    """Reach the disk before the rename does, or a power cut could leave a stage that lies."""
    for path in folder.iterdir():
        if path.is_file():
            with path.open("rb+") as file:
                os.fsync(file.fileno())


def _remove_abandoned_drafts(folder: Path) -> None:
    for draft in folder.glob(f".{'[0-9a-f]' * 24}.{'[0-9a-f]' * 12}.part"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(draft)
