"""Online decoding with a front end that needs whole words: what was said is decoded at pauses."""

import functools
from collections.abc import Callable, Iterator

from asr.audio.online_vad import OnlineVad, Segment
from asr.grammar.grammar import Grammar
from asr.live.decoders.base import OnlineDecoder, Task
from asr.live.decoders.probing import NoiseProbe
from asr.recognizer.request import Request
from asr.recognizer.result import Result, delayed, silent_result
from asr.recognizer.spotting.answers import Excerpt, first_pass
from asr.recognizer.spotting.groups import BRIEF_TALK_SECONDS, find_groups
from asr.search.endpointing import EndpointRule
from asr.support.arrays import Array
from asr.support.errors import DataError

_PAUSE_SECONDS = 0.7
_DECODING_SECONDS = 0.35  # of silence: the words are then ready when the wait is over
_NOTHING = silent_result(0.0)

Decode = Callable[[Segment, Request], Result]  # whose times count from the segment's start


class SegmentDecoder(OnlineDecoder):
    """An online decoder that detects voice activity, and decodes the segment so far at each pause.

    `decode` takes any audio by itself. With an encoder, `by_stretches` takes the segment each time
    that it has grown, and the model also judges whether a sound is speech.
    """

    def __init__(
        self,
        decode: Decode,
        rate: float,
        grammar: Grammar,
        request: Request,
        pause: float | None,
        by_stretches: Decode | None = None,
    ) -> None:
        rule = EndpointRule.of(_PAUSE_SECONDS, pause or _PAUSE_SECONDS)
        super().__init__(grammar, request, rule)
        self._decode_apart = decode
        self._decode_growing = by_stretches or decode
        self._rate = rate
        self._vad = OnlineVad(rate)
        self._probe = NoiseProbe(self._vad, decode, self._free, rule.more) if by_stretches else None
        self._forget()

    @property
    def partial(self) -> str:
        return self._heard.text

    @property
    def is_open(self) -> bool:
        is_only_noise = self._probe and self._probe.hears_noise and not self._heard.words
        return self._vad.is_open and not is_only_noise

    def feed(self, samples: Array, last: bool) -> Iterator[Task]:
        vad = self._vad
        for is_full in vad.feed(samples, last):
            if self._probe and self._probe.is_due():
                yield Task(self._probe.listen, 1)
                if not vad.is_open:
                    self._forget()
                    continue
            if vad.silence < min(_DECODING_SECONDS, *self._rule) and not is_full:
                continue
            segment = vad.segment()
            seconds = len(segment.samples) / self._rate
            if self._decoded != (segment.first, len(segment.samples)):
                yield Task(functools.partial(self._decode_partial, segment), seconds)
            has_ended = vad.silence >= self._needed
            if has_ended or is_full:
                began = segment.first / self._rate
                self._note_silence_until(began)
                if self._heard.words or self._request.must_answer:
                    decode = functools.partial(self._decode, segment)
                    conclude = functools.partial(
                        self._conclude, decode, self._heard, began, not has_ended
                    )
                    yield Task(conclude, seconds * self._request.nbest)
                else:  # no fragment of a string that was cut
                    self._was_cut = False
                    for start, end in self._heard.other_speech:
                        self._note_talk(end - start, began + end)
                vad.close()
                self._forget()
        if last or not self.is_open:
            self._note_silence_until(vad.seconds, last)

    def _forget(self) -> None:
        self._heard = _NOTHING
        self._decoded: tuple[int, int] | None = None  # the samples that gave that
        self._needed = self._rule.more  # the seconds of silence that would end the segment

    def _decode_partial(self, segment: Segment) -> None:
        self._forget()
        self._decoded = (segment.first, len(segment.samples))
        decode = functools.partial(self._decode_growing, segment)
        try:
            self._heard = first_pass(decode, self._request, self._grammar)
        except DataError:  # too short for any word
            return
        since_words = find_groups(self._heard).gaps[-1]
        if self._heard.words and since_words.talk_seconds <= BRIEF_TALK_SECONDS:
            self._needed = self._wait(self._heard.words)

    def _decode(self, segment: Segment, excerpt: Excerpt | None, request: Request) -> Result:
        if excerpt is None:
            return self._decode_growing(segment, request)
        first = round(excerpt.start * self._rate)
        samples = segment.samples[first : round(excerpt.end * self._rate)]
        part = Segment(segment.first + first, excerpt.blanked(samples, self._rate))
        return delayed(self._decode_apart(part, request), excerpt.start)
