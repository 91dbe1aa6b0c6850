"""Constraints on how many symbols an answer has."""

from collections.abc import Collection, Iterator, Sequence

from asr.grammar.automaton import Acceptor
from asr.support import limits
from asr.support.errors import ConfigError

Length = int | str | tuple[int, int] | None


def parse_length(length: Length) -> tuple[int, int] | None:
    """Read `10`, `"7-11"` or `(7, 11)` as (shortest, longest); None where any length will do."""
    if length is None:
        return None
    if type(length) is int and 0 <= length <= limits.STRING_WORDS:
        return length, length
    parts = length if isinstance(length, tuple | list) else str(length).split("-")
    bounds = [str(part).strip() for part in parts]
    are_numbers = all(bound.isdecimal() and len(bound) < 10 for bound in bounds)
    if len(bounds) not in (1, 2) or not are_numbers:
        raise ConfigError(f"the length '{length}' is not understood; write N, MIN-MAX or reference")
    shortest = int(bounds[0])
    longest = int(bounds[-1])
    if shortest > longest:
        raise ConfigError(f"the length '{length}' runs backwards; write MIN-MAX")
    if longest > limits.STRING_WORDS:
        raise ConfigError(f"the length '{length}' is over the limit of {limits.STRING_WORDS} words")
    return shortest, longest


def length_acceptor(
    shortest: int, longest: int, alphabet: Sequence[str], uncounted: Collection[str] = ()
) -> Acceptor:
    """Build the acceptor of `shortest` to `longest` symbols. A state is the count so far."""

    def leaving(count: int) -> Iterator[tuple[str, int]]:
        for symbol in alphabet:
            if symbol in uncounted:
                yield symbol, count
            elif count < longest:
                yield symbol, count + 1

    return Acceptor.explore(0, leaving, lambda count: count >= shortest)
