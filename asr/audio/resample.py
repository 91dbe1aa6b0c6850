"""Changing the sample rate."""

from collections.abc import Iterable, Iterator

import numpy as np
import soxr

from asr.support.arrays import Array

# Flat to 90% of the new band. "MQ" is only 3% faster, and "LQ" loses 8 dB at 85% of the band.
_QUALITY = "HQ"


def resample(samples: Array, rate: float, target_rate: float) -> Array:
    """Mono `samples` at `target_rate` Hz, as float32."""
    samples = np.ascontiguousarray(samples, dtype=np.float32)
    if rate == target_rate:
        return samples
    return soxr.resample(samples, rate, target_rate, _QUALITY)


def resample_blocks(blocks: Iterable[Array], rate: float, target_rate: float) -> Iterator[Array]:
    """`resample` for a signal that arrives as consecutive float32 blocks."""
    if rate == target_rate:
        yield from blocks
        return
    stream = soxr.ResampleStream(rate, target_rate, 1, quality=_QUALITY)
    for block in blocks:
        yield stream.resample_chunk(block)
    yield stream.resample_chunk(np.empty(0, np.float32), last=True)
