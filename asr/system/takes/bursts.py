"""Finding the words of a take by its pauses, in any language.

A burst is sound between two silences. The small network, which was trained to tell speech from
coughs and noise, says how much speech each one holds. Those that hold most are the words. A short
one close by, such as the end of "six", joins its word, and the rest are passed over.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from asr.audio.source import AudioSource
from asr.features.extractor import PAUSE_CLASS
from asr.features.front_end import FrontEnd
from asr.features.settings import load_feature_config
from asr.support.arrays import Array, runs
from asr.support.errors import naming

Span = tuple[float, float]

_HOP = 0.01  # seconds, of the network's frames
_FLOOR_PERCENTILE = 5
_PEAK_PERCENTILE = 95
_ABOVE_FLOOR_DB = 8
_BELOW_PEAK_DB = 45
# In seconds.
_SHORTEST_SILENCE = 0.04
_LEAST_SPEECH = 0.02
_LONGEST_CLOSURE = 0.2  # of a stop, inside a word
_LONGEST_CONSONANT = 0.25

_WEAK = 0.5  # of the usual word's speech
_CLEARLY_LONGER = 1.5  # than any gap inside a word, must be those between words


class Bursts:
    """The bursts of one take, and its network `features`, (frames, dimensions)."""

    def __init__(self, audio: AudioSource) -> None:
        front_end = FrontEnd(load_feature_config("neural"))
        samples, rate = audio.read(front_end.config.sample_rate)
        self.duration = len(samples) / rate
        with naming(str(audio)):
            features = front_end.extract(samples)
        assert features.posteriors
        self.features = features.values
        self._spans = _sounding_spans(samples, round(_HOP * rate))
        is_speech = 1 - np.exp(features.posteriors.log_probabilities[:, PAUSE_CLASS])
        self._is_speech = np.zeros_like(is_speech)  # the network hears a word a little past its end
        for frames in map(self.frames, self._spans):
            self._is_speech[frames] = is_speech[frames]

    def frames(self, span: Span) -> slice:
        """Return the frames of a span of seconds: at least one."""
        start, end = span
        first = min(round(start / _HOP), len(self.features) - 1)
        return slice(first, max(first + 1, round(end / _HOP)))

    def first_unsaid(self, words: Sequence[Span]) -> int | None:
        """Find the first of some `snapped` words that was put where no word was said, if any.

        One that has a burst to itself need only hold speech. Any other may be a neighbour's edge.
        """
        speech = [self._speech(word) for word in words]
        starts = {start for start, _ in self._spans}
        ends = {end for _, end in self._spans}
        weak = _WEAK * np.median(speech)
        for place, (start, end) in enumerate(words):
            stands_alone = start in starts and end in ends
            if speech[place] < (_LEAST_SPEECH if stands_alone else weak):
                return place
        return None

    def words(self, count: int) -> list[Span] | None:
        """Find the times of `count` words, or None if the pauses do not part so many."""
        spoken = [span for span in self._spans if self._speech(span) >= _LEAST_SPEECH]
        if len(spoken) < count:
            return None
        by_speech = sorted(spoken, key=self._speech)
        usual = self._speech(by_speech[-count // 2])
        surplus = by_speech[: len(spoken) - count]
        weak = {span for span in surplus if self._speech(span) < _WEAK * usual}
        words = _joined([span for span in spoken if span not in weak], count)
        return words and self._with_consonants(words)

    def snapped(self, words: Sequence[Span]) -> list[Span]:
        """Give each aligned word the bounds of the bursts that it has to itself, if it has any."""
        starts, ends = np.transpose(words)
        owned: dict[int, list[Span]] = {}
        sharing = set()
        for start, end in self._spans:
            overlaps = np.minimum(ends, end) - np.maximum(starts, start)
            inside = np.flatnonzero(overlaps >= np.minimum(ends - starts, end - start) / 2).tolist()
            if len(inside) == 1:
                owned.setdefault(inside[0], []).append((start, end))
            else:
                sharing.update(inside)
        snapped = list(words)
        for place in owned.keys() - sharing:
            snapped[place] = owned[place][0][0], owned[place][-1][1]
        return self._with_consonants(snapped)

    def _speech(self, span: Span) -> float:
        """Estimate the seconds of speech in a span."""
        return float(self._is_speech[self.frames(span)].sum()) * _HOP

    def _with_consonants(self, words: Sequence[Span]) -> list[Span]:
        """Join each short burst that is in no word to the nearest, if only a closure parts them."""
        bounds = np.array(words)
        for start, end in self._spans:
            gaps = np.maximum(bounds[:, 0] - end, start - bounds[:, 1])
            nearest = bounds[gaps.argmin()]
            if end - start <= _LONGEST_CONSONANT and 0 < gaps.min() <= _LONGEST_CLOSURE / 2:
                nearest[:] = min(nearest[0], start), max(nearest[1], end)
        return [(start, end) for start, end in bounds.tolist()]


def _sounding_spans(samples: Array, hop: int) -> list[Span]:
    power = samples[: len(samples) // hop * hop].reshape(-1, hop).var(axis=1)
    levels = 10 * np.log10(np.convolve(power, np.ones(3), "same") + 1e-20)
    floor, peak = np.percentile(levels, [_FLOOR_PERCENTILE, _PEAK_PERCENTILE])
    is_sound = levels > max(floor + _ABOVE_FLOOR_DB, peak - _BELOW_PEAK_DB)
    for start, end in runs(~is_sound):
        is_sound[start:end] = (end - start) * _HOP < _SHORTEST_SILENCE
    return [(start * _HOP, end * _HOP) for start, end in runs(is_sound)]


def _joined(bursts: Sequence[Span], count: int) -> list[Span] | None:
    """Join bursts across their shortest gaps into `count` words, if those are plainly closures."""
    gaps = np.array([after[0] - before[1] for before, after in pairwise(bursts)])
    closures = np.argsort(gaps, kind="stable")[: len(bursts) - count]
    if len(closures):
        longest = gaps[closures].max()
        pauses = np.delete(gaps, closures)
        if longest > _LONGEST_CLOSURE or np.any(pauses < _CLEARLY_LONGER * longest):
            return None
    starts, ends = np.transpose(bursts)
    return list(zip(np.delete(starts, closures + 1), np.delete(ends, closures), strict=True))
