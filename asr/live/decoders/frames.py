"""Online decoding with a causal front end: each frame is computed and scored once."""

import functools
from collections.abc import Iterator

import numpy as np

from asr.features.front_end import FrontEnd
from asr.features.normalization import NATS_PER_DB
from asr.features.streaming import LiveFeatures
from asr.live.decoders.base import OnlineDecoder, Task
from asr.live.decoders.partials import read_partial
from asr.recognizer.decoding.decoder import Decoder
from asr.recognizer.decoding.other_speech import is_speech
from asr.recognizer.decoding.results import ResultMaker, Timeline
from asr.recognizer.decoding.scorer import StateScores, join_scores
from asr.recognizer.request import Request
from asr.recognizer.result import Result, Word
from asr.recognizer.spotting.answers import Excerpt
from asr.search.endpointing import Endpointer, EndpointRule
from asr.support import limits
from asr.support.arrays import Array

_NOTHING_MORE_SECONDS = 0.35  # the network's look-ahead comes on top
_PAUSE_SECONDS = 0.6
_IDLE_FRAMES = 600
_CARRIED_FRAMES = 200


class FrameSynchronousDecoder(OnlineDecoder):
    """An online decoder that advances a Viterbi search frame by frame, to find each string's end.

    The string is then searched in full, under the request.
    """

    def __init__(
        self,
        front_end: FrontEnd,
        decoder: Decoder,
        results: ResultMaker,
        rate: float,
        request: Request,
        pause: float | None,
    ) -> None:
        rule = EndpointRule.of(_NOTHING_MORE_SECONDS, pause or _PAUSE_SECONDS)
        super().__init__(decoder.graphs.grammar, request, rule)
        self._decoder = decoder
        self._results = results
        self._config = front_end.config
        self._features = LiveFeatures(front_end, rate)
        # A type has words that the free search does not hear, such as "noon".
        self._loop = decoder.graphs.of_request(request if self._constraint.expected else self._free)
        self._hop = decoder.scorer.hop_seconds
        self._room = round(limits.LIVE_STRING_SECONDS / self._hop)
        self._before = 0
        self._has_answered = False
        self._start_string()

    @property
    def partial(self) -> str:
        now = self._endpointer.frames
        said = self._endpointer.said.tolist()
        return " ".join([self._name(label) for label, _, end in said if label >= 0 and end < now])

    @property
    def is_open(self) -> bool:
        labels = self._endpointer.said[:, 0]
        return bool((labels >= 0).any())

    def feed(self, samples: Array, last: bool) -> Iterator[Task]:
        features = self._features.feed(samples, last)
        waiting = self._decoder.scorer.score(features) if len(features.values) else None
        if waiting is not None and not self.is_open:
            self._listen_for_talk(waiting)
        while waiting is not None:
            self._scores.append(waiting)
            endpointer = self._endpointer
            fitting = self._room - self._endpointer.frames
            levels = waiting.levels[:fitting] / NATS_PER_DB
            has_ended = endpointer.advance(waiting.values[:fitting], levels, self._frames_to_wait)
            if not has_ended and endpointer.frames < self._room:
                break
            scores = join_scores(self._scores)
            end = endpointer.frames
            if self.is_open:
                yield self._final_search(scores.take(slice(end)), not has_ended)
            else:  # nothing was said, but a word may just have begun
                end = max(1, end - _CARRIED_FRAMES)
                self._was_cut = False
            self._before += end
            self._start_string()
            waiting = scores.take(slice(end, None)) if end < len(scores.values) else None
        if last and self._scores:
            # As in a file, the only speech of all is the answer, however unclear.
            is_only_speech = len(self._endpointer.said) > 0 and not self._has_answered
            if self.is_open or is_only_speech:
                yield self._final_search(join_scores(self._scores), False)
            self._start_string()
        if last or not self.is_open:
            self._note_silence_until((self._before + self._endpointer.frames) * self._hop, last)

    def _listen_for_talk(self, scores: StateScores) -> None:
        if self._decoder.graphs.topology.has_other:
            frames = np.flatnonzero(is_speech(scores))
            if len(frames):
                end = self._before + self._endpointer.frames + int(frames[-1]) + 1
                self._note_talk(len(frames) * self._hop, end * self._hop)

    def _start_string(self) -> None:
        self._scores: list[StateScores] = []
        transitions = self._decoder.scorer.transitions
        owners = self._decoder.graphs.topology.state_words
        shortest = min(self._rule) / self._hop
        self._endpointer = Endpointer(self._loop.graph, transitions, owners, shortest, self._room)

    def _frames_to_wait(self, said: Array) -> float:
        is_word = said[:, 0] >= 0
        labels, starts, ends = said[is_word].T
        if not len(labels):
            return _IDLE_FRAMES
        names = [self._name(label) for label in labels.tolist()]
        digits = read_partial(self._grammar, names, self._constraint).forms
        words = [
            Word(name, start * self._hop, end * self._hop, 1.0, form)
            for name, start, end, form in zip(names, starts, ends, digits, strict=True)
        ]
        return round(self._wait(words) / self._hop)

    def _name(self, label: int) -> str:
        return self._decoder.graphs.grammar.vocabulary.words[label]

    def _final_search(self, scores: StateScores, is_cut: bool) -> Task:
        self._has_answered = True
        decode = functools.partial(self._decode, scores)
        began = self._before * self._hop
        size = len(scores.values) * self._hop * self._request.nbest
        return Task(functools.partial(self._conclude, decode, None, began, is_cut), size)

    def _decode(self, scores: StateScores, excerpt: Excerpt | None, request: Request) -> Result:
        config = self._config
        bounds = config.frame_starts(np.arange(scores.frames + 1)) / config.sample_rate
        starts = bounds[:-1]
        ends = bounds[1:]
        if excerpt:
            rows = excerpt.holds(starts)
            scores = scores.take(rows)
            starts = starts[rows]
            ends = ends[rows]
        levels = (scores.levels - scores.levels.max()) / NATS_PER_DB
        found = self._decoder.decode(scores._replace(levels=levels), request)
        return self._results.make(found, Timeline.of_frames(starts, ends, float(bounds[-1])))
