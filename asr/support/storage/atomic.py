"""Writing files atomically: a reader sees the old contents or the new, and never a part."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from asr.support.errors import DataError
from asr.support.storage.scratch import draft_path, removed_after


def write_error(path: Path, error: OSError) -> DataError:
    """Build the one-line error for a failed write."""
    cause = error.strerror or error
    return DataError(f"{path}: cannot write ({cause}); mend that and run the same command again")


def copy_access(old: Path, new: Path) -> None:
    """Give `new` the owner, group and mode of what it will replace, as far as that is allowed."""
    with suppress(OSError):  # there is nothing to replace, or the file system has no modes
        status = old.stat()
        if hasattr(os, "chown"):
            with suppress(OSError):
                os.chown(new, -1, status.st_gid)
                os.chown(new, status.st_uid, -1)
        new.chmod(stat.S_IMODE(status.st_mode))


@contextmanager
def atomic_file(path: str | Path) -> Iterator[BinaryIO]:
    """Open a binary file for writing, which replaces `path` only if the block raises no error."""
    path = Path(path)
    target = path.resolve()  # write through a symbolic link
    try:
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            with path.open("wb") as file:
                yield file
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with removed_after(draft_path(target)) as draft:
            with draft.open("wb") as file:
                copy_access(target, draft)
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
    except OSError as error:
        raise write_error(path, error) from None


def write_text(path: str | Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_file(path) as file:
        file.write(text.encode("utf-8", "surrogateescape"))
