"""What the commands say on standard error about doubtful answers, and what to try."""

import logging
import math
from collections import Counter

from asr.audio.pauses import LONG_SECONDS, PAUSE_SECONDS
from asr.recognizer.base import Recognizer
from asr.recognizer.result import Result, Word
from asr.support.wording import name_some

log = logging.getLogger(__name__)

_SURE = 0.8
_MOST_LINES = 10  # a larger batch gets one summary


def name_limits(has_type: bool) -> str:
    """Name the options that limit the answers, for a message."""
    return "the type, length or grammar" if has_type else "the length or grammar"


class Adviser:
    """Logs advice on doubtful results: a line for each, or one summary if the batch is large.

    `count` is the batch's size. `is_free` is whether it was decoded with no length, grammar or
    type, and `has_type` whether with a type.
    """

    def __init__(
        self,
        model: Recognizer,
        is_free: bool,
        has_type: bool,
        min_confidence: float | None,
        count: int = 1,
    ) -> None:
        self._is_free = is_free
        self._limits = name_limits(has_type)
        self._min_confidence = min_confidence
        self._count = count
        self._names_numbers = "double" in model.front_end.extractor.words
        self._kinds: Counter[str] = Counter()
        self._ids: list[str] = []
        self._remedies: Counter[str] = Counter()

    def note(self, id: str, result: Result) -> None:
        """Log what is doubtful about a result, or count it for the summary."""
        doubts = self._doubts(result)
        if not doubts:
            return
        remedy = self._remedy(result)
        if self._count <= _MOST_LINES:
            log.info("%s: %s; %s", id, ", and ".join(doubts.values()), remedy)
        self._kinds.update(doubts.keys())
        self._ids.append(id)
        self._remedies[remedy] += 1

    def summarize(self) -> None:
        """Log one line that sums up the doubtful results, if the batch is large."""
        if self._count > _MOST_LINES and self._ids:
            kinds = ", ".join(f"{count} {kind}" for kind, count in self._kinds.items())
            remedy, _ = self._remedies.most_common(1)[0]
            log.info(
                f"{len(self._ids)} of {self._count} answers are doubtful ({kinds}): "
                f"{name_some(self._ids, 3)}; --format json has the details; {remedy}"
            )

    def _doubts(self, result: Result) -> dict[str, str]:
        """Describe each doubt about a result, keyed by its short name in the summary."""
        if result.rejected and result.holds_no_answer:
            return {"with no answer": f"no answer, since nothing in it fits {self._limits}"}
        shown = math.floor(1000 * result.confidence) / 1000  # never rounded up to the threshold
        if result.rejected:
            cause = f"its confidence, {shown:g}, is below {self._min_confidence:g}"
            return {"rejected": f"rejected: {cause}"}
        doubts = {}
        words = result.words
        if result.confidence < _SURE:
            doubts["unsure"] = f"unsure, at a confidence of {shown:g}"
        near = [
            f"{start:.1f} to {end:.1f} s"
            for start, end in result.other_speech
            if not words or any(_is_near(word, start, end) for word in words)
        ]
        where = name_some(near, 2).replace("'", "")
        if near and words:
            doubts["beside other speech"] = f"speech in or beside it was passed over ({where})"
        elif near:
            doubts["empty in spite of speech"] = f"no word was found in the speech ({where})"
        return doubts

    def _remedy(self, result: Result) -> str:
        if result.lacks_word and self._names_numbers:
            return (
                "a number word such as 'fifteen' or 'double' was heard, and this model knows only "
                "single digits; --model english-numbers understands it"
            )
        if self._is_free:
            return "if a digit may be lost, give --length or --grammar, or ask again"
        if result.other_speech and result.duration > LONG_SECONDS:
            return "--split would find the number in a long recording"
        return f"check {self._limits}, or ask again"


def _is_near(word: Word, start: float, end: float) -> bool:
    """Return whether less than a pause separates a word from a stretch of time."""
    gap = max(word.start - end, start - word.end)
    return gap < PAUSE_SECONDS
