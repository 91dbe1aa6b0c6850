"""Perceptual linear prediction (Hermansky, 1990): an all-pole fit to an auditory spectrum."""

import functools

import numpy as np

from asr.features.cepstrum import CepstralExtractor, filter_cepstra, lifter
from asr.features.config import PlpConfig
from asr.features.filter_bank.energies import band_energies
from asr.features.linear_prediction.lpc import levinson
from asr.support.arrays import Array
from asr.support.errors import ConfigError


class Plp(CepstralExtractor[PlpConfig]):
    """The PLP extractor: critical bands, equal loudness, a cube root, and then LPC cepstra."""

    config_type = PlpConfig

    def __init__(self, config: PlpConfig) -> None:
        if config.order >= config.filters or config.filters < 3:
            raise ConfigError(
                f"features: {config.filters} filters are too few for PLP of order {config.order}"
            )
        super().__init__(config)

    def analyse(self, frames: Array) -> Array:
        config = self.config
        loudness = np.cbrt(band_energies(frames, config, critical_bands), dtype=np.float64)
        # The outermost bands reach past the ends of the spectrum, so they copy their neighbours.
        loudness[:, [0, -1]] = loudness[:, [1, -2]]
        autocorrelation = np.fft.irfft(loudness)[:, : config.order + 1].copy()
        alpha = levinson(autocorrelation)
        return lifter(filter_cepstra(alpha, config.cepstra), config.lifter)


@functools.cache
def critical_bands(size: int, rate: int, count: int, low_hz: float, high_hz: float) -> Array:
    """Build PLP's critical-band filter bank for an FFT of `size` points: (size // 2 + 1, count).

    Its masking curves are evenly spaced in Bark, and weighted by loudness.
    """

    def bark(hz: Array | float) -> Array:
        return 6 * np.arcsinh(np.asarray(hz) / 600)

    centres = np.linspace(bark(low_hz), bark(high_hz), count)
    # A sound masks what lies above it further than what lies below.
    below = centres - bark(np.fft.rfftfreq(size, 1 / rate))[:, None]
    masking = 10 ** np.minimum(0, np.minimum(2.5 * (below + 0.5), 0.5 - below))
    masking[(below < -1.3) | (below > 2.5)] = 0
    squared = (2 * np.pi * 600 * np.sinh(centres / 6)) ** 2  # each centre's angular frequency
    sensitivity = (squared + 56.8e6) * squared**2 / ((squared + 6.3e6) ** 2 * (squared + 0.38e9))
    return (masking * sensitivity).astype(np.float32)
