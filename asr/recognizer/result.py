"""The results of decoding and alignment, and functions that join, shift and reject them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from asr.audio.pauses import PAUSE_SECONDS
from asr.grammar.symbols import join_forms, join_symbols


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
    digits : str or None
        What it adds to the written answer, or None if it has no written form. Of words that go
        together, as in "twenty three", the first has all the digits and the others have "".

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
    digits: str | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Alternative:
    """One of the N best strings of a `Result`.

    Attributes
    ----------
    text : str
        The words, separated by spaces.
    score : float
        The log score of its best path. Only differences within one result mean anything.
    digits : str
        As `Result.digits`.

    Examples
    --------
    >>> best, second = asr.load().decode("call.wav", length=10, nbest=2).nbest
    >>> best.score >= second.score
    True
    """

    text: str
    score: float
    digits: str = field(default="", compare=False)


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
        This string, and then the next best in the order of their scores.
    other_speech : tuple of (start, end)
        The seconds of each stretch of speech that was passed over. One that is in or beside the
        number may have been a digit.
    rejected : bool
        Whether the speech plainly held no answer that the length and grammar allow, or the
        confidence was under a caller's `min_confidence`. If so there are no `words`, and the best
        string is still the first of `nbest`.

    Examples
    --------
    >>> result = asr.load().decode("call.wav")
    >>> result.digits, result.text[:13]
    ('4155550123', 'four one five')
    """

    words: tuple[Word, ...]
    confidence: float
    score: float
    duration: float
    nbest: tuple[Alternative, ...] = ()
    # For the commands' advice: the network heard a word that it knows and the model does not.
    lacks_word: bool = field(default=False, compare=False, repr=False)
    other_speech: tuple[tuple[float, float], ...] = field(default=(), compare=False)
    rejected: bool = False
    # The speech plainly held nothing that the length and grammar allow.
    holds_no_answer: bool = field(default=False, compare=False, repr=False)
    # The posterior probability that what was said is outside them.
    outside: float = field(default=0.0, compare=False, repr=False)
    # Of a long recording: the confidence of the piece that each word is from.
    piece_confidences: tuple[float, ...] = field(default=(), compare=False, repr=False)

    @property
    def text(self) -> str:
        """The words, separated by spaces."""
        return " ".join(word.text for word in self.words)

    @property
    def digits(self) -> str:
        """The written answer, such as 4155550123, AB1234 or 1968-06-18.

        Spaces set off a word that has no written form, and a phrase with marks: ``42 07:00 55``.
        """
        return digits_of(self.words)


def digits_of(words: Sequence[Word]) -> str:
    """Join the written forms of `words` into an answer, as `Result.digits` does."""
    return join_forms([word.text for word in words], tuple(word.digits for word in words))


def in_numerals(words: Sequence[Word]) -> list[Word]:
    """Merge the words of each phrase into one `Word` whose text is its digits. Others stay."""
    tokens: list[Word] = []
    for word in words:
        if word.digits == "" and tokens:
            confidence = tokens[-1].confidence * word.confidence
            tokens[-1] = replace(tokens[-1], end=word.end, confidence=confidence)
        else:
            tokens.append(replace(word, text=word.digits or word.text))
    return tokens


def silent_result(duration: float) -> Result:
    """Return the empty, fully confident result for a recording of digital silence."""
    return Result((), 1.0, 0.0, duration, (Alternative("", 0.0),))


def no_answer(duration: float) -> Result:
    """Return the rejected result for a recording that is too short or silent for any answer."""
    return replace(silent_result(duration), confidence=0.0, rejected=True, holds_no_answer=True)


def delayed(result: Result, seconds: float) -> Result:
    """Return a result with `seconds` added to all its times, and to its duration."""
    words = (replace(w, start=seconds + w.start, end=seconds + w.end) for w in result.words)
    other = tuple((seconds + start, seconds + end) for start, end in result.other_speech)
    return replace(
        result, words=tuple(words), other_speech=other, duration=seconds + result.duration
    )


def rejected(result: Result) -> Result:
    """Return a result without its words, and marked as rejected."""
    return replace(result, words=(), rejected=True)


def screened(result: Result, min_confidence: float | None) -> Result:
    """Return a result as it is, or rejected if its confidence is too low."""
    return result if result.confidence >= (min_confidence or 0) else rejected(result)


def join_results(results: Sequence[Result], nbest: int, by_digits: bool = False) -> Result:
    """Join the results of a recording's pieces into one for the whole.

    Its N best differ in their words or, with `by_digits`, in their written answers.
    """
    if len(results) == 1:
        return results[0]
    joined = [Alternative("", 0.0)]
    for result in results:
        pairs = (
            _followed_by(before, after)
            for rank, before in enumerate(joined, 1)
            for after in result.nbest[: nbest // rank]  # no other pair can be among the best
        )
        best: dict[str, Alternative] = {}
        for each in sorted(pairs, key=lambda each: -each.score):
            best.setdefault(each.digits if by_digits else each.text, each)
        joined = list(best.values())[:nbest]
    words = tuple(word for result in results for word in result.words)
    return Result(
        words,
        math.prod(result.confidence for result in results),
        joined[0].score,
        results[0].duration,
        tuple(joined),
        lacks_word=any(result.lacks_word for result in results),
        other_speech=tuple(span for result in results for span in result.other_speech),
        piece_confidences=tuple(result.confidence for result in results for _ in result.words),
    )


def _followed_by(first: Alternative, second: Alternative) -> Alternative:
    text = f"{first.text} {second.text}"
    digits = join_symbols([first.digits, second.digits])
    return Alternative(text.strip(), first.score + second.score, digits)


def timed_strings(result: Result) -> list[tuple[tuple[Word, ...], float]]:
    """Group a result's words wherever there is a long pause, and give each group's confidence."""
    strings: list[tuple[list[Word], set[float]]] = []
    confidences = result.piece_confidences or [result.confidence] * len(result.words)
    for word, confidence in zip(result.words, confidences, strict=False):
        if not strings or word.start - strings[-1][0][-1].end >= PAUSE_SECONDS:
            strings.append(([], set()))
        strings[-1][0].append(word)
        strings[-1][1].add(confidence)
    return [(tuple(words), math.prod(pieces)) for words, pieces in strings]
