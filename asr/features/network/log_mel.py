"""What the network hears: log mel powers against a running peak, from audio in any pieces."""

import numpy as np

from asr.features.filter_bank.mfcc import mel_filters
from asr.features.network.spectra import FFT_SIZE, FRAMES_AT_ONCE, side_by_side_powers
from asr.numerics.jit import kernel
from asr.numerics.matrix_product import aligned_zeros, multiply
from asr.numerics.vector_math import log_positive
from asr.support.arrays import Array

RATE, FRAME, HOP = 16000, 400, 160  # Hz, and samples
BANDS, LOW_HZ, HIGH_HZ = 48, 60.0, 7800.0
PEAK_AHEAD = 3  # frames: the peak is known just before a word's loudest part arrives

_TELEPHONE_BANDS = 34  # the level is taken below 3.6 kHz, so a telephone line does not move it
_PEAK_FALL = 0.046  # nats a frame, which is 20 dB a second: a loud beep is soon forgotten
_LEAST_POWER = 1e-12  # under the quietest 16-bit sound
_FLOOR = np.float32(3e-7)  # of the peak
_WINDOW = np.hanning(FRAME + 2)[1:-1].astype(np.float32)
_BANK = np.ascontiguousarray(mel_filters(FFT_SIZE, RATE, BANDS, LOW_HZ, HIGH_HZ).T)
_CENTRE, _SPREAD = np.float32(-8), np.float32(3)


class LogMel:
    """Samples at `RATE` to frames of (BANDS,), each `PEAK_AHEAD` frames after its own samples."""

    def __init__(self) -> None:
        self._samples = np.empty(0, np.float32)  # from the one before the next frame
        self._powers = np.empty((0, BANDS), np.float32)
        self._peak = -np.inf

    def feed(self, samples: Array, last: bool = False) -> tuple[Array, Array]:
        """The frames that are now known, (frames, BANDS), and their log energies, (frames,)."""
        kept = self._samples if len(self._samples) else samples[:1]
        bands, energies, self._samples, self._powers, self._peak = _advance(
            kept, samples, self._powers, self._peak, last, _BANK
        )
        return bands, energies


@kernel
def power_spectra(samples: Array, starts: Array) -> Array:
    """Of the frames of float32 `samples` that begin at `starts`, from 1 on: (frames, bins)."""
    powers = np.empty((len(starts), FFT_SIZE // 2 + 1), np.float32)
    for first in range(0, len(starts), FRAMES_AT_ONCE):
        _transpose(_some_spectra(samples, starts[first:]), powers[first:])
    return powers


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
def _advance(
    kept: Array, new: Array, waiting: Array, peak: float, last: bool, bank: Array
) -> tuple[Array, Array, Array, Array, float]:
    """All of `LogMel.feed` in one call, since a live chunk is too short to pay for several."""
    samples = np.concatenate((kept, new))
    starts = np.arange(1, len(samples) - FRAME + 1, HOP)
    mels, some = np.empty((len(starts), BANDS), np.float32), aligned_zeros(BANDS, FRAMES_AT_ONCE)
    for first in range(0, len(starts), FRAMES_AT_ONCE):
        multiply(bank, _some_spectra(samples, starts[first:]), some)
        _transpose(some, mels[first:])
    powers = np.concatenate((waiting, mels))
    ready = len(powers) if last else max(0, len(powers) - PEAK_AHEAD)
    bands, energies, peak = against_peak(powers, ready, peak)
    return bands, energies, samples[HOP * len(starts) :], powers[ready:], peak


@kernel
def _some_spectra(samples: Array, starts: Array) -> Array:
    """A column of powers for each of the first FRAMES_AT_ONCE `starts`.

    The Hann window takes the samples' differences: a pre-emphasis that also removes any offset.
    """
    frames = aligned_zeros(FFT_SIZE, FRAMES_AT_ONCE)
    for lane, start in enumerate(starts[:FRAMES_AT_ONCE]):
        now, before = samples[start:], samples[start - 1 :]
        for n in range(FRAME):
            frames[n, lane] = (now[n] - before[n]) * _WINDOW[n]
    return side_by_side_powers(frames)


@kernel
def _transpose(columns: Array, rows: Array) -> None:
    for t in range(min(len(rows), FRAMES_AT_ONCE)):
        for k in range(len(columns)):
            rows[t, k] = columns[k, t]
