"""Simulated errors in strings that are spliced from shared takes."""

import numpy as np

from asr.corpus.scoring.errors import ErrorCounts
from asr.corpus.scoring.groups import find_grouping

# Pools of takes, takes in each, uses of each, and words in a string.
DESIGNS = {
    "own-strings": (18, 18, 5, 10),
    "one speaker": (3, 70, 5, 10),
    "fsdd-strings": (6, 170, 3, 10),
}


def splice(rng, pools, takes, uses, length):
    """Each string's takes, (strings, words), and their grouping."""
    orders = [pool * takes + rng.permutation(takes) for pool in range(pools) for _ in range(uses)]
    strings = np.concatenate(orders).reshape(-1, length)
    names = {str(n): list(map(str, row)) for n, row in enumerate(strings.tolist())}
    return strings, find_grouping({}, names, by_speaker=False)


def hard_takes(rng, strings, rate):
    """A hard take is misheard nine times in ten, and any other never."""
    return (rng.random(strings.max() + 1) < rate / 0.9)[strings] & (rng.random(strings.shape) < 0.9)


def graded_takes(rng, strings, rate):
    """Each take has its own chance of error."""
    return rng.random(strings.shape) < rng.beta(rate, 1 - rate, strings.max() + 1)[strings]


def spoiling_takes(rng, strings, rate):
    """A hard take spoils the next word as well."""
    wrong = hard_takes(rng, strings, 1 - (1 - rate) ** 0.5)
    return wrong | np.pad(wrong[:, :-1], ((0, 0), (1, 0)))


def counts_of(wrong, grouping):
    """`wrong` is (strings, words)."""
    pairs = ("a", "a"), ("a", "b")
    alignments = {str(n): [pairs[each] for each in row] for n, row in enumerate(wrong.tolist())}
    return ErrorCounts(alignments, grouping)


def coverage_and_width(design, errors, rate, runs):
    """For word error and for string accuracy: the coverage, and the mean width over the true one.

    The true width is 3.92 standard deviations of the estimate.
    """
    rng = np.random.default_rng(0)
    strings, grouping = splice(rng, *DESIGNS[design])
    many = np.array([errors(rng, strings, rate) for _ in range(2000)])
    estimates = {"word_error": many.mean((1, 2)), "string_accuracy": (~many.any(2)).mean(1)}
    tested = [counts_of(wrong, grouping) for wrong in many[:runs]]
    found = {}
    for name, values in estimates.items():
        low, high = np.transpose([getattr(each, f"{name}_interval") for each in tested])
        truth = values.mean()
        # A share that is nearly always 0 has no spread, but cannot be known so well.
        spread = max(3.92 * values.std(), 3.84 / len(strings) * (name == "string_accuracy"))
        found[name] = np.mean((low <= truth) & (truth <= high)), np.mean(high - low) / spread
    return found
