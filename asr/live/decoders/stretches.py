"""Decoding a growing segment with a costly front end: only the new stretch of audio is encoded."""

import numpy as np

from asr.audio.online_vad import Segment
from asr.audio.silence import drop_digital_silence
from asr.features.front_end import FrontEnd
from asr.recognizer.decoding.decoder import Decoder
from asr.recognizer.decoding.results import ResultMaker, Timeline
from asr.recognizer.decoding.scorer import StateScores, join_scores
from asr.recognizer.request import Request
from asr.recognizer.result import Result
from asr.support.arrays import Array
from asr.support.errors import DataError


class StretchDecoder:
    """A callable that decodes a growing segment, reusing the state scores of its earlier audio.

    It is the `by_stretches` of one stream's `SegmentDecoder`.
    """

    def __init__(
        self,
        front_end: FrontEnd,
        decoder: Decoder,
        results: ResultMaker,
        rate: float,
    ) -> None:
        self._front_end = front_end
        self._decoder = decoder
        self._results = results
        self._rate = rate
        self._start(-1)

    def __call__(self, segment: Segment, request: Request) -> Result:
        if segment.first != self._first or len(segment.samples) < self._taken:
            self._start(segment.first)
        if len(segment.samples) > self._taken:
            self._add(segment.samples[self._taken :])
        if not self._scores:
            raise DataError("too short for a frame")
        scores = join_scores(self._scores)
        starts, ends = np.concatenate(self._times).T
        scores = scores._replace(levels=scores.levels - scores.levels.max())
        found = self._decoder.decode(scores, request)
        timeline = Timeline.of_frames(starts, ends, self._taken / self._rate, self._cuts)
        return self._results.make(found, timeline)

    def _start(self, first: int) -> None:
        self._first = first
        self._taken = 0
        self._scores: list[StateScores] = []
        self._times: list[Array] = []  # of each frame's start and end, (frames, 2)
        self._cuts: list[int] = []

    def _add(self, samples: Array) -> None:
        config = self._front_end.config
        before = self._taken / self._rate
        self._taken += len(samples)
        waveform = drop_digital_silence(samples, round(self._rate), config.sample_rate)
        if len(waveform.samples) < config.frame_samples:
            return
        scores = self._decoder.scorer.score(self._front_end.extract(waveform.samples))
        peak_db = 20 * np.log10(np.ptp(waveform.samples) + 1e-30)  # puts stretches on one scale
        bounds = self._front_end.extractor.frame_starts(np.arange(len(scores.values) + 1))
        frames = sum(map(len, self._times))
        self._cuts += [frames + cut // config.hop_samples for cut in waveform.cuts]
        self._scores.append(scores._replace(levels=scores.levels + peak_db))
        ranges = np.column_stack([bounds[:-1], bounds[1:]])
        self._times.append(before + waveform.original_times(ranges))
