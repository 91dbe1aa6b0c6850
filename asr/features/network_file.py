"""Finding the network that a config names. Networks are kept in model files."""

import functools
from pathlib import Path

from asr.features.network import Network
from asr.support.errors import ConfigError, DataError
from asr.support.model_file import MALFORMED, damaged, read_model_file
from asr.support.shipped import BUNDLED_MODEL


def open_network(path: Path | None) -> Network:
    """The network of a model file, or else the shipped one, which is the bundled model's."""
    path = BUNDLED_MODEL if path is None else path.expanduser()
    try:
        status = path.stat()
    except OSError as error:
        raise DataError(f"features.network: {path}: {error.strerror}; check the path") from None
    return _read(path.absolute(), status.st_mtime_ns, status.st_size)


@functools.lru_cache(maxsize=4)
def _read(path: Path, *version: int) -> Network:
    try:
        network = Network.from_arrays(read_model_file(path)[1])
    except MALFORMED as error:
        raise damaged(path, error) from None
    if network is None:
        raise ConfigError(
            f"features.network: {path} holds no network; name a model with the neural front end"
        )
    return network
