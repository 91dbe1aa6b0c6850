"""Changing the sample rate of audio that arrives in pieces, with little delay.

Telephone audio is doubled by a filter of our own, which holds back 4 ms of it where soxr holds up
to 115 ms. `english-digits` depends on this filter: with soxr's, 5 of 750 answers at 8 kHz change.
"""

import numpy as np
import soxr

from asr.support.arrays import Array
from asr.support.compiling.jit import kernel

# A windowed sinc: flat to 87% of the old band, and over 80 dB down from 105% on.
_REACH = 32
_TIMES = np.arange(-2 * _REACH, 2 * _REACH + 1) / 2
_TAPS = 0.96 * np.sinc(0.96 * _TIMES) * np.kaiser(len(_TIMES), 8.6)
_PHASES = np.array([_TAPS[2::2], _TAPS[1::2]], np.float32)


class LiveResampler:
    """A streaming resampler from `rate` to `target_rate` Hz.

    The output does not depend on how the input is cut into chunks.
    """

    def __init__(self, rate: float, target_rate: float) -> None:
        self._doubling = target_rate == 2 * rate
        self._kept = np.empty(0)
        self._soxr = None
        if rate != target_rate and not self._doubling:
            self._soxr = soxr.ResampleStream(rate, target_rate, 1)

    def feed(self, samples: Array, last: bool = False) -> Array:
        """Resample a chunk, and return the float32 output that is ready; with `last`, all of it."""
        samples = np.ascontiguousarray(samples, np.float32)
        if self._soxr:
            return self._soxr.resample_chunk(samples, last=last)
        if not self._doubling:
            return samples
        # The end samples are held, so that an offset does not ring as a step.
        before = self._kept if len(self._kept) else samples[:1].repeat(_REACH - 1)
        joined = np.concatenate([before, samples])
        if last:
            joined = np.concatenate([joined, joined[-1:].repeat(_REACH)])
        doubled = _double(joined)
        self._kept = joined[len(doubled) // 2 :]
        return doubled


@kernel
def _double(samples: Array) -> Array:
    """Upsample by two, giving two outputs for each place where the filter fits in `samples`."""
    count = max(0, len(samples) - 2 * _REACH + 1)
    doubled = np.empty(2 * count, np.float32)
    for n in range(count):
        near = samples[n:]
        on = np.float32(0)
        between = np.float32(0)
        for k in range(2 * _REACH):
            on += near[k] * _PHASES[0, k]
            between += near[k] * _PHASES[1, k]
        doubled[2 * n] = on
        doubled[2 * n + 1] = between
    return doubled
