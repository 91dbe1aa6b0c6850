"""Paired tests of systems on the same utterances, from whether each one was right."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class McNemar:
    """How many utterances only one of two systems got right, and the two-sided p-value."""

    only_first: int
    only_second: int
    p_value: float


@dataclass(frozen=True)
class CochranQ:
    """The statistic, its degrees of freedom, and the p-value of "all systems are equally good"."""

    statistic: float
    degrees: int
    p_value: float


def mcnemar(first: Sequence[bool], second: Sequence[bool]) -> McNemar:
    """McNemar's exact test: a sign test on the utterances where the systems differ."""
    from scipy.special import bdtr

    winners = [bool(one) for one, other in zip(first, second, strict=True) if one != other]
    only_first, only_second = winners.count(True), winners.count(False)
    tail = float(bdtr(min(only_first, only_second), len(winners), 0.5))
    return McNemar(only_first, only_second, min(1.0, 2 * tail))


def cochran_q(systems: Sequence[Sequence[bool]]) -> CochranQ:
    """Cochran's Q test of two or more systems, by its chi-squared approximation."""
    from scipy.special import chdtrc

    count = len(systems)
    by_system = [int(sum(system)) for system in systems]
    by_utterance = [int(sum(outcomes)) for outcomes in zip(*systems, strict=True)]
    disagreement = sum(right * (count - right) for right in by_utterance)
    if disagreement == 0:
        return CochranQ(0.0, count - 1, 1.0)
    spread = count * sum(right**2 for right in by_system) - sum(by_system) ** 2
    statistic = (count - 1) * spread / disagreement
    return CochranQ(statistic, count - 1, float(chdtrc(count - 1, statistic)))
