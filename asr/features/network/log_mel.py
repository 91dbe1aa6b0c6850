"""The network's input: log mel powers against a running peak, from audio in pieces of any size."""

import numpy as np

from asr.features.filter_bank.mfcc import mel_filters
from asr.features.network.spectra import FFT_SIZE, FRAMES_AT_ONCE, side_by_side_powers, spectra_room
from asr.support.arrays import Array
from asr.support.compiling.jit import kernel
from asr.support.compiling.matrix_product import multiply
from asr.support.compiling.vector_math import log_positive

RATE = 16000  # Hz, and samples
FRAME = 400
HOP = 160
BANDS = 48
LOW_HZ = 60.0
HIGH_HZ = 7800.0
PEAK_AHEAD = 3  # frames: the peak is known just before a word's loudest part arrives

_TELEPHONE_BANDS = 34  # the level is taken below 3.6 kHz, so a telephone line does not move it
_PEAK_FALL = 0.046  # nats a frame, which is 20 dB a second: a loud beep is soon forgotten
_LEAST_POWER = 1e-12  # under the quietest 16-bit sound
_FLOOR = np.float32(3e-7)  # of the peak
_WINDOW = np.hanning(FRAME + 2)[1:-1].astype(np.float32)
_BANK = np.ascontiguousarray(mel_filters(FFT_SIZE, RATE, BANDS, LOW_HZ, HIGH_HZ).T)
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
        self._room = spectra_room()

    def feed(self, samples: Array, last: bool = False) -> tuple[Array, Array]:
        """Take more `samples`, and return the frames that they complete; with `last`, the rest.

        The result is the bands, (frames, BANDS), and the log energies, (frames,).
        """
        kept = self._samples if len(self._samples) else samples[:1]
        samples = np.concatenate((kept, samples))
        waiting = len(self._powers)
        starts = np.arange(1, len(samples) - FRAME + 1, HOP)
        powers = np.empty((waiting + len(starts), BANDS), np.float32)
        powers[:waiting] = self._powers
        _filtered_spectra(samples, starts, _BANK, self._room, powers[waiting:])
        ready = len(powers) if last else max(0, len(powers) - PEAK_AHEAD)
        bands, energies, self._peak = against_peak(powers, ready, self._peak)
        self._samples = samples[HOP * len(starts) :]
        self._powers = powers[ready:]
        return bands, energies


def power_spectra(samples: Array, starts: Array) -> Array:
    """Compute the power spectra, (frames, bins), of pre-emphasised frames of float32 `samples`.

    The frames begin at `starts`, which must be 1 or more.
    """
    places = starts[:, None] + np.arange(FRAME)
    frames = (samples[places] - samples[places - 1]) * (_WINDOW * FFT_SIZE)
    spectra = np.fft.rfft(frames, FFT_SIZE, norm="forward")  # which keeps it in float32
    return spectra.real**2 + spectra.imag**2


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
def _filtered_spectra(samples: Array, starts: Array, bank: Array, room: Array, mels: Array) -> None:
    """Fill `mels` with the frames' `power_spectra`, summed by the mel filters of `bank`.

    The Hann window takes the samples' differences: a pre-emphasis that also removes any offset.
    """
    frames = room[0]
    for first in range(0, len(starts), FRAMES_AT_ONCE):
        count = min(FRAMES_AT_ONCE, len(starts) - first)
        for n in range(FFT_SIZE):
            for lane in range(FRAMES_AT_ONCE):
                frames[n, lane] = 0
        for lane in range(count):
            before = samples[starts[first + lane] - 1 :]
            for n in range(FRAME):
                frames[n, lane] = (before[n + 1] - before[n]) * _WINDOW[n]
        multiply(bank, side_by_side_powers(room), frames)
        for lane in range(count):
            for band in range(BANDS):
                mels[first + lane, band] = frames[band, lane]
