"""The two ways of decoding audio as it arrives: frame by frame, or a segment at a time."""

from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

import numpy as np

from asr.features.extractor import Features, join_features
from asr.features.front_end import FrontEnd
from asr.features.live import LiveFeatures
from asr.features.normalization import NATS_PER_DB
from asr.hmm.topology import PAUSE
from asr.recognizer.decoder import Decoder, Decoding
from asr.recognizer.request import Request
from asr.recognizer.result import Result, delayed
from asr.search.endpointing import Endpointer, EndpointRule, chain_timeouts
from asr.segmentation.online_vad import OnlineVad
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import DataError

# In frames of 10 ms. The network's look-ahead comes on top of each wait.
_ENDPOINT_RULE = EndpointRule(nothing_more=7, more=60, unfinished=250)
_IDLE_FRAMES, _CARRIED_FRAMES = 600, 200
_SHORTEST_WORD, _LONGEST_WORD = 10, 80
_ROOM = 100 * limits.LIVE_STRING_SECONDS


class OnlineDecoder(Protocol):
    """Results have words, timed from the start of the stream, and its length so far."""

    @property
    def partial(self) -> str:
        """The words so far of the string that has not ended."""

    def feed(self, samples: Array, last: bool) -> list[Result]:
        """The strings that end in these mono float32 samples; with `last`, all that remain."""


class FrameSynchronousDecoder:
    """For a causal front end: each frame is computed and scored once.

    `result` makes a result of a decoding, its words' times and the stream's length in seconds.
    """

    def __init__(
        self,
        front_end: FrontEnd,
        decoder: Decoder,
        result: Callable[[Decoding, Array, float], Result],
        rate: float,
        request: Request,
    ) -> None:
        self._decoder, self._result, self._request = decoder, result, request
        self._config, self._features = front_end.config, LiveFeatures(front_end, rate)
        self._graph = decoder.compiled(request).graph
        self._timeouts = chain_timeouts(
            self._graph, decoder.acoustic.topology.state_words, _ENDPOINT_RULE
        )
        self._endpointer = self._new_endpointer()
        self._scores: list[Features] = []  # of the string so far
        self._before, self._has_answered = 0, False

    @property
    def partial(self) -> str:
        names, labels = self._decoder.vocabulary.words, self._endpointer.words.tolist()
        words = self._decoder.compiled(self._request).grammar.words
        return " ".join([names[words[label] if words else label] for label in labels])

    def feed(self, samples: Array, last: bool) -> list[Result]:
        features, results = self._features.feed(samples, last), list[Result]()
        waiting = self._decoder.scores(features) if len(features.values) else None
        while waiting is not None:
            self._scores.append(waiting)
            endpointer = self._endpointer
            if not (
                endpointer.advance(waiting.values[: _ROOM - endpointer.frames])
                or endpointer.frames == _ROOM
            ):
                break
            waiting = self._end_string(results)
        if last and self._scores:
            results += self._decode(join_features(self._scores))
            self._scores, self._endpointer = [], self._new_endpointer()
        return results

    def _end_string(self, results: list[Result]) -> Features | None:
        """Add the string's result, and return the frames with which the next one starts."""
        scores, end = join_features(self._scores), self._endpointer.frames
        if len(self._endpointer.words):
            results += self._decode(scores.take(slice(end)))
        else:  # nothing was said, but a word may just have begun
            end -= _CARRIED_FRAMES
        self._scores, self._endpointer = [], self._new_endpointer()
        self._before += end
        return scores.take(slice(end, None)) if end < len(scores.values) else None

    def _decode(self, scores: Features) -> list[Result]:
        decoder, request = self._decoder, self._request
        scores = scores._replace(levels=(scores.levels - scores.levels.max()) / NATS_PER_DB)
        try:
            heard = found = decoder.decide(scores, request)
            if not request.is_free:
                heard = decoder.decide(
                    scores._replace(values=scores.values.copy()), Request(words=request.words)
                )
        except DataError:  # too short for the grammar
            return []
        # A grammar would make a whole number of a cough, or of one that was broken off.
        count = len(found.path.words)
        if not count or not (2 * len(heard.path.words) >= count or self._is_unclear_answer(found)):
            return []
        self._has_answered = True
        config = self._config
        times = config.frame_starts(self._before + found.path.spans) / config.sample_rate
        duration = (
            config.frame_starts(np.array(self._before + len(scores.values))) / config.sample_rate
        )
        return [self._result(found, times, float(duration))]

    def _is_unclear_answer(self, found: Decoding) -> bool:
        """Whether one word is asked for, and all that the stream holds is one word of some kind."""
        if self._has_answered or found.scores.posteriors is None or len(found.path.words) != 1:
            return False
        return (
            _SHORTEST_WORD
            <= (found.scores.posteriors[:, PAUSE] < np.log(0.5)).sum()
            <= _LONGEST_WORD
        )

    def _new_endpointer(self) -> Endpointer:
        return Endpointer(
            self._graph, self._decoder.transitions, self._timeouts, _IDLE_FRAMES, _ROOM
        )


class SegmentDecoder:
    """For a front end that needs a whole utterance: `decode` gets each when it has ended."""

    partial = ""

    def __init__(self, decode: Callable[[Array], Result], rate: float) -> None:
        self._decode, self._rate, self._vad = decode, rate, OnlineVad(rate)

    def feed(self, samples: Array, last: bool) -> list[Result]:
        results = []
        for first, segment in self._vad.feed(samples, last):
            with suppress(DataError):  # too short for the grammar
                results.append(delayed(self._decode(segment), first / self._rate))
        return [result for result in results if result.words]
