"""Timing the gaps in live audio, for the server and for `asr eagi`, which must start quickly."""

import time

_SLACK_SECONDS = 0.25  # a shorter gap is only the network's jitter
_STEP_SECONDS = 0.1


class GapClock:
    """A clock of the real time in which no audio came, which is to be decoded as silence."""

    def __init__(self) -> None:
        self._since = time.monotonic()
        self._slack = _SLACK_SECONDS

    def arrived(self, seconds: float) -> None:
        """Note that `seconds` of audio came. More is expected after that long, or 1 s if sooner."""
        self._since = time.monotonic()
        self._slack = min(seconds, 1) + _SLACK_SECONDS

    def timeout(self) -> float:
        """Return the seconds to wait for more audio, before calling `silence`."""
        return max(0.01, self._since + self._slack - time.monotonic())

    def silence(self) -> float:
        """Return the seconds of silence, at most 1, since the last audio or call of this method."""
        began = self._since
        self._since = time.monotonic()
        self._slack = _STEP_SECONDS
        return min(self._since - began, 1)
