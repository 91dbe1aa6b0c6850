"""A line that sends nothing during silence: how much silence its gaps stand for."""

import time

_SLACK_SECONDS = 0.25  # a shorter gap is only the network's jitter
_STEP_SECONDS = 0.1


class GapClock:
    """Measures the real time in which no audio came."""

    def __init__(self) -> None:
        self._since, self._slack = time.monotonic(), _SLACK_SECONDS

    def arrived(self, seconds: float) -> None:
        """Note a piece of audio. The next is expected about as long after it, and within 1 s."""
        self._since, self._slack = time.monotonic(), min(seconds, 1) + _SLACK_SECONDS

    def timeout(self) -> float:
        """The seconds to wait for more audio, before asking for `silence`."""
        return max(0.01, self._since + self._slack - time.monotonic())

    def silence(self) -> float:
        """The seconds of it since the last audio, or since this was last asked."""
        began, self._since, self._slack = self._since, time.monotonic(), _STEP_SECONDS
        return min(self._since - began, 1)
