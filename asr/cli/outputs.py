"""Checking and opening output paths. One that is unusable or holds user data is refused early."""

import os
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from asr.cli import console
from asr.corpus.layouts.reading import is_audio, named_as_audio
from asr.support.errors import ConfigError
from asr.support.storage.atomic import atomic_file
from asr.support.storage.scratch import draft_path

_KALDI_LISTS = ("wav.scp", "text", "segments", "utt2spk", "spk2utt")
_MANIFESTS = ("manifest", "metadata")


def check_model_output(path: Path) -> None:
    """Refuse a path that cannot be written, or that holds anything but a model."""
    _check_file(path)
    if _has_contents(path) and not _is_model(path):
        raise ConfigError(f"{path}: exists, and is not a model file; move it, or change --out")


def check_output(path: Path, inputs: Iterable[str | None]) -> None:
    """Refuse a path that cannot be written, or that holds an input, a corpus or a model."""
    _check_file(path)
    if not _has_contents(path):
        return
    held = _protected_contents(path, [Path(name) for name in inputs if name])
    if held:
        raise ConfigError(f"{path}: is {held}, which the output would replace; change --out")


def check_output_folder(folder: Path) -> None:
    """Refuse a folder that cannot be made or written in."""
    _probe(folder, folder)


@contextmanager
def text_output(path: Path | None) -> Iterator[Callable[[str], object]]:
    """Yield a function that writes to standard output, or to a file that appears once whole."""
    if path is None:
        yield console.write
    else:
        with atomic_file(path) as file:
            yield lambda text: file.write(text.encode("utf-8", "surrogateescape"))


def named_file(out: Path | None) -> Path | None:
    """Return the path of `--out`, or None if it is absent or "-", which is standard output."""
    return None if str(out) == "-" else out


def _check_file(path: Path) -> None:
    if str(path) == "-":
        raise ConfigError("this output cannot go to standard output; give --out a file name")
    try:
        if path.is_dir():
            raise ConfigError(f"{path}: is a folder; give --out a file name")
        if path.is_file() and not os.access(path, os.W_OK):
            raise ConfigError(f"{path}: is read-only; change --out")
        if path.is_file() or not path.exists():  # a device or a pipe is written in place
            _probe(path.resolve().parent, path)
    except (OSError, RuntimeError) as error:  # the latter is a loop of links
        raise _unwritable(path, error) from None


def _probe(folder: Path, name: Path) -> None:
    """Test for write access by making a file in the deepest part of `folder` that exists."""
    try:
        nearest = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        if not nearest.is_dir():
            raise ConfigError(f"{nearest}: is a file, where a folder is needed; change --out")
        draft = draft_path(nearest / "probe")
        draft.touch()
        draft.unlink()
    except OSError as error:
        raise _unwritable(name, error) from None


def _unwritable(path: Path, error: Exception) -> ConfigError:
    return ConfigError(f"{path}: cannot write ({getattr(error, 'strerror', error)}); change --out")


def _has_contents(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _is_model(path: Path) -> bool:
    """Return whether a file is a model of any version, as one that is too new may be retrained."""
    with suppress(OSError, ValueError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return "model.json" in archive.namelist()
    return False


def _protected_contents(path: Path, inputs: list[Path]) -> str | None:
    if any(_same(path, each) for each in inputs):
        return "an input"
    if path.name in _KALDI_LISTS and (path.parent / "wav.scp").is_file():
        return "part of a Kaldi data directory"
    if path.stem in _MANIFESTS and any(_same(path.parent, each) for each in inputs):
        return "an input's manifest"
    if named_as_audio(path.name) or is_audio(path):
        return "a recording"
    return "a model" if _is_model(path) else None


def _same(first: Path, second: Path) -> bool:
    with suppress(OSError):
        return first.samefile(second)
    return False
