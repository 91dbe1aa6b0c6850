"""Playing prompts and collecting DTMF keys, while the caller's audio goes on arriving.

Asterisk drops a key that comes between two commands. So a thread keeps one running all the time.
"""

import math
import threading
import time
from collections.abc import Iterator, Sequence
from queue import SimpleQueue

from asr.live.asterisk.agi import Channel, quoted, result_of
from asr.support.errors import DataError

_KEYS = "0123456789*#"
END_KEY = "#"
_DTMF = {ord(key): key for key in _KEYS + "ABCD"}
# A wait cannot be ended early without a warning in Asterisk's log, so it is short near an answer.
_IDLE_SECONDS = 0.5
_SPEAKING_SECONDS = 0.1
_SETTLING_SECONDS = 0.2  # Asterisk would read two commands that come together, and run only one


class Keypad:
    """A background thread that plays the prompts and collects the caller's DTMF keys.

    It has sole use of the channel from when it is made until `close`. `pause` seconds without a key
    end the entry.
    """

    def __init__(self, channel: Channel, prompts: Sequence[str], pause: float) -> None:
        self.is_prompting = bool(prompts)
        self.is_speaking = False
        self.is_keyed = False
        self._channel = channel
        self._pause = pause
        self._keys: SimpleQueue[str] = SimpleQueue()
        self._lock = threading.Lock()
        self._closed = threading.Event()
        self._playing_since: float | None = None
        self._error: Exception | None = None
        self._thread = threading.Thread(
            target=self._play_and_read_keys, args=[prompts], daemon=True
        )
        self._thread.start()

    def check(self) -> None:
        """Raise the exception that ended the thread, if one has."""
        if self._error:
            raise self._error

    def entries(self) -> Iterator[str]:
        """Yield all the keys so far, each time that there are more, until # or a pause."""
        entry = ""
        while key := self._keys.get():
            entry += key
            if self._keys.empty():
                yield entry
        self.check()
        yield entry

    def close(self) -> None:
        """Cut any prompt short, and wait until the channel is free."""
        if since := self._playing_since:
            time.sleep(max(0.0, since + _SETTLING_SECONDS - time.monotonic()))
        with self._lock:
            self._closed.set()
            if self._playing_since:
                self._channel.send("NOOP")  # any command ends a prompt, which then gets no reply
        self._thread.join()

    def _play_and_read_keys(self, prompts: Sequence[str]) -> None:
        try:
            key = ""
            for prompt in prompts:
                key = self._play(prompt)
                if key:
                    break
            self.is_prompting = False
            key = key or self._next_key(math.inf)
            self.is_keyed = bool(key)
            while key and key != END_KEY:
                self._keys.put(key)
                key = self._next_key(time.monotonic() + self._pause)
        except Exception as error:
            self._error = error
        finally:
            self._keys.put("")

    def _play(self, prompt: str) -> str:
        with self._lock:
            if self._closed.is_set():
                return ""
            self._channel.send(f"STREAM FILE {quoted(prompt)} {quoted(_KEYS)}")
            self._playing_since = time.monotonic()
        reply = self._channel.reply()
        with self._lock:
            self._playing_since = None
            if self._closed.is_set():
                if "endpos" in reply:  # it ended just then, so there are two replies
                    self._channel.reply()
                return ""
        code = result_of(reply)
        if code is None or code < 0 or (code == 0 and reply.endswith("endpos=0")):
            raise DataError(f"Asterisk cannot play '{prompt}'; name it as for Playback()")
        return _key(code)

    def _next_key(self, deadline: float) -> str:
        """Wait for a key. Gives "" at the deadline, on `close`, or if keys cannot be had."""
        while not self._closed.is_set():
            left = deadline - time.monotonic()
            if left <= 0:
                break
            seconds = min(left, _SPEAKING_SECONDS if self.is_speaking else _IDLE_SECONDS)
            code = result_of(self._channel.command(f"WAIT FOR DIGIT {math.ceil(1000 * seconds)}"))
            if code is None or code < 0:
                break
            if key := _key(code):
                return key
        return ""


def _key(code: int) -> str:
    """Return the DTMF key that a result code stands for, or "" if it is anything else.

    Asterisk reports events in the same way, such as 1000 for playback stopped from outside.
    """
    return _DTMF.get(code, "")
