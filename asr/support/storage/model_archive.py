"""The model file: a ZIP archive of `model.json` and one `.npy` array for each parameter.

Nothing in it is pickled, so opening one runs no code. docs/models.md describes the format.
"""

import io
import json
import math
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import DataError
from asr.support.storage.atomic import atomic_file

FORMAT_NAME = "digit-asr model"
FORMAT_VERSION = 5
# What reading a header or arrays of the wrong kind can raise.
MALFORMED = (ValueError, KeyError, TypeError, IndexError, AttributeError, OverflowError)
_HEADER = "model.json"


def write_model_file(path: str | Path, header: dict[str, Any], arrays: dict[str, Array]) -> None:
    """Write a model's header and arrays atomically. The same model always gives the same bytes."""
    stamp = {"format": FORMAT_NAME, "format_version": FORMAT_VERSION}
    members = {_HEADER: json.dumps(stamp | header, indent=1, ensure_ascii=False).encode()}
    for name, array in arrays.items():
        buffer = io.BytesIO()
        np.save(buffer, np.asarray(array, order="C"), allow_pickle=False)
        members[f"{name}.npy"] = buffer.getvalue()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
    with atomic_file(path) as file:
        file.write(packed.getvalue())


def read_model_file(path: Path) -> tuple[dict[str, Any], dict[str, Array]]:
    """Read a model file's header and arrays, checking that the arrays hold finite numbers."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.MODEL_BYTES:
                raise DataError(
                    f"{path}: unpacks to over {limits.MODEL_BYTES >> 20} MB, the limit for a model"
                )
            header = _check_header(path, json.loads(_unpack(archive, _HEADER)))
            arrays = {}
            for name in archive.namelist():
                if name.endswith(".npy"):
                    arrays[name.removesuffix(".npy")] = _parse_array(_unpack(archive, name))
            return header, arrays
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise DataError(f"{path}: {error.strerror}; give the path of a model file") from None
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, *MALFORMED) as error:
        raise damaged(path, error) from None


def damaged(path: Path, cause: object) -> DataError:
    """Build the error for a file that is not a model, or is a damaged one."""
    return DataError(
        f"{path}: not a model, or a damaged one ({cause!s:.120}); copy or train it again"
    )


def _unpack(archive: zipfile.ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is compressed in an unknown way")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)  # never more than was declared


def _check_header(path: Path, header: dict[str, Any]) -> dict[str, Any]:
    if header["format"] != FORMAT_NAME or header["format_version"] < 1:
        raise ValueError("its header is not a model's")
    if header["format_version"] > FORMAT_VERSION:
        raise DataError(
            f"{path}: a model of format {header['format_version']}, newer than the format "
            f"{FORMAT_VERSION} that this version reads; upgrade digit-asr"
        )
    return header


def _parse_array(content: bytes) -> Array:
    """Parse .npy bytes as `np.load` does, but so that a false shape cannot allocate anything."""
    file = io.BytesIO(content)
    np.lib.format.read_magic(file)
    shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(file)
    if dtype.kind not in "biuf":
        raise ValueError(f"an array holds {dtype}, not numbers")
    values = np.frombuffer(content, dtype, math.prod(shape), file.tell())
    if not np.isfinite(values).all():
        raise ValueError("an array holds values that are not finite")
    values = values.reshape(shape, order="F" if fortran_order else "C")
    return np.array(values, dtype.newbyteorder("="), order="C")
