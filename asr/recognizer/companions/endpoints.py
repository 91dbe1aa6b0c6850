"""Endpoint detection: finding the one word in a recording."""

import numpy as np

from asr.recognizer.companions.config import ClassifierConfig
from asr.support.arrays import Array

_BLOCK_SECONDS = 0.01
_GAP_BLOCKS = 25  # longer than the closure of a stop
_NOISE_BLOCKS = 25  # a level that lasts this long, and is the lowest, is the room's
_NOISE_SPREAD_DB = 6.0
_WORD_ABOVE_NOISE_DB = 10.0


def find_word(samples: Array, rate: int, config: ClassifierConfig) -> tuple[int, int]:
    """Find the word in a recording, and return its range of samples.

    Loud blocks with short gaps between them form a stretch, and the strongest stretch is the
    word, so that a click or a breath at some distance is left out.
    """
    size = round(_BLOCK_SECONDS * rate)
    if len(samples) < 3 * size:
        return 0, len(samples)
    levels = block_levels(samples, size, config.endpoints)
    threshold = levels.max() - config.endpoint_db
    # Far quieter blocks, such as the remains of padding, would hide the noise that matters.
    ceiling = _noise_ceiling(levels[levels > threshold - 2 * _NOISE_SPREAD_DB])
    # A rumble passes its ceiling now and then, but not for three blocks running, nor by much.
    lasting = _in_runs_of_three(levels >= ceiling) | (levels >= ceiling + _NOISE_SPREAD_DB)
    loud = np.flatnonzero((levels >= threshold) & lasting | (levels == levels.max()))
    stretches = np.split(loud, np.flatnonzero(np.diff(loud) > _GAP_BLOCKS) + 1)
    word = max(stretches, key=lambda blocks: np.sum(10 ** (levels[blocks] / 20)))
    first = int(word[0])
    last = int(word[-1]) + 1
    end = len(samples) if last == len(levels) else last * size
    return first * size, end


def block_levels(samples: Array, size: int, detector: str) -> Array:
    """Compute the level in dB of each block of `size` samples: (blocks,).

    By `detector`, it is the block's variance or its mean absolute difference of samples.
    """
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    parts = []
    for first in range(0, len(blocks), 4096):  # a long recording is never copied whole
        part = blocks[first : first + 4096].astype(np.float64)
        power = part.var(axis=1) if detector == "variance" else np.abs(np.diff(part)).mean(1) ** 2
        parts.append(10 * np.log10(power + 1e-60))
    return np.concatenate(parts)


def _in_runs_of_three(flags: Array) -> Array:
    middles = np.pad(flags[:-2] & flags[1:-1] & flags[2:], 2)
    return middles[:-2] | middles[1:-1] | middles[2:]


def _noise_ceiling(levels: Array) -> float:
    """Estimate the level that steady background noise stays under, or -inf if none shows."""
    lowest = np.quantile(levels, 0.1)
    quiet = levels[np.abs(levels - lowest) < _NOISE_SPREAD_DB]
    if len(quiet) < _NOISE_BLOCKS or np.median(quiet) > levels.max() - _WORD_ABOVE_NOISE_DB:
        return -np.inf
    return float(np.median(quiet)) + _NOISE_SPREAD_DB
