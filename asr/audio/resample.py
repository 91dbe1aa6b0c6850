"""Changing the sample rate.

Going down, the last step is always the same half-band filter, and soxr does the rest. soxr's own
steep filter would leave a hole below the new Nyquist frequency, on which linear prediction wastes
its poles, and stored models were trained on this filter's band edge. It is also faster: with soxr
alone, `baseline` takes 17% longer to decode files at 16 kHz.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
import soxr

from asr.support.arrays import Array
from asr.support.compiling.jit import kernel, use_wide_vectors

# A windowed sinc: flat to 88% of the new band, and 59 dB down from 112% on. Every other tap is
# zero, so only the odd ones are kept.
_REACH = 31
_TIMES = np.arange(-_REACH, _REACH + 1) / 2
_TAPS = (np.sinc(_TIMES) * np.kaiser(len(_TIMES), 5.7))[::2]
_ODD_TAPS = (0.5 * _TAPS / _TAPS.sum()).astype(np.float32)
_PAIRS = len(_ODD_TAPS) // 2
_MARGIN = np.zeros(_REACH, np.float32)
_BLOCK = 1024  # outputs at a time, so that their inputs stay in cache


def resample(samples: Array, rate: float, target_rate: float) -> Array:
    """Resample mono `samples` from `rate` to `target_rate` Hz, as float32."""
    samples = np.ascontiguousarray(samples, dtype=np.float32)
    if rate == target_rate:
        return samples
    if rate < target_rate:
        return soxr.resample(samples, rate, target_rate)
    if rate != 2 * target_rate:
        samples = soxr.resample(samples, rate, 2 * target_rate)
    return _halve(np.concatenate([_MARGIN, samples, _MARGIN]))


def resample_blocks(blocks: Iterable[Array], rate: float, target_rate: float) -> Iterator[Array]:
    """Resample a mono signal that arrives as consecutive float32 blocks, as `resample` does."""
    if rate <= target_rate:
        yield from soxr_blocks(blocks, rate, target_rate)
        return
    pending = _MARGIN
    for block in chain(soxr_blocks(blocks, rate, 2 * target_rate), [_MARGIN]):
        pending = np.concatenate([pending, block])
        halved = _halve(pending)
        pending = pending[2 * len(halved) :]
        yield halved


def soxr_blocks(
    blocks: Iterable[Array], rate: float, target_rate: float, frame_shape: tuple[int, ...] = ()
) -> Iterator[Array]:
    """Resample consecutive blocks with soxr alone, without the half-band filter.

    `frame_shape` is (channels,) for blocks of (frames, channels).
    """
    if rate == target_rate:
        yield from blocks
        return
    stream = soxr.ResampleStream(rate, target_rate, math.prod(frame_shape))
    for block in blocks:
        yield stream.resample_chunk(block)
    yield stream.resample_chunk(np.empty((0, *frame_shape), np.float32), last=True)


@kernel
def _halve(samples: Array) -> Array:
    """Low-pass filter and keep every second sample, as far as the filter fits in `samples`."""
    use_wide_vectors()
    halved = np.empty(max(0, (len(samples) - 2 * _REACH + 1) // 2), np.float32)
    evens = np.empty(_BLOCK + _REACH, np.float32)
    odds = np.empty(_BLOCK + _REACH, np.float32)
    centres = odds[_REACH // 2 :]
    reach = np.uint64(_REACH)
    for first in range(0, len(halved), _BLOCK):
        source = samples[2 * first :]
        out = halved[first : first + _BLOCK]
        last = len(out) + _REACH - 1
        for n in range(last):  # taking both at once spares SIMD a gather
            evens[n] = source[2 * n]
            odds[n] = source[2 * n + 1]
        evens[last] = source[2 * last]
        for n in range(np.uint64(len(out))):
            total = np.float32(0.5) * centres[n]
            for k in range(np.uint64(_PAIRS)):  # the filter is symmetric
                total += _ODD_TAPS[k] * (evens[n + k] + evens[n + reach - k])
            out[n] = total
    return halved
