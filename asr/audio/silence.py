"""Removing digital silence, which no microphone gives and which would skew every normalisation."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from asr.audio.live_resampler import LiveResampler
from asr.audio.resample import resample
from asr.audio.source import AudioSource
from asr.support.arrays import Array
from asr.support.compiling.jit import kernel

_GAP_SECONDS = 0.2  # longer than the closure of a stop, which synthetic speech leaves at zero
_NUDGES = np.array([1e-6, -1e-6])  # seconds, for a range's start and its end
_TOLERANCE = 3e-4  # of the recording's range: dither and codec residue, but not room noise


@dataclass(frozen=True)
class Waveform:
    """A recording without its digital silence, and the mapping back to the original's times."""

    samples: Array
    rate: int
    spans: Array  # (parts, 2): the ranges that were kept, in seconds of the original
    duration: float

    def is_silent(self, frame: int) -> bool:
        """Say whether removing silence took the recording from `frame` or more samples to fewer."""
        return len(self.samples) < frame <= self.duration * self.rate

    @cached_property
    def cuts(self) -> list[int]:
        """The positions in `samples` at which digital silence was taken out."""
        kept = accumulate(end - start for start, end in self.spans[:-1].tolist())
        return [int(seconds * self.rate) for seconds in kept]

    def original_times(self, ranges: Array) -> Array:
        """Convert ranges of `samples`, (n, 2), to seconds of the original, clipping them first."""
        seconds = np.minimum(np.maximum(ranges, 0), len(self.samples)) / self.rate
        if len(self.spans) == 1:
            return seconds + self.spans[0, 0]
        starts, ends = self.spans.T
        kept = (ends - starts).cumsum()
        # At a cut, a start belongs after the gap and an end before it.
        parts = kept[:-1].searchsorted(seconds + _NUDGES)
        removed_before = ends - kept
        return seconds + removed_before[parts]


def read_waveform(source: AudioSource, rate: int, whole: bool = False) -> Waveform:
    """Read a recording at `rate` Hz, without its digital silence unless `whole` is set."""
    samples, read_rate = source.read(rate, only_if_long=True)
    if whole:
        return keep_whole(samples, read_rate, rate)
    return drop_digital_silence(samples, read_rate, rate)


def keep_whole(samples: Array, rate: int, target_rate: int) -> Waveform:
    """Resample a recording and keep its digital silence, which does no harm to a causal front end.

    Only a constant recording is emptied.
    """
    duration = len(samples) / rate
    if samples.min() == samples.max():
        return Waveform(np.empty(0, np.float32), target_rate, np.empty((0, 2)), duration)
    samples = LiveResampler(rate, target_rate).feed(samples, last=True)
    return Waveform(samples, target_rate, np.array([[0, duration]]), duration)


def drop_digital_silence(samples: Array, rate: int, target_rate: int | None = None) -> Waveform:
    """Cut constant stretches from both ends of mono `samples`, and long ones from the middle.

    Resampling comes after that, since it would smear the edges of the silence.
    """
    samples = np.ascontiguousarray(samples, np.float32)
    spans = _sounding_spans(samples, round(_GAP_SECONDS * rate))
    parts = [samples[start:end] for start, end in spans.tolist()]
    kept = parts[0] if len(parts) == 1 else np.concatenate([samples[:0], *parts])
    target_rate = target_rate or rate
    if target_rate != rate and len(kept):
        offset = kept.sum() / len(kept)  # it would ring as a step at each end
        kept = resample(kept - offset, rate, target_rate)
    return Waveform(kept, target_rate, spans / rate, len(samples) / rate)


@kernel
def _sounding_spans(samples: Array, gap: int) -> Array:
    """Find the ranges, (n, 2), between constant ends and constant stretches of `gap` samples."""
    first = 0
    last = len(samples)
    while first < last and samples[first] == samples[0]:
        first += 1
    while first < last and samples[last - 1] == samples[-1]:
        last -= 1
    # A lone end sample is sound, unless it is a zero that padding would swallow.
    if first == 1 and samples[0] != 0:
        first = 0
    if first < last and last == len(samples) - 1 and samples[-1] != 0:
        last += 1

    low = np.inf
    high = -np.inf
    for n in range(first, last, 7):  # a sample of the samples gives the range well enough
        low = min(low, samples[n])
        high = max(high, samples[n])
    tolerance = _TOLERANCE * (high - low)

    spans = np.empty(((last - first) // gap + 2, 2), np.int64)
    count = 0
    start = first
    probe = first
    while probe < last:  # any gap holds one of the probes, so only their surroundings are read
        left = probe
        right = probe + 1
        while left > start and abs(samples[left - 1] - samples[probe]) <= tolerance:
            left -= 1
        while right < last and abs(samples[right] - samples[probe]) <= tolerance:
            right += 1
        if right - left >= gap:
            if left > start:
                spans[count, 0] = start
                spans[count, 1] = left
                count += 1
            start = right
        probe = max(right, probe + gap // 2)
    if start < last:
        spans[count, 0] = start
        spans[count, 1] = last
        count += 1
    return spans[:count]
