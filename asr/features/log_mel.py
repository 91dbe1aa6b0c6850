"""What the network hears: log mel powers against a running peak, from audio in any pieces."""

import numpy as np

from asr.features.framing import count_frames
from asr.features.mfcc import mel_filters
from asr.support.arrays import Array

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
        self._previous: Array | None = None
        self._slopes = np.empty(0, np.float32)
        self._powers = np.empty((0, BANDS), np.float32)
        self._peak = -np.inf

    def feed(self, samples: Array, last: bool = False) -> tuple[Array, Array]:
        """The frames that are now known, (frames, BANDS), and their log energies, (frames,)."""
        if len(samples):
            before = samples[:1] if self._previous is None else self._previous
            # The difference is a pre-emphasis that also removes any offset.
            self._slopes = np.concatenate([self._slopes, samples[:1] - before, np.diff(samples)])
            self._previous = samples[-1:].copy()
        starts = HOP * np.arange(count_frames(len(self._slopes), FRAME, HOP))
        bank = mel_filters(FFT_SIZE, RATE, BANDS, LOW_HZ, HIGH_HZ)
        powers = np.concatenate([self._powers, power_spectra(self._slopes, starts) @ bank])
        self._slopes = self._slopes[HOP * len(starts) :]

        ready = len(powers) if last else max(0, len(powers) - PEAK_AHEAD)
        self._powers = powers[ready:]
        energies = log_energies(powers)
        peaks = running_peak(energies, self._peak)[:ready]
        self._peak = peaks[-1] if ready else self._peak
        return against_peak(powers[:ready], peaks), energies[:ready]


def power_spectra(signal: Array, starts: Array) -> Array:
    """Of the Hann-windowed frames that begin at the samples `starts`: (frames, bins)."""
    padded = np.zeros((len(starts), FFT_SIZE), np.float32)
    if len(starts):
        frames = np.ndarray((len(signal) - FRAME + 1, FRAME), np.float32, signal, strides=(4, 4))
        np.multiply(frames[starts], _WINDOW, out=padded[:, :FRAME])
    parts = np.fft.rfft(padded, norm="forward").view(np.float32)  # "forward" stays in float32
    parts *= parts
    return parts[:, ::2] + parts[:, 1::2]


def log_energies(powers: Array) -> Array:
    """Each frame's log energy, (frames,), from its mel `powers` (frames, BANDS)."""
    return np.log(powers[:, :_TELEPHONE_BANDS].sum(axis=1, dtype=np.float64) + _LEAST_POWER)


def running_peak(energies: Array, before: float = -np.inf) -> Array:
    """The highest of `energies` up to `PEAK_AHEAD` frames on, where old ones have fallen away.

    `before` is the peak at the frame before the first.
    """
    ahead = energies.copy()
    for shift in range(1, PEAK_AHEAD + 1):
        np.maximum(ahead[:-shift], energies[shift:], out=ahead[:-shift])
    fallen = _PEAK_FALL * np.arange(1, len(energies) + 1)
    return np.maximum(np.maximum.accumulate(ahead + fallen), before) - fallen


def against_peak(powers: Array, peaks: Array) -> Array:
    """Log `powers` (frames, BANDS) less log `peaks` (frames,), floored, and scaled to about 1."""
    relative = powers * np.exp(-peaks).astype(np.float32)[:, None]
    return (np.log(relative + _FLOOR) - _CENTRE) / _SPREAD
