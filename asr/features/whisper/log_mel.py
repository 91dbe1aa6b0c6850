"""Whisper's input: a log mel spectrogram of 16 kHz audio, scaled to about -1 to 1."""

import functools

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from asr.support.arrays import Array

RATE = 16000  # Hz
# In samples.
FRAME = 400
HOP = 160

_RANGE = 8  # powers of ten below the peak
_WINDOW = np.hanning(FRAME + 1)[:-1].astype(np.float32)


def log_mel(samples: Array, bands: int) -> Array:
    """Compute Whisper's log mel spectrogram of float32 `samples`.

    It is (len(samples) // HOP, bands). Frame t is centred on sample t * HOP.
    """
    padded = np.pad(samples, FRAME // 2, "reflect")
    frames = sliding_window_view(padded, FRAME)[::HOP][:-1]
    spectrum = np.fft.rfft(frames * (_WINDOW * FRAME), norm="forward")  # which keeps it in float32
    power = spectrum.real**2 + spectrum.imag**2
    logs = np.log10(np.maximum(power @ _slaney_filters(bands), 1e-10))
    return (np.maximum(logs, logs.max() - _RANGE) + 4) / 4


@functools.cache
def _slaney_filters(bands: int) -> Array:
    """Build mel filters of equal area, evenly spaced in Hz up to 1 kHz and in log Hz above."""
    knee = 15
    nats_per_mel = np.log(6.4) / 27
    mels = np.linspace(0, knee + np.log(RATE / 2 / 1000) / nats_per_mel, bands + 2)
    edges = 1000 * np.where(mels < knee, mels / knee, np.exp((mels - knee) * nats_per_mel))
    hz = np.fft.rfftfreq(FRAME, 1 / RATE)
    filters = []
    for low, centre, high in sliding_window_view(edges, 3):
        height = 2 / (high - low)
        filters.append(np.interp(hz, [low, centre, high], [0, height, 0]))
    return np.column_stack(filters).astype(np.float32)
