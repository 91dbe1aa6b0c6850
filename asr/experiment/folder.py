"""A run's output folder. It lists the files that runs made there, and touches no others."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from asr.support.errors import ConfigError
from asr.support.storage.atomic import atomic_file, write_text

_LIST = ".asr-run.json"
_FORMAT = 1


def claim(folder: Path, names: Iterable[str]) -> set[str]:
    """Reserve these relative paths in `folder`, refusing any existing file that no run made.

    Returns all the paths that are now the toolkit's. They are listed before they are written, so
    a run that is killed leaves nothing that the next would refuse to replace.
    """
    ours = _listed(folder)
    names = set(names)
    if folder.exists() and not folder.is_dir():
        raise ConfigError(f"{folder}: is a file; give --out a folder")
    for name in sorted(names - ours):
        path = folder / name
        if path.exists() or path.is_symlink():
            raise ConfigError(f"{path}: not made by `asr run`; move it, or choose another --out")
    _write_list(folder, ours | names)
    return ours | names


def replace_files(folder: Path, files: Mapping[str, str | bytes | Path]) -> None:
    """Write each file, from its contents or as a copy, and remove those left by an earlier run."""
    ours = claim(folder, files)
    for name, contents in files.items():
        if isinstance(contents, str):
            write_text(folder / name, contents)
        else:
            with atomic_file(folder / name) as file:
                file.write(contents.read_bytes() if isinstance(contents, Path) else contents)
    for name in ours - files.keys():
        with suppress(OSError):
            (folder / name).unlink()
            for parent in Path(name).parents[:-1]:
                (folder / parent).rmdir()  # fails unless it is empty
    _write_list(folder, files)


def _listed(folder: Path) -> set[str]:
    try:
        names = set(json.loads((folder / _LIST).read_bytes())["files"])
        return {name for name in names if folder.resolve() in (folder / name).resolve().parents}
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _write_list(folder: Path, names: Iterable[str]) -> None:
    write_text(folder / _LIST, json.dumps({"format": _FORMAT, "files": sorted(names)}, indent=1))
