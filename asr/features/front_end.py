"""The front end: the whole chain from samples to feature vectors."""

from functools import cached_property
from typing import Any

import numpy as np

from asr.features.config import FeatureConfig
from asr.features.dynamics import append_deltas
from asr.features.extractor import Extractor, Features
from asr.features.lda import lda_input
from asr.features.normalization import normalize
from asr.features.registry import make_extractor
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError


class FrontEnd:
    """The chain of feature extraction: an extractor, normalisation, energy, deltas and LDA.

    LDA applies once its `projection` is learned. An extractor that `is_normalized` gets no further
    normalisation, and no energy. If no extractor is given, it is the one that the config names.
    """

    def __init__(
        self,
        config: FeatureConfig,
        projection: Array | None = None,
        extractor: Extractor[Any] | None = None,
    ) -> None:
        self.config = config
        self.projection = projection
        self.extractor = extractor or make_extractor(config).load()

    def with_projection(self, projection: Array | None) -> "FrontEnd":
        """Return a front end with the same extractor and another LDA projection, or none."""
        return FrontEnd(self.config, projection, self.extractor)

    def extract(self, samples: Array) -> Features:
        """Compute the float32 features of mono `samples` at the config's rate."""
        config = self.config
        extractor = self.extractor
        if len(samples) < config.frame_samples:
            raise DataError(f"the audio is shorter than one {config.frame_ms:g} ms frame")
        static = extractor.extract(np.ascontiguousarray(samples, np.float32))
        if not extractor.is_normalized:
            static = normalize(static, config)
        return self.finish(static)

    def finish(self, static: Features) -> Features:
        """Apply the deltas and the LDA projection, which need only a few frames on each side."""
        config = self.config
        values = static.values
        if config.deltas:
            values = append_deltas(values, config.deltas, config.delta_window)
        return Features(self.project(values), static.levels, static.posteriors)

    def project(self, values: Array) -> Array:
        """Apply only the LDA projection, as to features extracted before it was learned."""
        if self.projection is None:
            return values
        return lda_input(values, self.config) @ self._matrix

    @cached_property
    def _matrix(self) -> Array:
        assert self.projection is not None
        return self.projection.T.astype(np.float32)

    def dimensions(self) -> int:
        """Return a feature vector's length. Raises ValueError if the projection does not fit."""
        return self.finish(self._static_frame()).values.shape[1]

    def check_lda(self) -> None:
        """Raise ConfigError if LDA is asked for more dimensions than its input has."""
        config = self.config
        plain = self.with_projection(None)
        frame = plain.finish(self._static_frame())
        given = lda_input(frame.values, config).shape[1]
        if config.lda and config.lda.dimensions > given:
            raise ConfigError(f"features.lda.dimensions: at most {given} for this front end")

    def _static_frame(self) -> Features:
        """Make one frame of zeros, as wide as the frames that `finish` is given."""
        width = self.extractor.dimensions
        if self.config.energy and not self.extractor.is_normalized:
            width += 1
        return Features(np.zeros((1, width), np.float32), np.zeros(1))
