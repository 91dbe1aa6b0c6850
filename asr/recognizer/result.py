"""What decoding and alignment return."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from asr.segmentation.pauses import PAUSE_SECONDS


@dataclass(frozen=True)
class Word:
    """One word of a `Result`.

    Attributes
    ----------
    text : str
    start, end : float
        In seconds from the start of the utterance.
    confidence : float
        The estimated probability, from 0 to 1, that the word is right.

    Examples
    --------
    >>> word = asr.load().decode("call.wav").words[0]
    >>> word.text, word.start < word.end
    ('four', True)
    """

    text: str
    start: float
    end: float
    confidence: float


@dataclass(frozen=True)
class Alternative:
    """One of the N best strings of a `Result`.

    Attributes
    ----------
    text : str
        The words, separated by spaces.
    score : float
        The log score of its best path. Only differences within one result mean anything.

    Examples
    --------
    >>> best, second = asr.load().decode("call.wav", length=10, nbest=2).nbest
    >>> best.score >= second.score
    True
    """

    text: str
    score: float


@dataclass(frozen=True)
class Result:
    """The best string for one utterance.

    Attributes
    ----------
    words : tuple of Word
    confidence : float
        The estimated probability, from 0 to 1, that the whole string is right.
    score : float
        The log score of its best path.
    duration : float
        The utterance's length in seconds.
    nbest : tuple of Alternative
        The best strings in order, starting with this one.

    Examples
    --------
    >>> result = asr.load().decode("call.wav")
    >>> len(result.words), result.text[:13]
    (10, 'four one five')
    """

    words: tuple[Word, ...]
    confidence: float
    score: float
    duration: float
    nbest: tuple[Alternative, ...] = ()

    @property
    def text(self) -> str:
        """The words, separated by spaces."""
        return " ".join(word.text for word in self.words)


def silent_result(duration: float) -> Result:
    """The result for digital silence."""
    return Result((), 1.0, 0.0, duration, (Alternative("", 0.0),))


def delayed(result: Result, seconds: float) -> Result:
    """The result on a clock that started `seconds` before its audio did."""
    words = (replace(w, start=seconds + w.start, end=seconds + w.end) for w in result.words)
    return replace(result, words=tuple(words), duration=seconds + result.duration)


def join_results(results: Sequence[Result], nbest: int) -> Result:
    """The result for a whole recording, from those of its pieces."""
    if len(results) == 1:
        return results[0]
    joined = [Alternative("", 0.0)]
    for result in results:
        pairs = (
            (before.score + after.score, before.text, after.text)
            for rank, before in enumerate(joined, 1)
            for after in result.nbest[: nbest // rank]  # no other pair can be among the best
        )
        best: dict[str, float] = {}
        for score, first, second in sorted(pairs, key=lambda pair: -pair[0]):
            best.setdefault(f"{first} {second}".strip(), score)
        joined = [Alternative(*item) for item in best.items()][:nbest]
    words = tuple(word for result in results for word in result.words)
    confidence = math.prod(result.confidence for result in results)
    return Result(words, confidence, joined[0].score, results[0].duration, tuple(joined))


def timed_strings(result: Result) -> list[tuple[Word, ...]]:
    """A result's words, grouped wherever there is a long pause."""
    strings: list[list[Word]] = []
    for word in result.words:
        if not strings or word.start - strings[-1][-1].end >= PAUSE_SECONDS:
            strings.append([])
        strings[-1].append(word)
    return [tuple(string) for string in strings]
