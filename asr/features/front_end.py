"""The chain from samples to feature vectors."""

from typing import NamedTuple

import numpy as np

from asr.audio.resample import resample
from asr.features.config import FeatureConfig
from asr.features.dynamics import append_deltas
from asr.features.framing import condition, count_frames, windowed_frames
from asr.features.lda import lda_input
from asr.features.registry import find_analysis
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError

_BLOCK_FRAMES = 512  # small enough to stay in cache, however long the recording
_NATS_PER_DB = np.log(10) / 10


class Features(NamedTuple):
    """`values` is (frames, dimensions); `levels` is (frames,), in dB against the loudest frame."""

    values: Array
    levels: Array


class FrontEnd:
    """Frames, an analysis, mean subtraction, energy, derivatives and, once learned, LDA."""

    def __init__(self, config: FeatureConfig, projection: Array | None = None) -> None:
        self.config = config
        self.projection = projection
        self._analyse = find_analysis(config.kind)
        self._window = np.hamming(config.frame_samples).astype(np.float32)

    def __reduce__(self) -> tuple[type, tuple[FeatureConfig, Array | None]]:
        return FrontEnd, (self.config, self.projection)

    def extract(self, samples: Array, rate: int) -> Features:
        """Features of mono `samples` at `rate` Hz, as float32."""
        config = self.config
        static, energies = self._analyse_frames(resample(samples, rate, config.sample_rate))
        levels = 10 * np.log10(np.maximum(energies / max(energies.max(), 1e-20), 1e-15))
        if config.cms:
            counted = static[speech_frames(levels)] if config.cms_frames == "speech" else static
            # The prior spares a short recording, whose mean is mostly the words themselves.
            mean = counted.sum(axis=0, dtype=np.float64) / (len(counted) + config.cms_prior)
            static -= mean.astype(np.float32)
        if config.energy:
            energy = np.maximum(levels, -config.energy_floor_db) * _NATS_PER_DB
            static = np.concatenate([static, energy[:, None]], axis=1, dtype=np.float32)
        values = append_deltas(static, config.deltas, config.delta_window)
        return Features(self.project(values), levels)

    def project(self, values: Array) -> Array:
        """The last step alone, for features that were extracted before it was learned."""
        if self.projection is None:
            return values
        return lda_input(values, self.config) @ self.projection.T.astype(np.float32)

    def dimensions(self) -> int:
        """The length of a feature vector, found by trying the chain on a moment of noise."""
        noise = np.random.default_rng(0).standard_normal(2 * len(self._window), np.float32)
        return self.extract(noise, self.config.sample_rate).values.shape[1]

    def _analyse_frames(self, samples: Array) -> tuple[Array, Array]:
        config, hop = self.config, self.config.hop_samples
        count = count_frames(len(samples), len(self._window), hop)
        if count == 0:
            raise DataError(f"the audio is shorter than one {config.frame_ms:g} ms frame")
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
        static = np.concatenate(blocks)
        if not np.isfinite(static).all():
            raise DataError(f"the front end '{config.kind}' gave values that are not finite")
        return static, np.concatenate(energies)


def speech_frames(levels: Array) -> Array:
    """Which frames, (frames,), stand clear of the recording's noise and near enough to its peak."""
    noise = np.partition(levels, len(levels) // 10)[len(levels) // 10]
    return levels >= min(max(0.7 * noise, -40.0), levels.max())
