"""Finding an encoder's weights, in a folder or on the Hugging Face hub.

Only two files are ever fetched or read, one of JSON and one of plain tensors, so no code can run.
"""

import functools
import hashlib
import json
import logging
import os
import re
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from asr.features.whisper.encoder import STRIDE, Encoder
from asr.support.errors import ConfigError, Unavailable

_SHAPE, _TENSORS = "config.json", "model.safetensors"
_HUB_NAME = re.compile(r"\w[\w.-]*/\w[\w.-]*")
_FILES = f"{_SHAPE} and {_TENSORS}"

_log, _lock = logging.getLogger(__name__), threading.Lock()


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
            found = _from_files(
                _fetch(name, _SHAPE, remedy), _fetch(name, _TENSORS, remedy), layers
            )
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


def _library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise Unavailable(
            "the whisper front end needs the extra 'whisper'; install 'digit-asr[whisper]'"
        ) from None


def _fetch(name: str, file: str, remedy: str) -> Path:
    """From the hub's cache if it is there, so that only the first use needs a network."""
    _library("safetensors")  # or the download would be for nothing
    hub, errors = _library("huggingface_hub"), _library("huggingface_hub.utils")
    try:
        if isinstance(cached := hub.try_to_load_from_cache(name, file), str):
            return Path(cached)
        if file == _TENSORS:
            _log.info("downloading %s from the Hugging Face hub; later runs reuse it", name)
        return Path(hub.hf_hub_download(name, file))
    except errors.LocalEntryNotFoundError:
        cause = "the hub cannot be reached, or refuses it"
    except (errors.RepositoryNotFoundError, errors.EntryNotFoundError, errors.HFValidationError):
        raise ConfigError(
            f"the encoder '{name}' is no folder, and the Hugging Face hub has no such model with "
            f"{_FILES}; check the name, or {remedy}"
        ) from None
    except Exception as error:  # the hub's versions raise those of different HTTP libraries
        cause = f"{type(error).__name__}: {error!s:.100}"
    raise Unavailable(
        f"the encoder '{name}' could not be downloaded ({cause}); try again with a network, or "
        + remedy
    )


def _from_folder(folder: Path, layers: int | None) -> Weights:
    folder = folder.expanduser().absolute()
    if not ((folder / _SHAPE).is_file() and (folder / _TENSORS).is_file()):
        raise ConfigError(f"{folder}: an encoder's folder needs {_FILES}, as on the hub")
    return _from_files(folder / _SHAPE, folder / _TENSORS, layers)


def _from_files(shape: Path, tensors: Path, layers: int | None) -> Weights:
    safetensors = _library("safetensors")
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
    with _library("safetensors").safe_open(tensor_file, "numpy") as file:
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
