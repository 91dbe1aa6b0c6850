"""The pieces of a recording that the decoder searches one at a time, and where each one lies."""

import logging
from bisect import bisect_left
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from asr.audio.pauses import LONG_SECONDS, speech_segments
from asr.audio.silence import Waveform
from asr.features.extractor import Features
from asr.features.front_end import FrontEnd
from asr.recognizer.decoding.results import Timeline
from asr.recognizer.request import Request
from asr.support.arrays import Array

_log = logging.getLogger(__name__)


class Piece(NamedTuple):
    """The features of a stretch of a recording, and where their frames lie in it."""

    features: Features
    timeline: Timeline


@dataclass(frozen=True, eq=False)
class PieceMaker:
    """The extractor of pieces, for a model whose longest word has `longest_word` states.

    Where states follow duration, a clipped word can be shorter than its own model. So a piece with
    fewer frames than that, but at least `fewest_frames`, is stretched to fit.
    """

    front_end: FrontEnd
    fewest_frames: int
    longest_word: int

    def whole(self, waveform: Waveform) -> Piece:
        """Extract all of a waveform as one piece."""
        return self.between(waveform, 0, len(waveform.samples))

    def between(self, waveform: Waveform, start: int, end: int) -> Piece:
        """Extract the piece between two sample numbers."""
        features = self.front_end.extract(waveform.samples[start:end])
        frames = len(features.values)
        searched_frames = frames
        if self.fewest_frames <= frames < self.longest_word:
            searched_frames = self.longest_word
            features = features.take(np.arange(searched_frames) * frames // searched_frames)

        def in_seconds(spans: Array) -> Array:
            if searched_frames > frames:
                spans = spans * frames // searched_frames
            samples = start + self.front_end.extractor.frame_starts(spans)
            return waveform.original_times(samples)

        hop = self.front_end.config.hop_samples
        cuts = waveform.cuts
        inside = slice(bisect_left(cuts, start + hop), bisect_left(cuts, start + frames * hop))
        inner_cuts = [(sample - start) // hop for sample in cuts[inside]]
        return Piece(features, Timeline(in_seconds, waveform.duration, inner_cuts))

    def spans(self, waveform: Waveform, request: Request) -> list[tuple[int, int]]:
        """Choose the ranges of samples to search: all at once, unless a free request is long.

        That is cut at its pauses, so that each string has its own normalisation.
        """
        frame = self.front_end.config.frame_samples
        if request.is_free and waveform.duration > LONG_SECONDS and len(waveform.spans):
            segments = speech_segments(waveform)
            return [(start, end) for start, end in segments if end - start >= frame]
        if not request.is_free and waveform.duration > 1.5 * LONG_SECONDS:
            _log.warning(
                "over half a minute is decoded as one string; --split would cut it at pauses"
            )
        return [(0, len(waveform.samples))]
