"""The front end of a recogniser without HMMs, which first finds the word in its recording."""

from typing import Any

import numpy as np

from asr.features.config import FeatureConfig
from asr.features.extractor import Extractor, Features
from asr.features.framing import condition
from asr.features.front_end import FrontEnd
from asr.recognizer.companions.classifier import Token
from asr.recognizer.companions.config import ClassifierConfig, DeviationConfig, TemplateConfig
from asr.recognizer.companions.endpoints import find_word
from asr.recognizer.companions.template import centre_word
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError


class WordFrontEnd(FrontEnd):
    """A front end that finds the word in a recording, and extracts the features of that alone.

    For templates the word is centred in a fixed number of frames.
    """

    def __init__(
        self,
        config: FeatureConfig,
        model: ClassifierConfig,
        projection: Array | None = None,
        extractor: Extractor[Any] | None = None,
    ) -> None:
        _check_together(config, model)
        super().__init__(config, projection, extractor)
        self.model = model

    def extract(self, samples: Array) -> Features:
        token, _ = self.find(samples)
        return token.features

    def find(self, samples: Array) -> tuple[Token, tuple[int, int]]:
        """Find the word in `samples`, at the config's rate. Returns its token and sample range."""
        config = self.config
        rate = config.sample_rate
        frame = config.frame_samples
        hop = config.hop_samples
        if len(samples) < frame:
            raise DataError(f"the audio is shorter than one {config.frame_ms:g} ms frame")
        start, end = find_word(samples, rate, self.model)
        if end - start < frame:
            start = min(start, len(samples) - frame)
            end = start + frame
        word = np.ascontiguousarray(samples[start:end], np.float32)
        if isinstance(self.model, TemplateConfig):
            word = centre_word(word, hop, frame + (self.model.frames - 1) * hop)
        features = super().extract(word)
        frame_ends = frame - 1 + hop * np.arange(len(features.levels))
        return Token(features, condition(word, config.preemphasis), frame_ends), (start, end)


def _check_together(features: FeatureConfig, model: ClassifierConfig) -> None:
    if features.lda and features.lda.semi_tied:
        raise ConfigError(f"features.lda.semi_tied needs HMMs; set it to false for '{model.kind}'")
    if not isinstance(model, DeviationConfig):
        return
    if features.kind != "lpc" or features.cms or features.energy or features.deltas or features.lda:
        raise ConfigError(
            "features: the deviation model works on prediction filters as they are; set kind to "
            "lpc, with no cms, energy, deltas or lda"
        )
    if model.directions > features.order:
        raise ConfigError(f"model.directions: at most features.order, which is {features.order}")
