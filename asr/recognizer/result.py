"""What decoding and alignment return."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Word:
    """A word, its time in seconds from the start of the utterance, and how likely it is right."""

    text: str
    start: float
    end: float
    confidence: float


@dataclass(frozen=True)
class Alternative:
    """One of the N best strings, with its log score."""

    text: str
    score: float


@dataclass(frozen=True)
class Result:
    """The best string for one utterance.

    `confidence` estimates the probability that the whole string is right, `score` is its log
    score, and `duration` is the utterance's length in seconds. `nbest` starts with this string.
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
