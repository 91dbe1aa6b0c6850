"""How well some words of a first pass fit a request, judged by their text alone."""

import functools
from collections.abc import Sequence
from enum import IntEnum

from asr.grammar.automaton import Acceptor
from asr.grammar.constraints.constraint import is_check
from asr.grammar.grammar import Grammar
from asr.grammar.symbols import own_symbol, split_symbols
from asr.recognizer.request import Request
from asr.recognizer.result import Word
from asr.support import limits

_UNSAID = "?"  # as in ????-06-18
_MOST_TYPED_WORDS = 24


class Fit(IntEnum):
    """How near some words are to being an answer, from the worst to the best."""

    NONE = 0
    TWO_OFF = 1  # in their number of symbols
    ONE_OFF = 2
    MISHEARD = 3  # as many symbols as an answer has, but not those of any
    PART = 4  # an answer of the type, with something unsaid
    WHOLE = 5


class Fitter:
    """The judge of words against one request.

    `is_checked` is whether a list or a check digit forbids most strings of the right shape.
    """

    def __init__(self, grammar: Grammar, request: Request) -> None:
        self._grammar = grammar
        self._is_forced = request.must_answer
        self._constraint = request.constraint(grammar)
        self.is_typed = self._constraint.expected is not None
        acceptor = None if self.is_typed else self._constraint.acceptor
        self.lengths = _lengths_of(acceptor) if acceptor else ()
        self.is_checked = acceptor is not None and any(map(is_check, request.conditions))

    def fit(self, words: Sequence[Word]) -> Fit:
        """Judge whether `words`, all together, are an answer."""
        if self.is_typed:
            return self._read(words) if len(words) <= _MOST_TYPED_WORDS else Fit.NONE
        # One misheard word, such as "thousand", may write many symbols, so words are counted too.
        counts = len(symbols_of(words)), len(words)
        off = min(abs(count - length) for count in counts for length in self.lengths)
        if off > 2:
            return Fit.NONE
        # The first pass wrote "twenty three" in one way, and the request may ask for the other.
        return self._read(words) or Fit(Fit.MISHEARD - off)

    def may_be(self, fit: Fit) -> bool:
        """Return whether words that fit so well are worth decoding under the request."""
        return fit > Fit.NONE or self.is_typed or self._is_forced

    def _read(self, words: Sequence[Word]) -> Fit:
        forms = self._grammar.read([word.text for word in words], (), self._constraint)
        if not forms:
            return Fit.NONE
        return Fit.PART if _UNSAID in forms[0].answer else Fit.WHOLE


def symbols_of(words: Sequence[Word]) -> list[str]:
    """List the symbols that `words` write, which are what a length counts."""
    symbols: list[str] = []
    for word in words:
        if word.digits is None:
            symbols.append(own_symbol(word.text))
        else:
            symbols += split_symbols(word.digits)
    return symbols


@functools.lru_cache(maxsize=32)
def _lengths_of(acceptor: Acceptor) -> list[int]:
    """List the numbers of symbols that the acceptor's answers have."""
    lengths = []
    states = frozenset({0})
    for length in range(len(acceptor.arcs) + limits.STRING_WORDS):
        if not states.isdisjoint(acceptor.finals):
            lengths.append(length)
        states = acceptor.after_any(states)
    return lengths
