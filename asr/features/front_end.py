"""The chain from samples to feature vectors."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from asr.audio.live_resampler import LiveResampler
from asr.audio.resample import resample
from asr.features import log_mel
from asr.features.config import FeatureConfig
from asr.features.dynamics import append_deltas
from asr.features.framing import condition, count_frames, windowed_frames
from asr.features.lda import lda_input
from asr.features.network import Network, NetworkStream
from asr.features.network_file import open_network
from asr.features.normalization import (
    NATS_PER_DB,
    are_finite,
    frame_levels,
    normalized,
    speech_frames,
)
from asr.features.registry import analysis_digest, find_analysis, is_neural
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError

_BLOCK_FRAMES = 512  # small enough to stay in cache, however long the recording


class Features(NamedTuple):
    """`values` is (frames, dimensions); `levels` is (frames,), in dB against the loudest frame.

    Only the neural front end gives `votes`, (frames, 2 + its words): see features/network.py.
    """

    values: Array
    levels: Array
    votes: Array | None = None

    def take(self, rows: Array | slice) -> "Features":
        """Some of the frames."""
        votes = None if self.votes is None else self.votes[rows]
        return Features(self.values[rows], self.levels[rows], votes)


def join_features(parts: Sequence[Features]) -> Features:
    """The frames of `parts`, one after another."""
    values, levels, votes = zip(*parts, strict=True)
    joined_votes = None if votes[0] is None else np.concatenate(votes)
    return Features(np.concatenate(values), np.concatenate(levels), joined_votes)


class FrontEnd:
    """Frames, an analysis, mean subtraction, energy, derivatives and, once learned, LDA.

    A `network` takes the place of all before the derivatives. If none is given, the neural front
    end has the one that its config names.
    """

    def __init__(
        self, config: FeatureConfig, projection: Array | None = None, network: Network | None = None
    ) -> None:
        self.config, self.projection, self.network = config, projection, network
        if network is None and not is_neural(config.kind):
            self._analyse = find_analysis(config.kind)
            self._window = np.hamming(config.frame_samples).astype(np.float32)
        elif config.hop_ms != 10:
            raise ConfigError("features.hop_ms: the neural front end has a hop of 10; set that")
        elif network is None:
            self.network = open_network(config.network)

    def __reduce__(self) -> tuple[Any, ...]:
        return FrontEnd, (self.config, self.projection, self.network)

    @property
    def is_causal(self) -> bool:
        """Whether a frame is free of the whole recording's mean and peak."""
        return self.network is not None

    @property
    def digest(self) -> str:
        """A hash of what the output depends on beside the config: weights, or a user's code."""
        return self.network.digest if self.network else analysis_digest(self.config)

    def with_projection(self, projection: Array | None) -> "FrontEnd":
        return FrontEnd(self.config, projection, self.network)

    def extract(self, samples: Array, rate: int) -> Features:
        """Features of mono `samples` at `rate` Hz, as float32."""
        config = self.config
        if self.network:
            samples = LiveResampler(rate, config.sample_rate).feed(samples, last=True)
        else:
            samples = resample(samples, rate, config.sample_rate)
        if len(samples) < config.frame_samples:
            raise DataError(f"the audio is shorter than one {config.frame_ms:g} ms frame")
        return self.finish(
            self._run(self.network, samples) if self.network else self._analysed(samples)
        )

    def finish(self, static: Features) -> Features:
        """The steps that look across frames: derivatives, and the projection."""
        config, values = self.config, static.values
        if config.deltas:
            values = append_deltas(values, config.deltas, config.delta_window)
        return Features(self.project(values), static.levels, static.votes)

    def project(self, values: Array) -> Array:
        """The last step alone, for features that were extracted before it was learned."""
        if self.projection is None:
            return values
        return lda_input(values, self.config) @ self._matrix

    @cached_property
    def _matrix(self) -> Array:
        assert self.projection is not None
        return self.projection.T.astype(np.float32)

    def dimensions(self) -> int:
        """The length of a feature vector, found by trying the chain on a moment of noise."""
        noise = np.random.default_rng(0).standard_normal(2 * self.config.frame_samples, np.float32)
        return self.extract(noise, self.config.sample_rate).values.shape[1]

    def _run(self, network: Network, samples: Array) -> Features:
        samples = LiveResampler(self.config.sample_rate, log_mel.RATE).feed(samples, last=True)
        if len(samples) < log_mel.FRAME:
            samples = np.pad(samples, (0, log_mel.FRAME - len(samples)), "edge")
        stream, size = NetworkStream(network), _BLOCK_FRAMES * log_mel.HOP
        blocks = [
            stream.feed(samples[first : first + size], last=first + size >= len(samples))
            for first in range(0, len(samples), size)
        ]
        values, votes, energies = map(np.concatenate, zip(*blocks, strict=True))
        if not np.isfinite(energies.sum()):
            raise DataError("the samples are too large for the neural front end; scale them to 1")
        return Features(values, (energies - energies.max()) / NATS_PER_DB, votes)

    def _analysed(self, samples: Array) -> Features:
        config = self.config
        static, energies = self._analyse_frames(samples)
        levels = frame_levels(energies)
        counted = speech_frames(levels) if config.cms_frames == "speech" else None
        prior = config.cms_prior if config.cms else np.inf
        floor_db = config.energy_floor_db
        return Features(normalized(static, levels, counted, prior, config.energy, floor_db), levels)

    def _analyse_frames(self, samples: Array) -> tuple[Array, Array]:
        config, hop = self.config, self.config.hop_samples
        count = count_frames(len(samples), len(self._window), hop)
        signal = condition(np.ascontiguousarray(samples, np.float32), config.preemphasis)
        blocks, energies = [], []
        for first in range(0, count, _BLOCK_FRAMES):
            size = min(_BLOCK_FRAMES, count - first)
            frames, energy = windowed_frames(signal[first * hop :], self._window, hop, size)
            block = np.ascontiguousarray(self._analyse(frames, config), np.float32)
            if block.ndim != 2 or len(block) != size:
                raise ConfigError(
                    f"the front end '{config.kind}' must return (frames, coefficients), but gave "
                    f"the shape {block.shape} for {size} frames"
                )
            blocks.append(block)
            energies.append(energy)
        static = _joined(blocks)
        if not are_finite(static):
            raise DataError(f"the front end '{config.kind}' gave values that are not finite")
        return static, _joined(energies)


def _joined(blocks: list[Array]) -> Array:
    return blocks[0] if len(blocks) == 1 else np.concatenate(blocks)
