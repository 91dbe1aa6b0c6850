"""Feature matrices, (frames, dimensions), as float32 in NumPy, Kaldi and HTK files.

Archives are written as the matrices arrive, so a corpus need not fit in memory.
"""

import io
import struct
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from asr.corpus.words import clean_id
from asr.exchange.file_names import file_names
from asr.storage.atomic import atomic_file
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError

Matrices = Iterable[tuple[str, Array]]

_HTK_USER = 9  # the columns are not in the order of any of HTK's own kinds
_HTK_TICKS_PER_SECOND = 10_000_000
_HTK_MOST_DIMENSIONS = 8191


def require_distinct(ids: Iterable[str]) -> None:
    """Refuse IDs that would share a key, since one matrix would hide the other."""
    seen: set[str] = set()
    for id in ids:
        if (key := clean_id(id)) in seen:
            raise DataError(f"duplicate ID '{id}'; give each input once, or export them apart")
        seen.add(key)


def paths_in(folder: Path, ids: Sequence[str], suffix: str) -> dict[str, Path]:
    """Each utterance's own file in `folder`."""
    return {id: folder / name for id, name in file_names(ids, suffix).items()}


def write_npy(path: Path, values: Array) -> None:
    with atomic_file(path) as file:
        file.write(_npy_bytes(values))


def write_npz(path: Path, matrices: Matrices) -> None:
    """An archive in which `numpy.load` finds each matrix under its ID."""
    with atomic_file(path) as file, zipfile.ZipFile(file, "w") as archive:
        for id, values in matrices:
            name = id.encode("utf-8", "backslashreplace").decode()
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), _npy_bytes(values))


def index_path(archive: Path) -> Path:
    """The .scp file that goes with a Kaldi archive."""
    return archive.with_suffix(".scp")


def write_ark(path: Path, matrices: Matrices) -> None:
    """A binary Kaldi archive, and beside it the index that gives each matrix's place."""
    import kaldiio

    offset = 0
    with atomic_file(index_path(path)) as index, atomic_file(path) as archive:
        for id, values in matrices:
            key, matrix = f"{clean_id(id)} ".encode("utf-8", "surrogateescape"), io.BytesIO()
            kaldiio.save_mat(matrix, np.asarray(values, np.float32))
            index.write(b"%s%s:%d\n" % (key, bytes(path.absolute()), offset + len(key)))
            offset += archive.write(key + matrix.getvalue())
        # The two files cannot be replaced at once, and an old index would misread the new archive.
        archive.flush()
        index.flush()
        if (stale := index_path(path).resolve()).is_file():
            stale.unlink()


def write_htk(path: Path, values: Array, hop_seconds: float) -> None:
    """A big-endian HTK parameter file of the kind USER."""
    frames, dimensions = values.shape
    if dimensions > _HTK_MOST_DIMENSIONS:
        raise ConfigError(f"HTK files hold at most {_HTK_MOST_DIMENSIONS} values a frame; use npy")
    period = round(hop_seconds * _HTK_TICKS_PER_SECOND)
    with atomic_file(path) as file:
        file.write(struct.pack(">iihh", frames, period, 4 * dimensions, _HTK_USER))
        file.write(values.astype(">f4").tobytes())


def _npy_bytes(values: Array) -> bytes:
    """Made in memory, because NumPy writes straight to a file only if it can seek in it."""
    buffer = io.BytesIO()
    np.save(buffer, np.asarray(values, np.float32), allow_pickle=False)
    return buffer.getvalue()
