"""Finding an encoder's weights, in a folder or on the Hugging Face hub."""

import functools
import hashlib
import logging
import os
import re
import threading
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from asr.features.whisper.checkpoint import (
    INDEX,
    SHAPE,
    TENSORS,
    Checkpoint,
    DamagedFile,
    check_shapes,
    read_json,
    read_tensors,
)
from asr.features.whisper.published import PUBLISHED, published_digest, usual_layers
from asr.support.errors import ConfigError, Unavailable
from asr.support.storage.hub import NotOnHub, fetch_from_hub, is_cached

_HUB_NAME = re.compile(r"\w[\w.-]*/\w[\w.-]*")
_FILES = f"{SHAPE} and {TENSORS}"

_lock = threading.Lock()
_log = logging.getLogger(__name__)


class Weights(NamedTuple):
    """An encoder's files, its size, and a hash of the tensors of its first `layers` layers."""

    shards: tuple[Path, ...]
    layers: int
    heads: int
    digest: str


def is_folder(name: str) -> bool:
    """Say whether `name` means a local folder, and not a model on the hub."""
    return not _HUB_NAME.fullmatch(name) or Path(name).is_dir()


def open_weights(name: str, layers: int | None, digest: str | None = None) -> Weights:
    """Find or download the weights of the encoder `name`, and check and hash them.

    Only the first `layers` layers count, or by default three quarters of them.

    Given a `digest` they must match it, and a folder in `ASR_ENCODERS` may stand in for `name`.
    """
    with _lock:  # threads share one download
        copy = _local_copy(layers, digest) if digest else None
        if copy is not None:
            return copy
        setting = "ASR_ENCODERS" if digest else "features.encoder"
        remedy = f"name a folder with its {_FILES} in {setting}"
        if not is_folder(name):
            found = _from_hub(name, layers, digest, remedy)
        elif Path(name).expanduser().is_dir():
            found = _from_folder(Path(name), layers)
        else:
            raise ConfigError(
                f"the encoder '{name}' is neither a folder nor a name on the Hugging Face hub, "
                f"such as openai/whisper-tiny; {remedy}"
            )
    if digest in (None, found.digest):
        return found
    if digest == published_digest(name, layers):
        raise Unavailable(
            f"{found.shards[0].resolve()}: not the published weights of '{name}', so it is damaged "
            f"or of another revision; try again with a network, or find the original and {remedy}"
        )
    raise ConfigError(
        f"the encoder '{name}' has other weights than this model was trained with; train the "
        f"model again, or find the original and {remedy}"
    )


def _local_copy(layers: int | None, digest: str) -> Weights | None:
    """Find the weights with this `digest` among the folders in `ASR_ENCODERS`."""
    folders = os.environ.get("ASR_ENCODERS", "").split(os.pathsep)
    for folder in filter(None, folders):
        with suppress(ConfigError):
            found = _from_folder(Path(folder), layers)
            if found.digest == digest:
                return found
    return None


def _from_hub(name: str, layers: int | None, digest: str | None, remedy: str) -> Weights:
    """Fetch weights from the hub, anew if a cached file is damaged or is not the pinned one."""
    revision = PUBLISHED[name].revision if name in PUBLISHED else None

    def read(afresh: Collection[str] = ()) -> Weights:
        def file(own: str) -> Path:
            return fetch_from_hub(name, own, remedy, revision, own in afresh)

        try:
            return _opened(Checkpoint.find(file, is_cached(name, INDEX)), layers)
        except NotOnHub as error:
            with suppress(NotOnHub):
                return _opened(Checkpoint.find(file, is_sharded=True), layers)
            raise error

    try:
        found = read()
    except DamagedFile as damage:
        _log.warning("%s is damaged, so it is downloaded again", damage.path)
        with suppress(Unavailable):
            return read(afresh=[damage.path.name])
        raise
    if revision and digest not in (None, found.digest):
        with suppress(Unavailable):
            return read(afresh=[SHAPE, TENSORS])
    return found


def _from_folder(folder: Path, layers: int | None) -> Weights:
    folder = folder.expanduser().absolute()

    def file(name: str) -> Path:
        if not (folder / name).is_file():
            needed = _FILES if name in (SHAPE, TENSORS) else name
            raise ConfigError(f"{folder}: an encoder's folder needs {needed}, as on the hub")
        return folder / name

    is_sharded = (folder / INDEX).is_file() and not (folder / TENSORS).is_file()
    return _opened(Checkpoint.find(file, is_sharded), layers)


def _opened(checkpoint: Checkpoint, layers: int | None) -> Weights:
    try:
        statuses = [path.stat() for path in (checkpoint.shape, *checkpoint.shards)]
        versions = tuple((status.st_mtime_ns, status.st_size) for status in statuses)
        return _read(checkpoint, layers, versions)
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise ConfigError(
            f"{checkpoint.shape.parent}: not Whisper's weights, or damaged ones "
            f"({type(error).__name__}: {error!s:.100})"
        ) from None


@functools.lru_cache(maxsize=2)
def _read(checkpoint: Checkpoint, layers: int | None, versions: object) -> Weights:
    """Check and hash a checkpoint. `versions` only makes a changed file miss the cache."""
    shape = read_json(checkpoint.shape)
    depth = int(shape["encoder_layers"])
    heads = max(1, int(shape["encoder_attention_heads"]))
    layers = layers or usual_layers(depth)
    if layers > depth:
        raise ConfigError(f"features.layer: at most {depth} for this encoder")
    tensors = read_tensors(checkpoint.shards, layers)
    content = hashlib.sha256(f"{heads} heads".encode())
    for tensor in tensors.values():
        content.update(tensor.data)
    check_shapes(tensors, layers, heads)
    return Weights(checkpoint.shards, layers, heads, content.hexdigest())
