"""Paired significance tests of systems on the same utterances, from which ones each got right.

Where utterances come in groups, the systems are exchanged a whole group at a time. With groups of
one utterance that is the textbook test.
"""

import functools
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asr.corpus.scoring.errors import ErrorCounts
from asr.corpus.scoring.groups import coarsest, error_sources
from asr.support.arrays import Array

# What `compare_two` is called without groups, and with them.
MCNEMAR_TEST = "McNemar's exact test"
PERMUTATION_TEST = "a paired permutation test"

LEVEL = 0.05  # under which a p-value is called significant

_DRAWS = 20_000
_DRAWS_AT_ONCE = 500
_MOST_ENUMERATED = 16  # groups


@dataclass(frozen=True)
class McNemar:
    """A paired test's result: the utterances that only one system got right, and the p-value.

    The p-value is two-sided.
    """

    only_first: int
    only_second: int
    p_value: float


@dataclass(frozen=True)
class CochranQ:
    """The result of Cochran's Q test of the hypothesis that all systems are equally good.

    `degrees` are the statistic's degrees of freedom.
    """

    statistic: float
    degrees: int
    p_value: float


def compare_two(first: ErrorCounts, second: ErrorCounts) -> McNemar:
    """Test whether two systems differ in string accuracy, by McNemar's test.

    If utterances are grouped, the p-value is a permutation test's, by the coarser grouping.
    """
    test = mcnemar(first.correct, second.correct)
    failures = _failures_by_group([first, second])
    if failures is None:
        return test
    return McNemar(test.only_first, test.only_second, permutation_test(failures))


def compare_many(systems: Sequence[ErrorCounts]) -> CochranQ:
    """Test whether several systems differ in string accuracy, by Cochran's Q test.

    If utterances are grouped, the p-value is a permutation test's, by the coarsest grouping.
    """
    test = cochran_q([each.correct for each in systems])
    failures = _failures_by_group(systems)
    if failures is None:
        return test
    return CochranQ(test.statistic, test.degrees, permutation_test(failures))


def mcnemar(first: Sequence[bool], second: Sequence[bool]) -> McNemar:
    """Run McNemar's exact test: a sign test on the utterances where the systems differ."""
    from scipy.special import bdtr

    winners = [bool(one) for one, other in zip(first, second, strict=True) if one != other]
    only_first = winners.count(True)
    only_second = winners.count(False)
    tail = float(bdtr(min(only_first, only_second), len(winners), 0.5))
    return McNemar(only_first, only_second, min(1.0, 2 * tail))


def cochran_q(systems: Sequence[Sequence[bool]]) -> CochranQ:
    """Run Cochran's Q test of two or more systems, by its chi-squared approximation."""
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


def permutation_test(failures: Array) -> float:
    """Compute the p-value of a paired permutation test on `failures`, (groups, systems).

    It is how often the systems' totals would be as far apart if each group's failures were shuffled
    among them. It is exact for two systems and few groups.
    """
    telling = failures[np.ptp(failures, axis=1) > 1e-9]
    if not len(telling):
        return 1.0
    rows = tuple(tuple(row) for row in telling.tolist())
    return _permutation_p_value(rows)


@functools.lru_cache(maxsize=1024)  # each table and file of a run asks again
def _permutation_p_value(rows: tuple[tuple[float, ...], ...]) -> float:
    failures = np.array(rows) - np.mean(rows, axis=1, keepdims=True)
    groups, systems = failures.shape
    observed = np.square(failures.sum(axis=0)).sum() - 1e-9
    if systems == 2 and groups <= _MOST_ENUMERATED:
        signs = 1 - 2 * (np.arange(1 << groups)[:, None] >> np.arange(groups) & 1)
        return float(np.mean(np.square(signs @ failures).sum(axis=1) >= observed))
    rng = np.random.default_rng(0)
    as_far = 0
    for _ in range(_DRAWS // _DRAWS_AT_ONCE):
        if systems == 2:
            totals = rng.choice([-1.0, 1.0], (_DRAWS_AT_ONCE, groups)) @ failures
        else:
            totals = rng.permuted(np.tile(failures, (_DRAWS_AT_ONCE, 1, 1)), axis=2).sum(axis=1)
        as_far += int((np.square(totals).sum(axis=1) >= observed).sum())
    return (as_far + 1) / (_DRAWS + 1)


def _failures_by_group(systems: Sequence[ErrorCounts]) -> Array | None:
    """Count wrong strings, (groups, systems), each attributed to one group for all the systems.

    A string that all the systems get wrong tells nothing, and is left out. None without groups.
    """
    grouping = coarsest(each.grouping for each in systems)
    if grouping.unit == "utterance":
        return None
    misheard: dict[str, list[Counter[str]]] = {}
    alignments = zip(*(each.alignments.values() for each in systems), strict=True)
    for id, own in zip(systems[0].alignments, alignments, strict=True):
        errors = [grouping.misheard(id, pairs) for pairs in own]
        if not all(errors):
            misheard[id] = errors
    failures: dict[str, Array] = defaultdict(lambda: np.zeros(len(systems)))
    pooled = {id: sum(own, Counter[str]()) for id, own in misheard.items()}
    for id, name in error_sources(pooled).items():
        failures[name] += [bool(errors) for errors in misheard[id]]
    return np.reshape(list(failures.values()), (-1, len(systems)))
