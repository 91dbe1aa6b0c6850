"""Mixing several channels down to mono, and checking channel numbers and samples."""

from collections.abc import Iterable

import numpy as np

from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError

_SILENT_POWER = 1e-6  # of the loudest channel's
_OPPOSED_CORRELATION = -0.1


def mixing_weights(blocks: Iterable[Array], channels: int) -> Array:
    """Compute downmix weights, (channels,), that average finite blocks of (samples, channels).

    Silent channels are left out, and one that opposes the loudest is inverted so as not to cancel.
    """
    count = 0
    sums = np.zeros(channels)
    products = np.zeros((channels, channels))
    for block in blocks:
        rows = np.ascontiguousarray(block.T, np.float64)
        count += len(block)
        sums += rows.sum(axis=1)
        products += np.einsum("it,jt->ij", rows, rows)  # BLAS's threads are slow on so few rows
    covariance = products - np.outer(sums, sums) / max(count, 1)
    power = covariance.diagonal().clip(min=0)
    # Of channels that are equally loud but for rounding, the first sets the polarity.
    loudest = np.argmax(power >= 0.99 * power.max())
    audible = power >= _SILENT_POWER * power.max()
    opposed = covariance[loudest] < _OPPOSED_CORRELATION * np.sqrt(power * power[loudest])
    return (np.where(opposed, -1, 1) * audible / audible.sum()).astype(np.float32)


def mix(block: Array, weights: Array) -> Array:
    """Mix `block`, (samples, channels), down to mono as the weighted sum of its channels."""
    return np.einsum("tc,c->t", block, weights)


def check_channel(channel: int, channels: int, name: object) -> None:
    """Raise an error if the recording `name`, with `channels` channels, has no such `channel`."""
    if channel < 0:
        raise ConfigError(f"there is no channel {channel}; channels are numbered from 0")
    if channel >= channels:
        raise DataError(
            f"{name}: has no channel {channel}; it has {channels}, and they are numbered from 0"
        )


def require_finite(samples: Array, name: object) -> Array:
    """Return `samples`, or raise a DataError if they hold NaN or infinity."""
    if not np.isfinite(samples).all():
        raise DataError(f"{name}: holds non-finite samples (NaN or infinity); export it again")
    return samples
