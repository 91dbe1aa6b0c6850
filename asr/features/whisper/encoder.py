"""Whisper's encoder in ONNX Runtime. The graph is made once from published weights, and cached."""

import functools
import threading
from pathlib import Path

from asr.features.config import WhisperConfig
from asr.features.whisper.checkpoint import read_tensors
from asr.features.whisper.onnx_graph import INPUT, MODEL
from asr.features.whisper.published import published_digest
from asr.features.whisper.transformer import write_encoder
from asr.features.whisper.weights import is_folder, open_weights
from asr.support.arrays import Array
from asr.support.errors import AsrError, ConfigError, DataError
from asr.support.onnx_session import open_session
from asr.support.storage import cache
from asr.support.storage.scratch import temporary_folder

_lock = threading.Lock()


class Encoder:
    """The loaded ONNX graph in `folder`. `digest` is the hash of the weights it was made from."""

    def __init__(self, folder: Path, digest: str) -> None:
        try:
            self._session = open_session(folder / MODEL)
            self.digest = digest
        except AsrError:
            raise
        except Exception as error:  # ONNX Runtime's errors have no common class
            raise DataError(f"{folder}: damaged ({error!s:.100}); delete the folder") from None
        shape = self._session.get_modelmeta().custom_metadata_map
        self.width = int(shape["width"])
        self.bands = int(shape["bands"])
        self.layers = int(shape["layers"])

    def __call__(self, spectrogram: Array) -> Array:
        """Encode (frames, bands) as (frames / 2, width for each layer that is put out).

        Each layer's part of a row has mean 0 and variance 1.
        """
        return self._session.run(None, {INPUT: spectrogram})[0]


def open_encoder(config: WhisperConfig, digest: str | None = None) -> Encoder:
    """Open the encoder that `config` describes. Given a `digest`, its weights must match that.

    Without one, a known encoder on the hub must have its published weights.
    """
    if digest is None and not is_folder(config.encoder):
        digest = published_digest(config.encoder, config.layer)
    if digest is None or is_folder(config.encoder):
        digest = open_weights(config.encoder, config.layer, digest).digest
    own = WhisperConfig(**config.model_dump(include=set(WhisperConfig.model_fields)))
    with _lock:  # threads share one copy
        return _open(own, digest, cache.default_cache_folder())


@functools.lru_cache(maxsize=2)
def _open(config: WhisperConfig, digest: str, cache_folder: Path) -> Encoder:
    def write(folder: Path) -> None:
        weights = open_weights(config.encoder, config.layer, digest)
        last = weights.layers
        if max(config.earlier_layers, default=0) >= last:
            raise ConfigError(f"features.earlier_layers: each must be below features.layer, {last}")
        tensors = read_tensors(weights.shards, last)
        write_encoder(folder, tensors, last, weights.heads, config)

    settings = config.earlier_layers, config.virtual_padding, config.precision
    key = cache.digest(digest, settings, cache.code_digest("features/whisper"))
    try:
        folder = cache.StageCache(cache_folder).get_checked("encoders", key, write)
    except DataError:  # the cache cannot be written
        with temporary_folder() as folder:
            write(folder)
            return Encoder(folder, digest)
    return Encoder(folder, digest)
