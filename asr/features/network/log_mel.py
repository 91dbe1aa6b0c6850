"""The network's input: log mel powers against a running peak, from audio in pieces of any size."""

import numpy as np

from asr.features.filter_bank.mfcc import mel_filters
from asr.support.arrays import Array
from asr.support.compiling.jit import kernel
from asr.support.compiling.vector_math import log_positive

RATE = 16000  # Hz
# In samples.
FRAME = 400
HOP = 160
FFT_SIZE = 512

BANDS = 48
LOW_HZ = 60.0
HIGH_HZ = 7800.0
PEAK_AHEAD = 3  # frames: the peak is known just before a word's loudest part arrives

_TELEPHONE_BANDS = 34  # the level is taken below 3.6 kHz, so a telephone line does not move it
_PEAK_FALL = 0.046  # nats a frame, which is 20 dB a second: a loud beep is soon forgotten
_LEAST_POWER = 1e-12  # under the quietest 16-bit sound
_FLOOR = np.float32(3e-7)  # of the peak
_WINDOW = np.hanning(FRAME + 2)[1:-1].astype(np.float32)
_BANK = mel_filters(FFT_SIZE, RATE, BANDS, LOW_HZ, HIGH_HZ)
# These bring the logs to about zero mean and unit spread.
_CENTRE = np.float32(-8)
_SPREAD = np.float32(3)


class LogMel:
    """A streaming log mel spectrogram of samples at `RATE`.

    Each frame, (BANDS,), comes out `PEAK_AHEAD` frames after its own samples.
    """

    def __init__(self) -> None:
        self._samples = np.empty(0, np.float32)  # from the one before the next frame
        self._powers = np.empty((0, BANDS), np.float32)
        self._peak = -np.inf

    def feed(self, samples: Array, last: bool = False) -> tuple[Array, Array]:
        """Take more `samples`, and return the frames that they complete; with `last`, the rest.

        The result is the bands, (frames, BANDS), and the log energies, (frames,).
        """
        kept = self._samples if len(self._samples) else samples[:1]
        samples = np.concatenate((kept, samples))
        starts = np.arange(1, len(samples) - FRAME + 1, HOP)
        powers = np.concatenate([self._powers, power_spectra(samples, starts) @ _BANK])
        ready = len(powers) if last else max(0, len(powers) - PEAK_AHEAD)
        bands, energies, self._peak = against_peak(powers, ready, self._peak)
        self._samples = samples[HOP * len(starts) :]
        self._powers = powers[ready:]
        return bands, energies


def power_spectra(samples: Array, starts: Array) -> Array:
    """Compute the power spectra, (frames, bins), of pre-emphasised frames of float32 `samples`.

    The frames begin at `starts`, which must be 1 or more.
    """
    frames = _windowed_differences(samples, starts)
    spectra = np.fft.rfft(frames, norm="forward")  # which keeps it in float32
    return _squared_magnitudes(spectra)


def against_peak(powers: Array, count: int, peak: float) -> tuple[Array, Array, float]:
    """Normalise the first `count` rows of mel `powers` (frames, BANDS) by a running peak.

    The peak is the highest energy up to `PEAK_AHEAD` frames on, and old ones decay. Returns the
    rows as logs scaled to about 1, the log energies, (count,), and the log `peak` to go on from.
    """
    bands = np.empty((count, BANDS), np.float32)
    energies = np.empty(len(powers))
    peak = _against_peak(powers, peak, bands, energies)
    return bands, energies[:count], peak


@kernel
def _against_peak(powers: Array, peak: float, bands: Array, energies: Array) -> float:
    for t in range(len(powers)):
        total = _LEAST_POWER
        for band in range(_TELEPHONE_BANDS):
            total += powers[t, band]
        energies[t] = np.log(total)
    for t in range(len(bands)):
        peak -= _PEAK_FALL
        for later in range(t, min(t + PEAK_AHEAD + 1, len(powers))):
            peak = max(peak, energies[later])
        gain = np.float32(np.exp(-peak))
        for band in range(BANDS):
            bands[t, band] = (log_positive(powers[t, band] * gain + _FLOOR) - _CENTRE) / _SPREAD
    return peak


@kernel
def _windowed_differences(samples: Array, starts: Array) -> Array:
    """Cut Hann-windowed frames of the samples' differences, padded with zeros to FFT_SIZE.

    Differences are a pre-emphasis that also removes any offset. The frames are scaled by FFT_SIZE,
    which the FFT divides by.
    """
    frames = np.zeros((len(starts), FFT_SIZE), np.float32)
    for t in range(len(starts)):
        before = samples[starts[t] - 1 :]
        for n in range(FRAME):
            frames[t, n] = (before[n + 1] - before[n]) * _WINDOW[n] * np.float32(FFT_SIZE)
    return frames


@kernel
def _squared_magnitudes(spectra: Array) -> Array:
    powers = np.empty(spectra.shape, np.float32)
    for t in range(len(spectra)):
        for k in range(spectra.shape[1]):
            value = spectra[t, k]
            powers[t, k] = value.real * value.real + value.imag * value.imag
    return powers
