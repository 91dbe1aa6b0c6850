"""`asr.Stream`."""

from typing import Any

import numpy as np

from asr.audio.libsndfile import PCM16_STEP
from asr.audio.source import to_mono
from asr.recognizer.base import Recognizer
from asr.recognizer.request import Request
from asr.recognizer.result import Result
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError

_LARGEST_SAMPLE = 1e12  # the power of a larger one could overflow
_NOTHING = np.empty(0, np.float32)


class Stream:
    """Recognises one speaker's audio as it arrives. Get one from `Model.stream`.

    A string ends at a pause, and sooner when the length or the grammar allows nothing more. Times
    count from the start of the stream. Only one thread may use a stream at a time.

    Examples
    --------
    >>> import asr, soundfile
    >>> samples, rate = soundfile.read("call.wav", dtype="int16")
    >>> stream, results = asr.load().stream(rate, length=10), []
    >>> for start in range(0, len(samples), 1600):
    ...     results += stream.feed(samples[start : start + 1600])
    >>> [result.text for result in results + stream.finish()]
    ['four one five five five five zero one two three']
    """

    def __init__(self, recognizer: Recognizer, sample_rate: float, request: Request) -> None:
        if not (
            isinstance(sample_rate, int | float | np.number) and 1000 <= sample_rate <= 1_000_000
        ):
            raise ConfigError(f"the sample rate is in Hz, as in 8000, not {sample_rate!r:.40}")
        recognizer.check(request)
        self._decoder = recognizer.online_decoder(float(sample_rate), request)
        self._second = int(sample_rate)
        self._odd_byte, self._finished = b"", False

    @property
    def partial(self) -> str:
        """The words so far of the string that has not ended yet. Later audio may change them.

        It stays empty for a model whose front end is not the neural one.

        Examples
        --------
        >>> import soundfile
        >>> samples, rate = soundfile.read("call.wav")
        >>> stream = asr.load().stream(rate)
        >>> stream.feed(samples[: 2 * rate]), stream.partial[:13]
        ([], 'four one five')
        """
        return self._decoder.partial

    def feed(self, chunk: Any) -> list[Result]:
        """Take the next piece of audio, of any size.

        Parameters
        ----------
        chunk : numpy.ndarray or bytes
            Samples shaped (samples,) or (samples, channels), whose channels are averaged; or mono
            16-bit little-endian PCM, which may be cut in the middle of a sample.

        Returns
        -------
        list of Result
            The strings that have just ended, which is usually none. Each has words, and its
            `duration` is how much of the stream had been searched by then.

        Examples
        --------
        >>> asr.load().stream(8000).feed(bytes(1600))
        []
        """
        if self._finished:
            raise ConfigError("this stream has finished; start another with model.stream")
        samples, results = self._samples(chunk), []
        for start in range(0, len(samples), self._second):  # so that memory stays bounded
            results += self._decoder.feed(samples[start : start + self._second], False)
        return results

    def finish(self) -> list[Result]:
        """End the stream.

        Returns
        -------
        list of Result
            The strings that were still under way. A second call gives none.

        Examples
        --------
        >>> asr.load().stream(8000).finish()
        []
        """
        finished, self._finished = self._finished, True
        return [] if finished else self._decoder.feed(_NOTHING, True)

    def _samples(self, chunk: Any) -> Array:
        if isinstance(chunk, bytes | bytearray | memoryview):
            data = self._odd_byte + bytes(chunk)
            self._odd_byte = data[len(data) & ~1 :]
            return np.frombuffer(data, "<i2", len(data) // 2) * PCM16_STEP
        if not np.size(chunk):
            return _NOTHING
        first = to_mono(chunk, "the chunk", 0)
        if np.abs(np.asarray(chunk, np.float64)).max() > _LARGEST_SAMPLE:
            raise DataError("the chunk: its samples are too large; scale them to 1")
        if np.ndim(chunk) == 1:
            return first
        # Unlike a file's, the channels cannot be weighed by what the whole recording holds.
        others = (to_mono(chunk, "the chunk", n) for n in range(1, np.shape(chunk)[1]))
        return sum(others, first) / np.shape(chunk)[1]
