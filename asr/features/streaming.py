"""Streaming feature extraction, for audio that arrives in pieces."""

from asr.audio.live_resampler import LiveResampler
from asr.features.extractor import Features, join_features
from asr.features.front_end import FrontEnd
from asr.support.arrays import Array


class LiveFeatures:
    """A front end run incrementally on one stream. Its extractor must be able to stream.

    The frames are those that `front_end` gives for the whole recording, except for their `levels`.
    """

    def __init__(self, front_end: FrontEnd, rate: float) -> None:
        config = front_end.config
        self._front_end = front_end
        self._extractor = front_end.extractor.stream()
        self._resampler = LiveResampler(rate, config.sample_rate)
        spliced = config.lda.context if config.lda else 0
        self._reach = spliced or config.deltas * config.delta_window
        self._kept: Features | None = None
        self._given = 0  # of the kept frames

    def feed(self, samples: Array, last: bool = False) -> Features:
        """Take float32 `samples` and return the frames they complete; with `last`, the rest."""
        samples = self._resampler.feed(samples, last)
        new = self._extractor.feed(samples, last)
        if not self._reach:
            return self._front_end.finish(new)
        # Derivatives and splices wait for the frames after them, and keep those before.
        if self._kept is not None:
            new = join_features([self._kept, new])
        first = self._given
        count = len(new.values)
        end = count if last else max(first, count - self._reach)
        self._given = min(end, self._reach)
        self._kept = new.take(slice(end - self._given, None))
        return self._front_end.finish(new).take(slice(first, end))
