"""The neural front end's extractor. Its weights are kept in model files."""

import functools
from pathlib import Path
from typing import Self

import numpy as np

from asr.audio.live_resampler import LiveResampler
from asr.features.config import NetworkConfig
from asr.features.extractor import Extractor, ExtractorStream, Features, Saved, join_features
from asr.features.network.log_mel import FRAME, HOP, RATE
from asr.features.network.model import Network, NetworkStream
from asr.features.normalization import NATS_PER_DB
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError
from asr.support.shipped import SMALL_MODEL
from asr.support.storage.model_archive import MALFORMED, damaged, read_model_file

_BLOCK_SAMPLES = 512 * HOP  # small enough to stay in cache, however long the recording


class NetworkExtractor(Extractor[NetworkConfig]):
    """The extractor that runs the causal network: the one given, or else the one in its config."""

    config_type = NetworkConfig
    fixed_hop_ms = 1000 * HOP / RATE
    can_stream = True
    keeps_silence = True
    is_normalized = True
    needs_loading = True
    can_be_pretrained = True
    caveat = (
        "The network in {rows} was pretrained on other speech, and the figures hold only if that "
        "had none of the test speakers."
    )

    def __init__(self, config: NetworkConfig, network: Network | None = None) -> None:
        super().__init__(config)
        self._network = network

    @property
    def network(self) -> Network:
        """The network, which is read on first use."""
        if self._network is None:
            self._network = _open_network(self.config.network)
        return self._network

    @property
    def dimensions(self) -> int:
        return self.network.dimensions

    @property
    def words(self) -> tuple[str, ...]:
        return self.network.words

    @property
    def digest(self) -> str:
        return self.network.digest

    def extract(self, samples: Array) -> Features:
        samples = LiveResampler(self.config.sample_rate, RATE).feed(samples, last=True)
        if len(samples) < FRAME:
            samples = np.pad(samples, (0, FRAME - len(samples)), "edge")
        stream = NetworkStream(self.network)
        blocks = []
        for first in range(0, len(samples), _BLOCK_SAMPLES):
            end = first + _BLOCK_SAMPLES
            blocks.append(stream.feed(samples[first:end], last=end >= len(samples)))
        values, energies, posteriors = join_features(blocks)
        if not np.isfinite(energies.sum()):
            raise DataError("the samples are too large for the neural front end; scale them to 1")
        return Features(values, (energies - energies.max()) / NATS_PER_DB, posteriors)

    def stream(self) -> ExtractorStream:
        return NetworkStream(self.network, self.config.sample_rate)

    def load(self) -> Self:
        self._network = self.network
        return self

    def save(self) -> Saved:
        # A shared model should not tell where it was made.
        source = self.config.network.name if self.config.network else None
        return Saved(arrays=self.network.to_arrays(), settings={"network": source})

    @classmethod
    def restore(cls, config: NetworkConfig, saved: Saved) -> Self:
        network = Network.from_arrays(saved.arrays)
        if network is None:
            raise ValueError("it lacks its network")
        return cls(config, network)


def _open_network(path: Path | None) -> Network:
    """Read the network of the model file at `path`, or else that of `english-digits`."""
    path = SMALL_MODEL if path is None else path.expanduser()
    try:
        status = path.stat()
    except OSError as error:
        raise DataError(f"features.network: {path}: {error.strerror}; check the path") from None
    return _read(path.absolute(), status.st_mtime_ns, status.st_size)


@functools.lru_cache(maxsize=4)
def _read(path: Path, *version: int) -> Network:
    """Read a model file's network. `version` only makes a changed file miss the cache."""
    try:
        _, arrays = read_model_file(path)
        network = Network.from_arrays(arrays)
    except MALFORMED as error:
        raise damaged(path, error) from None
    if network is None:
        raise ConfigError(
            f"features.network: {path} holds no network; name a model with the neural front end"
        )
    return network
