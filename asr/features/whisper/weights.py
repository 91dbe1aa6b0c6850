"""Finding an encoder's weights, in a folder or on the Hugging Face hub.

Only two files are ever fetched or read, one of JSON and one of plain tensors, so no code can run.
"""

import functools
import hashlib
import json
import os
import re
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from asr.features.whisper.encoder import STRIDE, Encoder
from asr.storage.hub import fetch_from_hub, import_extra
from asr.support.errors import ConfigError

_SHAPE, _TENSORS = "config.json", "model.safetensors"
_HUB_NAME = re.compile(r"\w[\w.-]*/\w[\w.-]*")
_FILES = f"{_SHAPE} and {_TENSORS}"

_lock = threading.Lock()


class Weights(NamedTuple):
    """`digest` is a hash of the tensors that `encoder` uses."""

    encoder: Encoder
    digest: str


def is_folder(name: str) -> bool:
    """Whether `name` means a folder here, and not a model on the hub."""
    return not _HUB_NAME.fullmatch(name) or Path(name).is_dir()


def open_weights(name: str, layers: int | None, digest: str | None = None) -> Weights:
    """The first `layers` layers of the encoder `name`, or else three quarters of them.

    Given a `digest` they must match it, and a folder in `ASR_ENCODERS` may stand in for `name`.
    """
    with _lock:  # threads share one download, and one copy
        for copy in os.environ.get("ASR_ENCODERS", "").split(os.pathsep) if digest else ():
            with suppress(ConfigError):
                if copy and (found := _from_folder(Path(copy), layers)).digest == digest:
                    return found
        setting = "ASR_ENCODERS" if digest else "features.encoder"
        remedy = f"name a folder with its {_FILES} in {setting}"
        if not is_folder(name):
            _safetensors()  # or the download would be for nothing
            shape, tensors = (fetch_from_hub(name, file, remedy) for file in (_SHAPE, _TENSORS))
            found = _from_files(shape, tensors, layers)
        elif Path(name).expanduser().is_dir():
            found = _from_folder(Path(name), layers)
        else:
            raise ConfigError(
                f"the encoder '{name}' is neither a folder nor a name on the Hugging Face hub, "
                f"such as openai/whisper-tiny; {remedy}"
            )
    if digest not in (None, found.digest):
        raise ConfigError(
            f"the encoder '{name}' has other weights than this model was trained with; train the "
            f"model again, or find the original and {remedy}"
        )
    return found


def _safetensors() -> Any:
    return import_extra("safetensors", "whisper", "the whisper front end")


def _from_folder(folder: Path, layers: int | None) -> Weights:
    folder = folder.expanduser().absolute()
    if not ((folder / _SHAPE).is_file() and (folder / _TENSORS).is_file()):
        raise ConfigError(f"{folder}: an encoder's folder needs {_FILES}, as on the hub")
    return _from_files(folder / _SHAPE, folder / _TENSORS, layers)


def _from_files(shape: Path, tensors: Path, layers: int | None) -> Weights:
    safetensors = _safetensors()
    try:
        versions = [(each.stat().st_mtime_ns, each.stat().st_size) for each in (shape, tensors)]
        return _read(shape, tensors, layers, *versions)
    except (safetensors.SafetensorError, OSError, ValueError, LookupError, TypeError) as error:
        raise ConfigError(
            f"{tensors.parent}: not Whisper's weights in float32 or float16, or damaged ones "
            f"({type(error).__name__}: {error!s:.100}); delete them, and get them again"
        ) from None


@functools.lru_cache(maxsize=2)
def _read(shape_file: Path, tensor_file: Path, layers: int | None, *versions: object) -> Weights:
    shape = json.loads(shape_file.read_bytes())
    depth, heads = int(shape["encoder_layers"]), max(1, int(shape["encoder_attention_heads"]))
    if (layers := layers or max(1, 3 * depth // 4)) > depth:
        raise ConfigError(f"features.layer: at most {depth} for this encoder")
    tensors, content = {}, hashlib.sha256(f"{heads} heads".encode())
    with _safetensors().safe_open(tensor_file, "numpy") as file:
        for key in sorted(file.keys()):
            used = re.fullmatch(r"(?:model\.)?encoder\.((?:conv|embed|layers\.(\d+)).*)", key)
            if used and int(used[2] or 0) < layers:
                tensors[used[1]] = tensor = file.get_tensor(key).astype("<f4", copy=False)
                content.update(tensor)
                if not np.isfinite(tensor).all():
                    raise ValueError(f"{key} is not finite")
    encoder = Encoder(tensors, layers, heads)
    encoder(np.zeros((STRIDE, encoder.bands), np.float32))  # fails if the shapes do not fit
    return Weights(encoder, content.hexdigest())
