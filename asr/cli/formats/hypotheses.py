"""Formatting hypotheses as text, JSON, CTM and trn. docs/commands.md describes each format."""

import json
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from asr.audio.source import AudioSource
from asr.corpus.words import clean_id, trn_id
from asr.grammar.symbols import split_tokens
from asr.recognizer.result import Result, Word, digits_of, in_numerals, timed_strings

JSON_FORMAT = 1


@dataclass(frozen=True)
class Hypothesis:
    """A recognition result, with the ID and timing under which it is written out.

    If it is of a piece of a `recording`, that began `start` seconds into it. `audio` is what was
    decoded, and `channel` is as CTM names it, if that is known.
    """

    id: str
    result: Result
    recording: str | None = None
    start: float = 0.0
    audio: AudioSource | None = None
    channel: str | None = None

    @property
    def words(self) -> tuple[Word, ...]:
        """The words, timed from the start of the recording."""
        return tuple(
            replace(word, start=self.start + word.start, end=self.start + word.end)
            for word in self.result.words
        )


@dataclass(frozen=True)
class Style:
    """Options for formatting hypotheses.

    `digits` writes numerals for words. In the text format, `named` starts each line with its ID,
    and `ranked` lists the N best.
    """

    digits: bool = False
    named: bool = True
    ranked: bool = False

    def tokens(self, words: Sequence[Word]) -> Sequence[Word]:
        """Return the words to write: as numerals with `digits`, and otherwise unchanged."""
        return in_numerals(words) if self.digits else words


def text_lines(hypothesis: Hypothesis, style: Style) -> str:
    """Format a hypothesis as a line of text, `ID word ...`.

    The N best are `ID-1 word ...`, `ID-2 word ...`, as Kaldi names them.
    """
    name = re.sub(r"[\r\n]", " ", hypothesis.id)
    lines = {name: _spelled(hypothesis.words)["digits" if style.digits else "text"]}
    if style.ranked and not hypothesis.result.rejected:
        # "oh" and "zero" make different strings of words, but the same number.
        others = (each.digits if style.digits else each.text for each in hypothesis.result.nbest)
        strings = dict.fromkeys([lines[name], *others])
        lines = {f"{name}-{rank}": string for rank, string in enumerate(strings, 1)}
    if not style.named:
        return "".join(f"{string}\n" for string in lines.values())
    return "".join(f"{key} {string}\n" if string else f"{key}\n" for key, string in lines.items())


def trn_line(hypothesis: Hypothesis, style: Style) -> str:
    """Format a hypothesis as a line of sclite's trn: `word ... (ID)`."""
    tokens: list[str] = []
    for word in style.tokens(hypothesis.words):  # sclite is to count digits
        tokens += split_tokens(word.text) if style.digits and word.digits else [word.text]
    return " ".join([*tokens, f"({trn_id(hypothesis.id)})"]) + "\n"


def ctm_lines(hypothesis: Hypothesis, style: Style) -> str:
    """Format a hypothesis as CTM: `ID CHANNEL START DURATION WORD CONFIDENCE` for each word."""
    name = f"{clean_id(hypothesis.recording or hypothesis.id)} {hypothesis.channel or 1}"
    lines = []
    for word in style.tokens(hypothesis.words):
        start = round(word.start, 3)  # so that neighbours never overlap
        end = round(word.end, 3)
        lines.append(f"{name} {start:.3f} {end - start:.3f} {word.text} {word.confidence:.4f}\n")
    return "".join(lines)


def json_line(hypothesis: Hypothesis, style: Style) -> str:
    """Format a hypothesis as a JSON object on one line.

    A rejected string has no words, but is still the first of `nbest`.
    """
    result = hypothesis.result
    words = hypothesis.words
    record: dict[str, Any] = {"id": hypothesis.id}
    if hypothesis.recording is not None:
        record |= {"recording": hypothesis.recording, "start": round(hypothesis.start, 3)}
    if hypothesis.channel is not None:
        record["channel"] = hypothesis.channel
    strings = timed_strings(replace(result, words=words))
    record |= {
        **_spelled(words),
        "confidence": result.confidence,
        "rejected": hypothesis.result.rejected,
        "score": _score(result.score),
        "duration": round(result.duration, 3),
        "words": [
            {"text": word.text, **_span(word, word), "confidence": word.confidence}
            for word in words
        ],
        "nbest": [
            {"text": each.text, "digits": each.digits, "score": _score(each.score)}
            for each in result.nbest
        ],
        "strings": [
            {
                **_span(string[0], string[-1]),
                **_spelled(string),
                "confidence": result.confidence if len(strings) == 1 else confidence,
            }
            for string, confidence in strings
        ],
        "other_speech": [
            {"start": round(hypothesis.start + start, 3), "end": round(hypothesis.start + end, 3)}
            for start, end in result.other_speech
        ],
        "format": JSON_FORMAT,
    }
    # The bytes of a file name that is not UTF-8 become JSON escapes.
    line = json.dumps(record, ensure_ascii=False)
    return line.encode("utf-8", "backslashreplace").decode() + "\n"


def _spelled(words: Sequence[Word]) -> dict[str, str]:
    return {"text": " ".join(word.text for word in words), "digits": digits_of(words)}


def _span(first: Word, last: Word) -> dict[str, float]:
    return {"start": round(first.start, 3), "end": round(last.end, 3)}


def _score(score: float) -> float | None:
    return round(score, 4) if math.isfinite(score) else None  # JSON has no infinity


FORMATS: dict[str, Callable[[Hypothesis, Style], str]] = {
    "text": text_lines,
    "json": json_line,
    "ctm": ctm_lines,
    "trn": trn_line,
}
