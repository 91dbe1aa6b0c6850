"""Feeding one speaker's audio to an online decoder. `Stream` and the server both use it."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from asr.live.decoders.base import Ended, Task
from asr.live.decoders.starting import start_decoder
from asr.live.pcm import PcmReader
from asr.recognizer.base import Recognizer
from asr.recognizer.request import Request
from asr.recognizer.result import delayed
from asr.support.arrays import Array
from asr.support.errors import DataError

_LARGEST_SAMPLE = 1e12  # the power of a larger one could overflow
_NAME = "the audio"
_NOTHING = np.empty(0, np.float32)


def run_all(tasks: Iterable[Task]) -> None:
    """Run each decoding task in turn, in this thread."""
    for task in tasks:
        task.run()


class Listener:
    """A feeder of one stream's bytes or samples to an online decoder, which keeps its clock.

    `layout` is soundfile's format for bytes without a header. The clock starts at `seconds`.

    Whoever calls a method that gives tasks must run each before taking the next.
    """

    def __init__(
        self,
        recognizer: Recognizer,
        layout: dict[str, Any],
        request: Request,
        pause: float | None,
        seconds: float = 0.0,
    ) -> None:
        recognizer.check(request)
        self._recognizer = recognizer
        self._request = request
        self._pause = pause
        self._reader = PcmReader(layout, _NAME)
        self.seconds = seconds
        self.batch_seconds = 0.0  # audio is held back until there is so much
        self._held = _NOTHING
        self._ended: list[Ended] = []
        self._start(layout["samplerate"])

    @property
    def layout(self) -> dict[str, Any]:
        """The audio's format, as soundfile's arguments: as given, or from the last WAV header."""
        assert self._reader.layout is not None
        return self._reader.layout

    def hear_bytes(self, data: bytes, last: bool = False) -> Iterator[Task]:
        """Feed PCM or WAV bytes, and yield decoding tasks. A new sample rate ends the string."""
        for samples in self._reader.feed(data, last):
            if self.layout["samplerate"] != self._rate:
                yield from self._pass_on(last=True)
                self._ended = self.take()
                self._start(self.layout["samplerate"])
            yield from self.hear(samples)

    def hear(self, samples: Array) -> Iterator[Task]:
        """Feed mono float32 samples, and yield decoding tasks."""
        if not np.abs(samples).max(initial=0) <= _LARGEST_SAMPLE:
            raise DataError(f"{_NAME}: its samples are too large, or not finite; scale them to 1")
        self.seconds += len(samples) / self._rate
        self._held = np.concatenate([self._held, samples]) if len(self._held) else samples
        if len(self._held) >= round(self.batch_seconds * self._rate):
            yield from self._pass_on(last=False)

    def hear_silence(self, seconds: float) -> Iterator[Task]:
        """Feed `seconds` of digital silence, and yield decoding tasks."""
        return self.hear(np.zeros(round(seconds * self._rate), np.float32))

    def finish(self) -> Iterator[Task]:
        """End any string that is under way. No audio may follow."""
        yield from self.hear_bytes(b"", last=True)
        yield from self._pass_on(last=True)

    def take(self) -> list[Ended]:
        """Return and clear the strings that have ended, with their times on the stream's clock."""
        ended = self._ended
        for each in self.decoder.ended:
            result = delayed(each.result, self._began) if each.result else None
            speech_end = each.speech_end and self._began + each.speech_end
            ended.append(each._replace(result=result, speech_end=speech_end))
        self.decoder.ended = []
        self._ended = []
        return ended

    def _pass_on(self, last: bool) -> Iterator[Task]:
        samples = self._held
        self._held = _NOTHING
        second = int(self._rate)  # at a time, so that memory stays bounded
        for start in range(0, len(samples), second):
            yield from self.decoder.feed(samples[start : start + second], False)
        if last:
            yield from self.decoder.feed(_NOTHING, True)

    def _start(self, rate: float) -> None:
        self._rate = float(rate)
        self._began = self.seconds
        self.decoder = start_decoder(self._recognizer, self._rate, self._request, self._pause)
