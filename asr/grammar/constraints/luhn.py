"""The Luhn check of card numbers, as `luhn:16` or `luhn:13-19`."""

import re
from collections.abc import Collection, Iterator

from asr.grammar.automaton import Acceptor
from asr.support import limits
from asr.support.errors import ConfigError

_State = tuple[int, int] | None  # the digits still to come, and the sum so far; None is the start


def luhn_acceptor(rule: str, alphabet: Collection[str]) -> Acceptor:
    """Build the acceptor of numbers that pass the Luhn check and have the length in `rule`."""
    match = re.fullmatch(r"luhn:(\d{1,9})(?:-(\d{1,9}))?", rule.lower())
    if not match:
        raise ConfigError(f"the grammar '{rule:.40}' needs a length, as in luhn:16 or luhn:13-19")
    shortest = int(match[1])
    longest = int(match[2] or match[1])
    if not 2 <= shortest <= longest <= limits.STRING_WORDS:
        raise ConfigError(
            f"{rule}: the length must be from 2 to {limits.STRING_WORDS}, with the shorter first"
        )
    digits = [digit for digit in range(10) if str(digit) in alphabet]

    def leaving(state: _State) -> Iterator[tuple[str, _State]]:
        # Doubling is counted from the end, so all the lengths share their last states.
        sums = [state] if state else [(length, 0) for length in range(shortest, longest + 1)]
        for left, total in sums:
            if not left:
                continue
            for digit in digits:
                value = digit if left % 2 else sum(divmod(2 * digit, 10))
                yield str(digit), (left - 1, (total + value) % 10)

    acceptor = Acceptor.explore(None, leaving, lambda state: state == (0, 0))
    if not acceptor.finals:
        missing = " ".join(str(digit) for digit in range(10) if digit not in digits)
        raise ConfigError(f"{rule} cannot be said, since none of this model's words is {missing}")
    return acceptor
