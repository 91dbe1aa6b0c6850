"""Listening for one number, and what the dialplan is told of it."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

from asr.live.asterisk.agi import Channel
from asr.live.asterisk.links import Link
from asr.support import limits


class Answer(NamedTuple):
    status: Literal["OK", "UNSURE", "NOINPUT", "ERROR"]
    digits: str = ""
    confidence: float = 0.0

    def report(self, channel: Channel) -> None:
        channel.set_variable("ASR_DIGITS", self.digits)
        channel.set_variable("ASR_CONFIDENCE", f"{self.confidence:.3f}")
        channel.set_variable("ASR_STATUS", self.status)


def await_number(
    link: Link, pieces: Iterable[tuple[bytes, float]], timeout: float, min_confidence: float
) -> Answer:
    """The first string. A caller has `timeout` seconds of audio to begin it, and is not cut off."""
    elapsed = 0.0
    for audio, seconds in pieces:
        reply, elapsed = link(audio), elapsed + seconds
        if "partial" not in reply:
            return _answer(reply, min_confidence)
        has_begun = reply["partial"] or reply.get("speaking")
        if elapsed >= timeout + limits.LIVE_STRING_SECONDS * bool(has_begun):
            # Whatever is found now had only just begun, or will never end.
            late = _answer(link(None), min_confidence)
            return late if late.status == "NOINPUT" else Answer("UNSURE", late.digits)
    return _answer(link(None), min_confidence)


def _answer(reply: dict[str, Any], min_confidence: float) -> Answer:
    digits, confidence = reply.get("text", ""), reply.get("confidence", 0.0)
    if reply.get("rejected") or reply.get("truncated"):
        return Answer("UNSURE", digits)
    if not digits:
        return Answer("NOINPUT")
    return Answer("OK" if confidence >= min_confidence else "UNSURE", digits, confidence)
