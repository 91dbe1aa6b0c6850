"""`asr.Stream`: the public interface to streaming recognition."""

import logging
from collections.abc import Iterable
from typing import Any

import numpy as np

from asr.audio.source import to_mono
from asr.live.decoders.base import Task
from asr.live.listener import Listener, run_all
from asr.live.pcm import PCM16
from asr.recognizer.base import Recognizer
from asr.recognizer.request import Request, check_pause, is_within
from asr.recognizer.result import Result, no_answer, screened
from asr.support.arrays import Array
from asr.support.errors import ConfigError

_log = logging.getLogger(__name__)


class Stream:
    """A recogniser of one speaker's audio as it arrives. Get one from `Model.stream`.

    A string ends at a pause, and sooner when the length or the grammar allows nothing more. Times
    count from the start of the stream. Only one thread may use a stream at a time.

    Examples
    --------
    >>> import asr, soundfile
    >>> samples, rate = soundfile.read("call.wav", dtype="int16")
    >>> stream = asr.load().stream(rate, length=10)
    >>> results = []
    >>> for start in range(0, len(samples), 1600):
    ...     results += stream.feed(samples[start : start + 1600])
    >>> [result.text for result in results + stream.finish()]
    ['four one five five five five zero one two three']
    """

    def __init__(
        self,
        recognizer: Recognizer,
        sample_rate: float,
        request: Request,
        pause: float | None = None,
        min_confidence: float | None = None,
        no_match: bool = False,
    ) -> None:
        if not is_within(sample_rate, 1000, 1_000_000):
            raise ConfigError(f"the sample rate is in Hz, as in 8000, not {sample_rate!r:.40}")
        check_pause(pause)
        self._listener = Listener(recognizer, PCM16 | {"samplerate": sample_rate}, request, pause)
        self._min_confidence = min_confidence
        self._gives_no_match = no_match
        self._finished = False

    @property
    def partial(self) -> str:
        """The words so far of the string that has not ended yet. Later audio may change them.

        For a model whose front end is not the neural one, it grows only at pauses.

        Examples
        --------
        >>> import soundfile
        >>> samples, rate = soundfile.read("call.wav")
        >>> stream = asr.load("english-digits").stream(rate)
        >>> stream.feed(samples[: 2 * rate]), stream.partial[:13]
        ([], 'four one five')
        """
        return self._listener.decoder.partial

    def feed(self, chunk: Any) -> list[Result]:
        """Decode the next piece of audio, of any size, and return the strings that it ends.

        Parameters
        ----------
        chunk : numpy.ndarray or bytes
            Samples shaped (samples,) or (samples, channels), whose channels are averaged; or mono
            16-bit little-endian PCM, which may be cut in the middle of a sample. Bytes that start
            with a WAV header are read as that says.

        Returns
        -------
        list of Result
            The strings that have just ended, which is usually none. Each has words, unless it is
            under `min_confidence`, or `no_match` was asked for.
            Its `duration` is how much of the stream had been searched by
            then. One that was cut at the limit of a minute has a confidence of 0.

        Examples
        --------
        >>> asr.load().stream(8000).feed(bytes(1600))
        []
        """
        if self._finished:
            raise ConfigError("this stream has finished; start another with model.stream")
        if isinstance(chunk, bytes | bytearray | memoryview):
            return self._results(self._listener.hear_bytes(bytes(chunk)))
        if not np.size(chunk):
            return []
        return self._results(self._listener.hear(_mixed_down(chunk)))

    def finish(self) -> list[Result]:
        """End the stream, and return the results of any strings still under way.

        Returns
        -------
        list of Result
            The strings that were still under way. A second call gives none.

        Examples
        --------
        >>> asr.load().stream(8000).finish()
        []
        """
        if self._finished:
            return []
        self._finished = True
        return self._results(self._listener.finish())

    def _results(self, tasks: Iterable[Task]) -> list[Result]:
        run_all(tasks)
        ended = self._listener.take()
        if any(each.truncated for each in ended):
            _log.warning("a string was too long to be searched whole, so it is cut up or left out")
        results = []
        for result, _, speech_end, _ in ended:
            if result:
                results.append(screened(result, self._min_confidence))
            elif speech_end and self._gives_no_match:
                results.append(no_answer(speech_end))
        return results


def _mixed_down(chunk: Any) -> Array:
    first = to_mono(chunk, "the chunk", 0)
    if np.ndim(chunk) == 1:
        return first
    # Unlike a file's, the channels cannot be weighed by what the whole recording holds.
    channels = np.shape(chunk)[1]
    others = (to_mono(chunk, "the chunk", channel) for channel in range(1, channels))
    return sum(others, first) / channels
