"""Which digits some words mean: "twenty three" is 23, or 203 where three digits are asked for."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from asr.search.grammar import Grammar, arcs_by_source
from asr.support import limits

# For each word: its phrase's digits if it is the first, "" if it is a later one, and None if it is
# in no number.
WordDigits = tuple[str | None, ...]
_State = tuple[int, int]  # the grammar's, and that of its list's trie

_BREAK_COST, _UNREAD_COST = 4, 10
_MOST_TIES = 16


class NumberReader:
    """Splits words into `phrases`, at the least cost, so as to give a string of `digits`.

    With no such grammar any digits will do, and a word that fits no phrase is left as it is.
    """

    def __init__(
        self, phrases: Mapping[tuple[str, ...], Mapping[str, int]], digits: Grammar | None = None
    ) -> None:
        self._phrases, self._digits = phrases, digits
        arcs = digits.arcs if digits else ()
        self._arriving = arcs_by_source((target, digit, source) for source, digit, target in arcs)

    def read(self, words: Sequence[str], breaks: Collection[int] = ()) -> list[WordDigits]:
        """The cheapest readings that differ in digits. It works backwards, as a list's trie.

        A phrase runs on into a word whose place is in `breaks` only if nothing else will do.
        """
        grammar, words = self._digits, tuple(words)
        # From each place on, for each state: the least cost, and its readings by their digits.
        best: list[dict[_State, tuple[int, dict[str, WordDigits]]]] = [{} for _ in (0, *words)]
        best[-1] = {(final, 0): (0, {"": ()}) for final in (grammar.finals if grammar else [0])}
        for end in range(len(words), 0, -1):
            for start, digits, cost in self._phrases_before(words, end):
                cost += _BREAK_COST * any(start < place < end for place in breaks)
                own = (digits, *[""] * (end - start - 1))
                for state, (later_cost, later) in best[end].items():
                    for earlier in self._back(state, digits or ""):
                        total = cost + later_cost
                        if earlier not in best[start] or total < best[start][earlier][0]:
                            best[start][earlier] = total, {}
                        least, ties = best[start][earlier]
                        for text, rest in later.items() if total == least else ():
                            if len(ties) < _MOST_TIES:
                                ties.setdefault((digits or " ") + text, own + rest)
        allowed = grammar.allowed if grammar else None
        whole = [
            found
            for (state, node), found in best[0].items()
            if state == 0 and (allowed is None or allowed.complete[node])
        ]
        least = min((cost for cost, _ in whole), default=0)
        return [each for cost, ties in whole if cost == least for each in ties.values()]

    def _phrases_before(
        self, words: tuple[str, ...], end: int
    ) -> Iterator[tuple[int, str | None, int]]:
        """Each phrase that ends there: where it starts, its digits and its cost."""
        for start in range(max(0, end - limits.PHRASE_WORDS), end):
            for digits, cost in self._phrases.get(words[start:end], {}).items():
                yield start, digits, cost
        if self._digits is None:
            yield end - 1, None, _UNREAD_COST

    def _back(self, state: _State, digits: str) -> list[_State]:
        if self._digits is None:
            return [state]
        states, node, allowed = {state[0]}, state[1], self._digits.allowed
        for digit in map(int, reversed(digits)):
            states = {to for s in states for own, to in self._arriving.get(s, ()) if own == digit}
            if allowed and (node := int(allowed.steps[node, digit])) < 0:
                return []
        return [(each, node) for each in sorted(states)]


def join_digits(words: Sequence[str], digits: WordDigits) -> str:
    """As a run of numerals. A word that is in no number stays, set off by spaces."""
    written = (word if own is None else own for word, own in zip(words, digits, strict=True))
    parts = (text if text.isdecimal() else f" {text} " for text in written if text)
    return " ".join("".join(parts).split())
