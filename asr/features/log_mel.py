"""What the network hears: log mel powers against a running peak, from audio in any pieces."""

import numpy as np

from asr.features.framing import count_frames
from asr.features.mfcc import mel_filters
from asr.support.arrays import Array
from asr.support.jit import kernel
from asr.support.vector_math import log_positive

RATE, FRAME, HOP = 16000, 400, 160  # Hz, and samples
BANDS, LOW_HZ, HIGH_HZ = 48, 60.0, 7800.0
FFT_SIZE = 512
PEAK_AHEAD = 3  # frames: the peak is known just before a word's loudest part arrives

_TELEPHONE_BANDS = 34  # the level is taken below 3.6 kHz, so a telephone line does not move it
_PEAK_FALL = 0.046  # nats a frame, which is 20 dB a second: a loud beep is soon forgotten
_LEAST_POWER = 1e-12  # under the quietest 16-bit sound
_FLOOR = np.float32(3e-7)  # of the peak
_WINDOW = (np.hanning(FRAME + 2)[1:-1] * FFT_SIZE).astype(np.float32)
_CENTRE, _SPREAD = np.float32(-8), np.float32(3)


class LogMel:
    """Samples at `RATE` to frames of (BANDS,), each `PEAK_AHEAD` frames after its own samples."""

    def __init__(self) -> None:
        self._samples = np.empty(0, np.float32)  # from the one before the next frame
        self._powers = np.empty((0, BANDS), np.float32)
        self._peak = -np.inf
        self._bank = mel_filters(FFT_SIZE, RATE, BANDS, LOW_HZ, HIGH_HZ)

    def feed(self, samples: Array, last: bool = False) -> tuple[Array, Array]:
        """The frames that are now known, (frames, BANDS), and their log energies, (frames,)."""
        samples = np.concatenate([self._samples if len(self._samples) else samples[:1], samples])
        end = HOP * count_frames(len(samples) - 1, FRAME, HOP)
        new = power_spectra(samples, np.arange(1, end, HOP)) @ self._bank
        powers, self._samples = np.concatenate([self._powers, new]), samples[end:]
        ready = len(powers) if last else max(0, len(powers) - PEAK_AHEAD)
        self._powers = powers[ready:]
        bands, energies, self._peak = against_peak(powers, ready, self._peak)
        return bands, energies


def power_spectra(samples: Array, starts: Array) -> Array:
    """Of the frames of float32 `samples` that begin at `starts`, from 1 on: (frames, bins)."""
    return _powers(np.fft.rfft(_windowed(samples, starts), norm="forward"))  # stays in float32


@kernel
def against_peak(powers: Array, count: int, peak: float) -> tuple[Array, Array, float]:
    """The first `count` rows of mel `powers` (frames, BANDS), as logs scaled to about 1.

    They are taken against the highest energy up to `PEAK_AHEAD` frames on, where old ones have
    fallen away. Also returns the log energies, (count,), and the log `peak` to go on from.
    """
    energies = np.empty(len(powers))
    for t in range(len(powers)):
        total = _LEAST_POWER
        for band in range(_TELEPHONE_BANDS):
            total += powers[t, band]
        energies[t] = np.log(total)
    bands = np.empty((count, BANDS), np.float32)
    for t in range(count):
        peak -= _PEAK_FALL
        for later in range(t, min(t + PEAK_AHEAD + 1, len(powers))):
            peak = max(peak, energies[later])
        gain = np.float32(np.exp(-peak))
        for band in range(BANDS):
            bands[t, band] = (log_positive(powers[t, band] * gain + _FLOOR) - _CENTRE) / _SPREAD
    return bands, energies[:count], peak


@kernel
def _windowed(samples: Array, starts: Array) -> Array:
    """Hann frames of the samples' differences: a pre-emphasis that also removes any offset."""
    frames = np.zeros((len(starts), FFT_SIZE), np.float32)
    for t in range(len(starts)):
        frame, now, before = frames[t], samples[starts[t] :], samples[starts[t] - 1 :]
        for n in range(FRAME):
            frame[n] = (now[n] - before[n]) * _WINDOW[n]
    return frames


@kernel
def _powers(spectra: Array) -> Array:
    powers = np.empty(spectra.shape, np.float32)
    for t in range(len(spectra)):
        for k in range(spectra.shape[1]):
            powers[t, k] = spectra[t, k].real ** 2 + spectra[t, k].imag ** 2
    return powers
