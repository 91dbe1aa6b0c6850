"""The base of the two online decoders: how much silence ends a string, and its final result."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from asr.grammar.grammar import Grammar
from asr.recognizer.decoding.confidence import restart_place
from asr.recognizer.request import Request
from asr.recognizer.result import Result, Word, delayed
from asr.recognizer.spotting.answers import Excerpt, answers_in, first_pass
from asr.recognizer.spotting.fit import Fit, Fitter, symbols_of
from asr.recognizer.spotting.groups import find_groups
from asr.search.endpointing import EndpointRule
from asr.search.viterbi import OutOfRoom
from asr.support.arrays import Array
from asr.support.errors import DataError

_NO_MATCH_SECONDS = 2.5  # of silence after talk, as "my number is" may come well before the number
_LEAST_TALK_SECONDS = 0.25


class Task(NamedTuple):
    """Decoding work that a server should keep off its event loop.

    `size` estimates its cost, as the seconds of audio times the number of strings sought.
    """

    run: Callable[[], None]
    size: float


# It decodes a string, or an excerpt of it. Times count from the string's start.
Decode = Callable[[Excerpt | None, Request], Result]


class Ended(NamedTuple):
    """A string that has ended. It has no `result` if its speech was not what was asked for.

    One that is `truncated` was too long to be searched whole. Otherwise one with no result has
    the time at which its speech ended, and `is_talk` if no number was heard in it at all.
    """

    result: Result | None
    truncated: bool = False
    speech_end: float | None = None
    is_talk: bool = False


class OnlineDecoder(ABC):
    """The base class of streaming decoders, which find where each string ends and decode it.

    `ended` collects the strings, whose times count from the start of the stream.
    """

    def __init__(self, grammar: Grammar, request: Request, rule: EndpointRule) -> None:
        self.ended: list[Ended] = []
        self._grammar = grammar
        self._request = request
        self._free = request.unconstrained(grammar)
        self._rule = rule
        self._constraint = request.constraint(grammar)
        self._fitter = Fitter(grammar, request)
        self._spots = not (request.is_free or request.must_answer)
        self._was_cut = False
        self._talk_seconds = 0.0  # since the last string, with no word in it
        self._talk_end = 0.0

    @property
    @abstractmethod
    def partial(self) -> str:
        """The words so far of the string that has not ended."""

    @property
    @abstractmethod
    def is_open(self) -> bool:
        """Whether a string may be under way, though it has no words yet."""

    @abstractmethod
    def feed(self, samples: Array, last: bool) -> Iterator[Task]:
        """Take mono float32 samples, and yield tasks, each to be run before the next is taken.

        With `last`, every string is ended.
        """

    def _wait(self, words: Sequence[Word]) -> float:
        """Return the seconds of silence that end a string of these words."""
        may_end, may_go_on = self._outlook(words)
        gaps = _gaps(words)
        usual_gap = median(gaps) if gaps else 0
        return self._rule.wait(may_end, may_go_on, usual_gap)

    def _outlook(self, words: Sequence[Word]) -> tuple[bool, bool]:
        """Return whether the answer may end after these words, and whether it may go on."""
        said = [word.text for word in words]
        if self._constraint.expected:
            return self._fitter.fit(words) is Fit.WHOLE, True
        times = [(word.start, word.end) for word in words]
        restart = restart_place(said, times, least=2)
        words = words[restart:]
        starts = [place for place, gap in enumerate(_gaps(words), 1) if gap >= self._rule.more]
        if not (starts and self._spots):
            return self._constraint.outlook(symbols_of(words))
        # An earlier group may belong to another number, so only a real answer ends the string.
        for start in 0, *starts:
            if self._fitter.fit(words[start:]) is Fit.WHOLE:
                return True, self._constraint.outlook(symbols_of(words[start:]))[1]
        return False, True

    def _conclude(self, decode: Decode, heard: Result | None, began: float, is_cut: bool) -> None:
        """Decode a finished string, which `began` at that time, into `ended`.

        `heard` is its first pass, if there has been one.
        """
        truncated = is_cut or self._was_cut  # both halves are fragments
        self._was_cut = is_cut
        self._talk_seconds = 0.0
        results = []
        try:
            if self._spots:
                whole = functools.partial(decode, None)
                heard = heard or first_pass(whole, self._request, self._grammar)
                results = self._answers(decode, heard)
            else:
                heard = self._searched(decode, None)
                results = [heard] if heard.words else []
        except DataError as error:  # or else it is too short for the grammar
            truncated |= isinstance(error, OutOfRoom)
        for result in results:
            sure = replace(result, confidence=0.0) if truncated else result
            self.ended.append(Ended(delayed(sure, began), truncated))
        if results:
            return
        if truncated:
            self.ended.append(Ended(None, truncated))
        elif heard and heard.words:
            self.ended.append(Ended(None, speech_end=began + heard.words[-1].end))
        elif heard:
            for start, end in heard.other_speech:
                self._note_talk(end - start, began + end)

    def _answers(self, decode: Decode, heard: Result) -> list[Result]:
        """Spot the answers in a string, which is one run, as in a recording."""

        def decode_excerpt(excerpt: Excerpt) -> Result:
            has_all = excerpt.start <= heard.words[0].start and heard.words[-1].end <= excerpt.end
            return self._searched(decode, None if has_all and not excerpt.left_out else excerpt)

        run = find_groups(heard)
        fitter = self._fitter
        return answers_in(run, fitter, self._rule.more, decode_excerpt, may_pad=fitter.is_typed)

    def _searched(self, decode: Decode, excerpt: Excerpt | None) -> Result:
        try:
            return decode(excerpt, self._request)
        except OutOfRoom:
            return decode(excerpt, replace(self._request, nbest=1))

    def _note_talk(self, seconds: float, end: float) -> None:
        """Note some `seconds` of speech with no word in it, which lasted until the time `end`."""
        self._talk_seconds += seconds
        self._talk_end = end

    def _note_silence_until(self, now: float, is_last: bool = False) -> None:
        """Report any talk as no match, if no string has begun for long enough, or ever will."""
        if is_last or now - self._talk_end >= max(self._rule.more, _NO_MATCH_SECONDS):
            if self._talk_seconds >= _LEAST_TALK_SECONDS:
                self.ended.append(Ended(None, speech_end=self._talk_end, is_talk=True))
            self._talk_seconds = 0.0


def _gaps(words: Sequence[Word]) -> list[float]:
    return [after.start - before.end for before, after in pairwise(words)]
