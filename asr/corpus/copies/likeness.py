"""Telling by their sound whether two recordings are one, whatever their codec, rate and delay.

A `sketch` of each recording finds the few `likely_pairs`, and `is_same_sound` decides on each.
All samples here are at `RATE`.
"""

import functools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from asr.support.arrays import Array

RATE = 8000  # every codec keeps the telephone's band

_PIECE = 30 * RATE  # long recordings are transformed in pieces, which bounds the memory

_LOWEST_HZ = 200
_BAND_HZ = 4
_BANDS = 512
_ENVELOPE_BANDS = 9

_ORDERS = 24
_CODE_BITS = 24
_BLOCK = 128
_NEAREST = 3
_LEAST_SIMILARITY = 0.5

_FRAME = 256
_HOP = 128
_WINDOW = np.hanning(_FRAME).astype(np.float32)
_BINS = slice(6, 109)  # 190 to 3,400 Hz
_PHASE_BINS = 9
_LAGS = 4 * _FRAME  # in quarters of a sample
_WORD_FRAMES = 12  # a short word
_FEWEST_FRAMES = 8  # fewer may be in step by chance
_CUT_FRAMES = 8  # as much as an encoder may lose at the ends
# Shares of the loudest frame's energy.
_QUIET = 1e-4
_AUDIBLE = 1e-3
_LOUD = 1e-2
# Of FSDD's different takes, the most alike reach 0.89, or 0.94 if one is cut short. Copies reach
# 0.97 in GSM, and 0.90 in MP3 at 8 kbit/s.
_IN_STEP = 0.95
_IN_STEP_IF_EXPECTED = 0.9
_IN_STEP_THROUGHOUT = 0.6


def sketch(samples: Array) -> Array:
    """Describe the fine ripple of a recording's spectrum, as a unit vector, or zeros for silence.

    A delay does not change the ripple, and a codec changes it little.
    """
    power = np.zeros(_BANDS)
    for start in range(0, len(samples), _PIECE):
        piece = samples[start : start + _PIECE]
        seconds = math.ceil(len(piece) / RATE)
        spectrum = _spectrum(piece - piece.mean(), seconds * RATE)
        used = spectrum[_LOWEST_HZ * seconds :][: _BANDS * _BAND_HZ * seconds]
        power += np.square(np.abs(used), dtype=float).reshape(_BANDS, -1).mean(axis=1)
    amplitude = np.sqrt(power)
    envelope = _smooth(amplitude, _ENVELOPE_BANDS)
    ripple = _ratio(amplitude - envelope, np.sqrt(envelope))
    return _ratio(ripple, np.linalg.norm(ripple)).astype(np.float32)


def likely_pairs(sketches: Array, names: Sequence[str]) -> list[tuple[int, int]]:
    """Pair each row of `sketches` with the few that are most like it, in about linear time.

    Rows are compared only within blocks of neighbours, in several orders that put copies close.
    """
    similar: list[dict[int, float]] = [{} for _ in names]
    for order in _orders(sketches, names):
        for rows in np.array_split(order, math.ceil(len(order) / _BLOCK)):
            block = sketches[rows]
            cosines = block @ block.T
            np.fill_diagonal(cosines, 0)
            highest = np.sort(cosines, axis=1)[:, -_NEAREST:]
            least = highest[:, :1].clip(min=_LEAST_SIMILARITY)
            ones, others = np.nonzero(cosines >= least)
            found = rows[ones].tolist(), rows[others].tolist(), cosines[ones, others].tolist()
            for one, other, cosine in zip(*found, strict=True):
                similar[one][other] = cosine
    pairs: set[tuple[int, int]] = set()
    for row, own in enumerate(similar):
        nearest = sorted(own, key=own.__getitem__)[-_NEAREST:]
        pairs.update((min(row, other), max(row, other)) for other in nearest)
    return sorted(pairs)


def is_same_sound(first: Array, second: Array, *, expected: bool = False) -> bool:
    """Return whether two recordings hold the same waveform, apart from a codec's noise and delay.

    A copy stays in step with its original to a fraction of a sample. Another take never does,
    however alike it sounds, since its pitch wanders differently. Less proof is needed of a copy
    that is `expected`.
    """
    delay = _delay(first[:_PIECE], second[:_PIECE])
    first_start = max(-delay, 0)
    second_start = max(delay, 0)
    ends = (first_start + len(first), second_start + len(second))
    first_frames = _frames(first, first_start, max(ends))
    second_frames = _frames(second, second_start, max(ends))
    energies = np.stack([_relative_energy(first_frames), _relative_energy(second_frames)])

    # Quiet ends may have been trimmed or padded, but neither may hold a word more than the other.
    shared = slice(abs(delay) // _HOP, min(ends) // _HOP)
    is_loud = energies.max(axis=0) > _LOUD
    loud_in_both = is_loud[shared].sum()
    loud_in_one = is_loud.sum() - loud_in_both
    if loud_in_one > _CUT_FRAMES or loud_in_one >= loud_in_both:
        return False

    energies = energies[:, shared]
    pieces = math.ceil(energies.shape[1] * _HOP / _PIECE)
    first_pieces = np.array_split(first_frames[shared], pieces)
    second_pieces = np.array_split(second_frames[shared], pieces)
    in_step = np.concatenate(list(map(_in_step, first_pieces, second_pieces)))
    weights = np.where(energies > _QUIET, energies**0.25, 0)
    in_both = weights.min(axis=0)  # a codec smears sound into the silence beside it
    if np.count_nonzero(in_both) < _FEWEST_FRAMES:
        return False
    least = _IN_STEP_IF_EXPECTED if expected else _IN_STEP
    if _ratio(in_step @ in_both, in_both.sum()) < least:
        return False

    # Two calls may share a long prompt, and differ in one word.
    in_either = weights.max(axis=0)
    word_weights = _smooth(in_either, _WORD_FRAMES)
    by_word = _ratio(_smooth(in_step * in_either, _WORD_FRAMES), word_weights)
    is_loud_in_either = word_weights > _LOUD**0.25
    is_audible_in_both = _smooth(in_both, _WORD_FRAMES) > _AUDIBLE**0.25
    return bool(np.all(by_word[is_loud_in_either | is_audible_in_both] >= _IN_STEP_THROUGHOUT))


def _orders(sketches: Array, names: Sequence[str]) -> Iterator[Array]:
    """Order the rows by name, and then by random hyperplanes (locality-sensitive hashing)."""
    yield np.argsort(names, kind="stable")
    if len(names) > _BLOCK:
        rng = np.random.default_rng(0)
        for _ in range(_ORDERS):
            planes = rng.standard_normal((_BANDS, _CODE_BITS), np.float32)
            sides = sketches @ planes > 0
            yield np.lexsort(sides.T)


def _delay(first: Array, second: Array) -> int:
    """Find how many samples later a sound comes in `first` than in `second`."""
    size = 1 << (len(first) + len(second)).bit_length()
    cross = _spectrum(first, size) * _spectrum(second, size).conj()
    cross[: size * _LOWEST_HZ // RATE] = 0  # hum
    correlation = np.fft.irfft(_whiten(cross, 0.5))
    peak = int(np.abs(correlation).argmax())
    return peak if peak < len(first) else peak - size


def _frames(samples: Array, start: int, length: int) -> Array:
    """Put `samples` at `start` in a silence of `length`, and cut that into frames."""
    placed = np.zeros(length + _FRAME, np.float32)
    placed[start : start + len(samples)] = samples - samples.mean()
    return sliding_window_view(placed, _FRAME)[::_HOP]


def _relative_energy(frames: Array) -> Array:
    energy = np.einsum("ij,ij->i", frames, frames)
    return _ratio(energy, energy.max())


def _in_step(first: Array, second: Array) -> Array:
    """Compute each pair of frames' correlation as they lie, as a share of that at the best lag."""
    first_spectra = _spectrum(first * _WINDOW, _FRAME)[:, _BINS]
    second_spectra = _spectrum(second * _WINDOW, _FRAME)[:, _BINS]
    cross = _whiten(first_spectra * second_spectra.conj(), 0.85)
    # A codec's filters, and a fraction of a sample's delay, turn all the frames' phases alike.
    turn = np.angle(_smooth(cross.sum(axis=0), _PHASE_BINS))
    straightened = np.zeros((len(cross), _LAGS // 2 + 1), np.complex64)
    straightened[:, _BINS] = cross * np.exp(-1j * turn)
    correlations = np.fft.irfft(straightened)
    return _ratio(correlations[:, 0], correlations.max(axis=1))


def _spectrum(samples: Array, size: int) -> Array:
    # Only with a `norm` does NumPy stay in float32, which is twice as fast.
    return size * np.fft.rfft(samples, size, norm="forward")


def _whiten(spectrum: Array, share: float) -> Array:
    """Remove a `share` of a spectrum's range in decibels, so that no one harmonic decides."""
    return _ratio(spectrum, np.abs(spectrum) ** share)


def _smooth(values: Array, width: int) -> Array:
    """Compute the moving average over `width` values."""
    return np.convolve(values[_mirrored(len(values), width)], np.full(width, 1 / width), "valid")


@functools.lru_cache(maxsize=256)
def _mirrored(count: int, width: int) -> Array:
    return np.pad(np.arange(count), (width // 2, (width - 1) // 2), "symmetric")


def _ratio(values: Array, divisor: Array | np.floating) -> Array:
    """Divide, giving zero for silence."""
    return values / (divisor + 1e-30)
