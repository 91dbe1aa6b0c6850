"""95% confidence intervals for accuracies and error rates."""

from collections.abc import Sequence
from math import sqrt
from statistics import NormalDist

Interval = tuple[float, float]

_Z = NormalDist().inv_cdf(0.975)
# A few errors say little about how they cluster, so one burst of this many is assumed as well.
_ASSUMED_BURST = 2


def wilson_interval(share: float, trials: float) -> Interval:
    """Wilson's score interval for a `share` of independent trials."""
    if trials == 0:
        return 0.0, 1.0
    pull = _Z**2 / trials
    centre = (share + pull / 2) / (1 + pull)
    radius = sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return 0.0 if share == 0 else centre - radius, 1.0 if share == 1 else centre + radius


def clustered_rate_interval(errors: Sequence[int], words: Sequence[int]) -> Interval:
    """The interval of errors per word, from each utterance's errors and words.

    It is Wilson's, with the number of words divided by the design effect: the variance between
    utterances over that of independent words. Unlike a bootstrap's, it is not empty at no errors.
    """
    # Insertions can outnumber words, so the share is one of chances to err, rescaled at the end.
    chances = [max(pair) for pair in zip(errors, words, strict=True)]
    total = sum(chances)
    if total == 0:
        return 0.0, 1.0
    share = sum(errors) / total
    between = sum((wrong - share * size) ** 2 for wrong, size in zip(errors, chances, strict=True))
    effect = (between + _ASSUMED_BURST**2) / (total * share * (1 - share) + _ASSUMED_BURST)
    whole_utterances = sum(size**2 for size in chances) / total  # where words only fail together
    low, high = wilson_interval(share, total / min(max(effect, 1), whole_utterances))
    scale = total / max(sum(words), 1)
    return low * scale, high * scale
