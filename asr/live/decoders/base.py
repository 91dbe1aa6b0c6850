"""The base of the two online decoders: how much silence ends a string, and its final result."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from asr.grammar.grammar import Grammar
from asr.grammar.symbols import own_symbol, split_symbols
from asr.live.decoders.partials import is_whole_answer
from asr.recognizer.decoding.confidence import restart_place
from asr.recognizer.request import Request
from asr.recognizer.result import Result, Word
from asr.search.endpointing import EndpointRule
from asr.search.viterbi import OutOfRoom
from asr.support.arrays import Array
from asr.support.errors import DataError


class Task(NamedTuple):
    """Decoding work that a server should keep off its event loop.

    `size` estimates its cost, as the seconds of audio times the number of strings sought.
    """

    run: Callable[[], None]
    size: float


class Ended(NamedTuple):
    """A string that has ended. It has no `result` if its words cannot be what was asked for.

    One that is `truncated` was too long to be searched whole.
    """

    result: Result | None
    truncated: bool = False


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
        self._was_cut = False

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
        gaps = [after.start - before.end for before, after in pairwise(words)]
        usual_gap = median(gaps) if gaps else 0
        return self._rule.wait(may_end, may_go_on, usual_gap)

    def _outlook(self, words: Sequence[Word]) -> tuple[bool, bool]:
        """Return whether the answer may end after these words, and whether it may go on."""
        said = [word.text for word in words]
        if self._constraint.expected:
            return is_whole_answer(self._grammar, said, self._constraint), True
        times = [(word.start, word.end) for word in words]
        restart = restart_place(said, times, least=2)
        symbols: list[str] = []
        for word in words[restart:]:
            if word.digits is None:
                symbols.append(own_symbol(word.text))
            else:
                symbols += split_symbols(word.digits)
        return self._constraint.outlook(symbols)

    def _conclude(self, decode: Callable[[Request], Result], is_cut: bool) -> None:
        """Decode a finished string into `ended`."""
        truncated = is_cut or self._was_cut  # both halves are fragments
        self._was_cut = is_cut
        try:
            try:
                result = decode(self._request)
            except OutOfRoom:
                result = decode(replace(self._request, nbest=1))
        except DataError as error:  # or else it is too short for the grammar
            self.ended.append(Ended(None, truncated or isinstance(error, OutOfRoom)))
            return
        if result.holds_no_answer:
            self.ended.append(Ended(None, truncated))
        elif result.words:
            sure = replace(result, confidence=0.0) if truncated else result
            self.ended.append(Ended(sure, truncated))
