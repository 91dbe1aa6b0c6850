"""Writing feature matrices, (frames, dimensions), as float32 in NumPy, Kaldi and HTK files.

Archives are written as the matrices arrive, so a corpus need not fit in memory.
"""

import io
import struct
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from asr.corpus.words import clean_id
from asr.corpus.writing.file_names import file_names
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError
from asr.support.storage.atomic import atomic_file

Matrices = Iterable[tuple[str, Array]]

_HTK_USER = 9  # the columns are not in the order of any of HTK's own kinds
_HTK_TICKS_PER_SECOND = 10_000_000
_HTK_MOST_DIMENSIONS = 8191


def require_distinct(ids: Iterable[str]) -> None:
    """Raise a DataError if two IDs would share an archive key, since one would hide the other."""
    seen: set[str] = set()
    for id in ids:
        key = clean_id(id)
        if key in seen:
            raise DataError(f"duplicate ID '{id}'; give each input once, or export them apart")
        seen.add(key)


def paths_in(folder: Path, ids: Sequence[str], suffix: str) -> dict[str, Path]:
    """Map each utterance ID to the path of a file of its own in `folder`."""
    return {id: folder / name for id, name in file_names(ids, suffix).items()}


def write_npy(path: Path, values: Array) -> None:
    """Write one feature matrix as a NumPy .npy file."""
    with atomic_file(path) as file:
        file.write(_npy_bytes(values))


def write_npz(path: Path, matrices: Matrices) -> None:
    """Write a NumPy .npz archive, in which `numpy.load` finds each matrix under its ID."""
    with atomic_file(path) as file, zipfile.ZipFile(file, "w") as archive:
        for id, values in matrices:
            name = id.encode("utf-8", "backslashreplace").decode()
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), _npy_bytes(values))


def index_path(archive: Path) -> Path:
    """Return the path of the .scp index that goes with a Kaldi archive."""
    return archive.with_suffix(".scp")


def write_ark(path: Path, matrices: Matrices) -> None:
    """Write a binary Kaldi archive, and beside it the .scp index of each matrix's offset."""
    import kaldiio

    offset = 0
    with atomic_file(index_path(path)) as index, atomic_file(path) as archive:
        for id, values in matrices:
            key = f"{clean_id(id)} ".encode("utf-8", "surrogateescape")
            matrix = io.BytesIO()
            kaldiio.save_mat(matrix, np.asarray(values, np.float32))
            index.write(b"%s%s:%d\n" % (key, bytes(path.absolute()), offset + len(key)))
            offset += archive.write(key + matrix.getvalue())
        # The two files cannot be replaced at once, and an old index would misread the new archive.
        archive.flush()
        index.flush()
        stale = index_path(path).resolve()
        if stale.is_file():
            stale.unlink()


def write_htk(path: Path, values: Array, hop_seconds: float) -> None:
    """Write one feature matrix as a big-endian HTK parameter file of the kind USER."""
    frames, dimensions = values.shape
    if dimensions > _HTK_MOST_DIMENSIONS:
        raise ConfigError(f"HTK files hold at most {_HTK_MOST_DIMENSIONS} values a frame; use npy")
    period = round(hop_seconds * _HTK_TICKS_PER_SECOND)
    with atomic_file(path) as file:
        file.write(struct.pack(">iihh", frames, period, 4 * dimensions, _HTK_USER))
        file.write(values.astype(">f4").tobytes())


def _npy_bytes(values: Array) -> bytes:
    """Serialise a matrix as .npy in memory, since NumPy writes directly only to a seekable file."""
    buffer = io.BytesIO()
    np.save(buffer, np.asarray(values, np.float32), allow_pickle=False)
    return buffer.getvalue()
