"""95% confidence intervals for accuracies and error rates."""

from collections.abc import Sequence
from math import inf, sqrt
from statistics import NormalDist
from typing import NamedTuple

Interval = tuple[float, float]

_Z = NormalDist().inv_cdf(0.975)
# A few errors say little about how they cluster, so one burst of this many is assumed as well.
_ASSUMED_BURST = 2


class Shared(NamedTuple):
    """The `covariance` between groups that share takes, and the errors in one take's `burst`."""

    covariance: float = 0.0
    burst: float = _ASSUMED_BURST


def wilson_interval(share: float, trials: float, quantile: float = _Z) -> Interval:
    """Compute Wilson's score interval for a `share` of independent trials."""
    if trials == 0:
        return 0.0, 1.0
    pull = quantile**2 / trials
    centre = (share + pull / 2) / (1 + pull)
    radius = sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    low = 0.0 if share == 0 else centre - radius
    high = 1.0 if share == 1 else centre + radius
    return low, high


def clustered_share_interval(
    failures: Sequence[float],
    sizes: Sequence[float],
    few_groups: bool = False,
    most_effect: float = inf,
    shared: Shared | None = None,
) -> Interval:
    """Compute the 95% interval of the share of failures, from each group's failures and trials.

    It is Wilson's, with the number of trials divided by the design effect: the variance between
    groups over that of independent trials. Unlike a bootstrap's, it is not empty at no failures.
    With `few_groups`, it allows for that variance being uncertain (Korn and Graubard).
    """
    total = sum(sizes)
    quantile = _Z
    if total == 0:
        return 0.0, 1.0
    share = min(1.0, sum(failures) / total)
    between = sum((wrong - share * size) ** 2 for wrong, size in zip(failures, sizes, strict=True))
    covariance, burst = shared or Shared()
    between += max(0.0, covariance)
    if few_groups and len(sizes) > 1:
        from scipy.special import stdtrit

        between *= len(sizes) / (len(sizes) - 1)
        quantile = float(stdtrit(len(sizes) - 1, 0.975))
    assumed = _ASSUMED_BURST  # errors, which come in bursts of that size
    effect = (between + assumed * burst) / (total * share * (1 - share) + assumed)
    return wilson_interval(share, total / min(max(effect, 1), most_effect), quantile)


def clustered_rate_interval(
    errors: Sequence[float],
    words: Sequence[float],
    few_groups: bool = False,
    shared: Shared | None = None,
) -> Interval:
    """Compute the 95% interval of errors per word, from each group's errors and words.

    It rests on `clustered_share_interval`. Groups are independent, apart from what is `shared`.
    """
    # Insertions can outnumber words, so the share is one of chances to err, rescaled at the end.
    chances = [max(pair) for pair in zip(errors, words, strict=True)]
    total = sum(chances)
    if total == 0:
        return 0.0, 1.0
    whole_groups = sum(size**2 for size in chances) / total  # where words only fail together
    most_effect = inf if shared else whole_groups
    low, high = clustered_share_interval(errors, chances, few_groups, most_effect, shared)
    scale = total / max(sum(words), 1)
    return low * scale, high * scale
