"""Online decoding with a front end that needs whole words: what was said is decoded at pauses."""

import functools
from collections.abc import Callable, Iterator
from dataclasses import replace

from asr.audio.online_vad import OnlineVad, Segment
from asr.grammar.grammar import Grammar
from asr.live.decoders.base import OnlineDecoder, Task
from asr.recognizer.request import Request
from asr.recognizer.result import Result, Word, delayed
from asr.search.endpointing import EndpointRule
from asr.support.arrays import Array
from asr.support.errors import DataError

_PAUSE_SECONDS = 0.7
_DECODING_SECONDS = 0.35  # of silence: the words are then ready when the wait is over


class SegmentDecoder(OnlineDecoder):
    """An online decoder that detects voice activity, and decodes the segment so far at each pause.

    `decode` gets a segment again each time that it has grown, and gives times from its start.
    """

    def __init__(
        self,
        decode: Callable[[Segment, Request], Result],
        rate: float,
        grammar: Grammar,
        request: Request,
        pause: float | None,
    ) -> None:
        rule = EndpointRule.of(_PAUSE_SECONDS, pause or _PAUSE_SECONDS)
        super().__init__(grammar, request, rule)
        self._decode = decode
        self._rate = rate
        self._vad = OnlineVad(rate)
        self._words: tuple[Word, ...] = ()
        self._decoded: tuple[int, int] | None = None  # the samples that gave those

    @property
    def partial(self) -> str:
        return " ".join(word.text for word in self._words)

    @property
    def is_open(self) -> bool:
        return self._vad.is_open

    def feed(self, samples: Array, last: bool) -> Iterator[Task]:
        for silence, is_full in self._vad.feed(samples, last):
            if silence < min(_DECODING_SECONDS, *self._rule) and not is_full:
                continue
            segment = self._vad.segment()
            seconds = len(segment.samples) / self._rate
            if self._decoded != (segment.first, len(segment.samples)):
                yield Task(functools.partial(self._decode_partial, segment), seconds)
            wait = self._wait(self._words) if self._words else self._rule.more
            has_ended = silence >= wait
            if has_ended or is_full:
                if self._words or self._request.must_answer:
                    decode = functools.partial(self._result, segment)
                    conclude = functools.partial(self._conclude, decode, not has_ended)
                    yield Task(conclude, seconds * self._request.nbest)
                else:  # no fragment of a string that was cut
                    self._was_cut = False
                self._vad.close()
                self._words = ()
                self._decoded = None

    def _decode_partial(self, segment: Segment) -> None:
        self._words = ()
        self._decoded = (segment.first, len(segment.samples))
        if self._constraint.expected:  # it has words that the free search does not hear, as "noon"
            self._words = self._heard(segment, self._request)
        if not self._words:
            self._words = self._heard(segment, self._free)

    def _heard(self, segment: Segment, request: Request) -> tuple[Word, ...]:
        """Find the best words quickly. There are none if the speech plainly holds no answer."""
        quick = replace(request, nbest=1, with_rivals=False, must_answer=False)
        try:
            result = self._decode(segment, quick)
        except DataError:  # too short for any word
            return ()
        return () if result.holds_no_answer else result.words

    def _result(self, segment: Segment, request: Request) -> Result:
        return delayed(self._decode(segment, request), segment.first / self._rate)
