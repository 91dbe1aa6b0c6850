"""Cutting long recordings at their pauses."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from asr.audio.silence import Waveform
from asr.support.arrays import Array

LONG_SECONDS = 20.0
PAUSE_SECONDS = 0.8  # longer than the breaks between the groups of a telephone number

BLOCK_SECONDS = 0.05
LEVEL_RATE = 8000  # Hz, at which a file is read to find its pauses
MARGIN_BLOCKS = 6
_FLOOR_BLOCKS = 200  # how far each way the quietest block is sought
ABOVE_FLOOR_DB = 6.0
_BELOW_PEAK_DB = 30.0


def speech_segments(waveform: Waveform) -> list[tuple[int, int]]:
    """Find a waveform's `speech_spans`, cut too where a pause of digital silence was removed."""
    gaps = waveform.spans[1:, 0] - waveform.spans[:-1, 1]
    cuts = [cut for cut, gap in zip(waveform.cuts, gaps, strict=True) if gap >= PAUSE_SECONDS]
    segments = []
    for first, last in pairwise([0, *cuts, len(waveform.samples)]):
        piece = waveform.samples[first:last]
        for start, end in speech_spans(piece, waveform.rate, keep_steady=True):
            segments.append((first + start, first + end))
    return segments


def speech_spans(samples: Array, rate: int, keep_steady: bool = False) -> list[tuple[int, int]]:
    """Find the `speech_blocks` of some samples, as ranges of those."""
    size = round(BLOCK_SECONDS * rate)
    found = speech_blocks(block_powers([samples], rate), keep_steady)
    return [(start * size, end * size) for start, end in found]


def block_powers(parts: Iterable[Array], rate: int) -> Array:
    """Measure the power of each whole block of a recording that comes in `parts` of any size."""
    size = round(BLOCK_SECONDS * rate)
    rest = np.empty(0, np.float32)
    powers = [rest]
    for part in parts:
        samples = np.concatenate([rest, part]) if len(rest) else part
        whole = len(samples) // size * size
        blocks = samples[:whole].reshape(-1, size)
        powers += [blocks[n : n + 1024].var(axis=1) for n in range(0, len(blocks), 1024)]
        rest = samples[whole:]
    return np.concatenate(powers)


def speech_blocks(
    power: Array, keep_steady: bool = False, pause: float = PAUSE_SECONDS
) -> list[tuple[int, int]]:
    """Find the stretches of speech between pauses of over `pause` seconds, as ranges of blocks.

    None is longer than LONG_SECONDS. A pause is quiet beside what is round it. Where the level
    never changes there is no telling noise from speech in heavy noise, and `keep_steady` leaves
    that to the decoder.
    """
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    if not len(power):
        return []
    levels = 10 * np.log10(power + 1e-30)
    floor = minimum_filter1d(levels, 2 * _FLOOR_BLOCKS)
    peak = maximum_filter1d(levels, 2 * _FLOOR_BLOCKS)
    threshold = loud_threshold(floor, peak)
    steady = peak < floor + ABOVE_FLOOR_DB
    # Steady sound far below the rest of the recording is only a very long pause.
    audible = keep_steady & (peak > levels.max() - 2 * ABOVE_FLOOR_DB)
    loud = np.flatnonzero(np.where(steady, audible, levels > threshold))
    if not len(loud):
        return []
    spans = []
    margin = min(MARGIN_BLOCKS, int(pause / BLOCK_SECONDS / 2))
    longest = round(LONG_SECONDS / BLOCK_SECONDS)
    after_pauses = np.flatnonzero(np.diff(loud) > pause / BLOCK_SECONDS) + 1
    for run in np.split(loud, after_pauses):
        start = max(0, run[0] - margin)
        end = min(len(levels), run[-1] + 1 + margin)
        while end - start > longest:  # no pause for a long time: cut where it is quietest
            window = power[start + longest // 2 : min(start + longest, end - longest // 4)]
            cut = start + longest // 2 + np.convolve(window, np.ones(3), "valid").argmin() + 1
            spans.append((int(start), int(cut)))
            start = cut
        spans.append((int(start), int(end)))
    return spans


def sounding_blocks(power: Array, pause: float) -> list[tuple[int, int]]:
    """Find all that may be speech. Each pause is searched again, for a voice that is faint."""
    found = speech_blocks(power, keep_steady=True, pause=pause)
    faint = []
    for (_, first), (end, _) in pairwise([(0, 0), *found, (len(power), 0)]):
        if (end - first) * BLOCK_SECONDS >= PAUSE_SECONDS:
            inside = speech_blocks(power[first:end], pause=pause)
            faint += [(first + start, first + stop) for start, stop in inside]
    return sorted(found + faint)


def loud_threshold(floor: Array | float, peak: Array | float) -> Array:
    """Compute the level in dB above which a block is no pause, from the nearby floor and peak."""
    return np.maximum(floor + np.minimum(ABOVE_FLOOR_DB, (peak - floor) / 2), peak - _BELOW_PEAK_DB)
