"""Mel-frequency cepstral coefficients, MFCC (Davis and Mermelstein)."""

import functools

import numpy as np

from asr.features.cepstrum import CepstralExtractor, lifter
from asr.features.config import FilterBankConfig
from asr.features.filter_bank.energies import band_energies
from asr.support.arrays import Array
from asr.support.errors import ConfigError


class Mfcc(CepstralExtractor[FilterBankConfig]):
    """The MFCC extractor: the cosine transform of the log mel spectrum."""

    config_type = FilterBankConfig

    def __init__(self, config: FilterBankConfig) -> None:
        if config.cepstra > config.filters:
            raise ConfigError(
                f"features: {config.filters} filters cannot give {config.cepstra} cepstra"
            )
        super().__init__(config)

    def analyse(self, frames: Array) -> Array:
        config = self.config
        cosines = _cosines(config.filters, config.cepstra)
        log_energies = np.log(band_energies(frames, config, mel_filters))
        return lifter(log_energies @ cosines, config.lifter)


@functools.cache
def mel_filters(size: int, rate: int, count: int, low_hz: float, high_hz: float) -> Array:
    """Build a mel filter bank for an FFT of `size` points: (size // 2 + 1, count).

    Its triangles are evenly spaced on the scale 1125 ln(1 + f/700).
    """

    def mel(hz: Array | float) -> Array:
        return 1125 * np.log1p(np.asarray(hz) / 700)

    edges, spacing = np.linspace(mel(low_hz), mel(high_hz), count + 2, retstep=True)
    bins = mel(np.fft.rfftfreq(size, 1 / rate))
    centres = edges[1:-1]
    distance = np.abs(bins[:, None] - centres)
    return np.maximum(0, 1 - distance / spacing).astype(np.float32)


@functools.cache
def _cosines(filters: int, cepstra: int) -> Array:
    angles = np.outer(np.arange(filters) + 0.5, np.arange(1, cepstra + 1)) * np.pi / filters
    return (np.sqrt(2 / filters) * np.cos(angles)).astype(np.float32)
