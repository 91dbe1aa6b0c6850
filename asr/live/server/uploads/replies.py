"""Writing an upload's result in each `response_format` of OpenAI's transcription API."""

import html
import math
import sys
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

from aiohttp import web

from asr.recognizer.result import Result, Word, digits_of, in_numerals, timed_strings


class _Segment(NamedTuple):
    """A string of words between long pauses."""

    text: str
    words: tuple[Word, ...]
    confidence: float


class Transcript(NamedTuple):
    """An upload's result, whether to write it in digits, and its model's language if known."""

    result: Result
    in_digits: bool
    language: str | None


def _json(transcript: Transcript) -> web.Response:
    return web.json_response(_summary(transcript.result, transcript.in_digits))


def _text(transcript: Transcript) -> web.Response:
    return web.Response(text=f"{_spelled(transcript.result.words, transcript.in_digits)}\n")


def _verbose_json(transcript: Transcript) -> web.Response:
    result, in_digits, language = transcript
    words = in_numerals(result.words) if in_digits else result.words
    segments = _segments(result, in_digits)
    details = {
        "task": "transcribe",
        "language": language or "unknown",
        "duration": round(result.duration, 3),
        "words": [
            {"word": each.text, **_span(each.start, each.end, each.confidence)} for each in words
        ],
        "segments": [_described(number, each) for number, each in enumerate(segments)],
    }
    return web.json_response(_summary(result, in_digits) | details)


def _srt(transcript: Transcript) -> web.Response:
    segments = _segments(transcript.result, transcript.in_digits)
    cues = []
    for number, segment in enumerate(segments, 1):
        cues.append(f"{number}\n{_timing(segment, ',')}\n{segment.text}\n\n")
    return web.Response(text="".join(cues))


def _vtt(transcript: Transcript) -> web.Response:
    segments = _segments(transcript.result, transcript.in_digits)
    cues = (f"{_timing(each, '.')}\n{html.escape(each.text, quote=False)}\n\n" for each in segments)
    return web.Response(text="WEBVTT\n\n" + "".join(cues), content_type="text/vtt")


FORMATS: dict[str, Callable[[Transcript], web.Response]] = {
    "json": _json,
    "text": _text,
    "verbose_json": _verbose_json,
    "srt": _srt,
    "vtt": _vtt,
}


def _summary(result: Result, in_digits: bool) -> dict[str, Any]:
    summary = {
        "text": _spelled(result.words, in_digits),
        "digits": result.digits,
        "confidence": round(result.confidence, 6),
    }
    if result.rejected:
        summary["rejected"] = True
    return summary


def _spelled(words: tuple[Word, ...], in_digits: bool) -> str:
    return digits_of(words) if in_digits else " ".join(word.text for word in words)


def _segments(result: Result, in_digits: bool) -> list[_Segment]:
    return [
        _Segment(_spelled(words, in_digits), words, confidence)
        for words, confidence in timed_strings(result)
    ]


def _described(number: int, segment: _Segment) -> dict[str, Any]:
    """Describe a segment with every field that OpenAI's schema requires."""
    words = segment.words
    encoded = segment.text.encode()
    log_probability = math.log(max(segment.confidence, sys.float_info.min))  # JSON has no infinity
    surest = max(word.confidence for word in words)
    return {
        "id": number,
        "text": segment.text,
        **_span(words[0].start, words[-1].end, segment.confidence),
        "avg_logprob": round(log_probability / len(words), 6),
        # An upper bound: if any one word is right, there was speech.
        "no_speech_prob": round(1 - surest, 6),
        "compression_ratio": round(len(encoded) / len(zlib.compress(encoded)), 6),
        # The search is not windowed, does not sample, and has no tokenizer.
        "seek": 0,
        "temperature": 0.0,
        "tokens": [],
    }


def _span(start: float, end: float, confidence: float) -> dict[str, float]:
    return {"start": round(start, 3), "end": round(end, 3), "confidence": round(confidence, 6)}


def _timing(segment: _Segment, decimal_mark: str) -> str:
    start = _clock(segment.words[0].start, decimal_mark)
    end = _clock(segment.words[-1].end, decimal_mark)
    return f"{start} --> {end}"


def _clock(seconds: float, decimal_mark: str) -> str:
    minutes, seconds = divmod(round(seconds, 3), 60)
    hours, minutes = divmod(int(minutes), 60)
    return f"{hours:02}:{minutes:02}:{seconds:06.3f}".replace(".", decimal_mark)
