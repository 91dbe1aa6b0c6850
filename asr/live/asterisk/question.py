"""Waiting for one number, spoken or keyed, and reporting it to the dialplan."""

import math
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from asr.live.asterisk.agi import Channel
from asr.live.asterisk.keypad import Keypad
from asr.live.asterisk.links import Link
from asr.support import limits

_END_THE_STRING = {"reset": 1}
_ECHO_SECONDS = 0.5


class Answer(NamedTuple):
    """The outcome of asking a caller for a number, as the dialplan is told it."""

    status: Literal["OK", "UNSURE", "NOMATCH", "NOINPUT", "ERROR"]
    digits: str = ""
    confidence: float = 0.0
    input: Literal["speech", "keys", ""] = ""

    def report(self, channel: Channel) -> None:
        """Set the channel variables ASR_DIGITS, ASR_CONFIDENCE, ASR_INPUT and ASR_STATUS."""
        channel.set_variable("ASR_DIGITS", self.digits)
        channel.set_variable("ASR_CONFIDENCE", f"{self.confidence:.3f}")
        channel.set_variable("ASR_INPUT", self.input)
        channel.set_variable("ASR_STATUS", self.status)


def await_number(
    link: Link,
    pieces: Iterable[tuple[bytes, float]],
    keypad: Keypad,
    timeout: float,
    min_confidence: float,
) -> Answer:
    """Wait for the caller's first number, spoken or keyed, and return the outcome.

    The caller has `timeout` seconds after the prompt to begin it.
    """
    elapsed = 0.0
    clock = 0.0
    echo_end = 0.0  # speech that ends before this may be the prompt's own echo
    for audio, seconds in pieces:
        keypad.check()
        clock += seconds
        if keypad.is_prompting:
            echo_end = clock + _ECHO_SECONDS
        reply: dict[str, Any] = {"partial": ""} if keypad.is_keyed else link(audio)
        if keypad.is_keyed:  # a lone # says that the caller has finished speaking
            keyed = _keyed(link, keypad, min_confidence)
            return keyed or _spoken(link(_END_THE_STRING), min_confidence)
        if "partial" not in reply:
            is_echo = reply.get("speech_end", math.inf) < echo_end
            if reply.get("text") or reply.get("truncated") or not (keypad.is_prompting or is_echo):
                return _spoken(reply, min_confidence)
            continue
        keypad.is_speaking = bool(reply["partial"] or reply.get("speaking"))
        if not keypad.is_prompting:
            elapsed += seconds
        allowed = timeout + limits.LIVE_STRING_SECONDS if keypad.is_speaking else timeout
        if elapsed >= allowed:
            break
    # Whatever is found now had only just begun, or will never end, or has lost its audio.
    reply = link(_END_THE_STRING)
    if reply.get("speech_end", math.inf) < echo_end:
        return Answer("NOINPUT")
    late = _spoken(reply, min_confidence)
    return late._replace(status="UNSURE", confidence=0.0) if late.digits else late


def _keyed(link: Link, keypad: Keypad, min_confidence: float) -> Answer | None:
    """Judge all the keys up to # or a pause: a number that looks whole may be part of a longer."""
    for entry in keypad.entries():
        if not entry:
            return None
        verdict = link({"keys": entry})  # each time, so that a server does not find the call idle
        if len(entry) > limits.STRING_WORDS:
            break
    is_allowed = verdict.get("allowed", False)
    # A type writes the keys in its own way, and may have two readings of them.
    digits = verdict.get("digits", entry)
    confidence = verdict.get("confidence", float(is_allowed))
    is_sure = is_allowed and confidence >= min_confidence
    return Answer("OK" if is_sure else "UNSURE", digits, confidence, "keys")


def _spoken(reply: dict[str, Any], min_confidence: float) -> Answer:
    digits = reply.get("text", "")
    confidence = reply.get("confidence", 0.0)
    if reply.get("no_match"):
        return Answer("NOMATCH", input="speech")
    if reply.get("rejected") or reply.get("truncated"):
        return Answer("UNSURE", digits, 0.0, "speech")
    if not digits:
        return Answer("NOINPUT")
    return Answer("OK" if confidence >= min_confidence else "UNSURE", digits, confidence, "speech")
