"""Intervals on spliced strings, from rare errors to common ones, checked by simulation."""

import numpy as np
import pytest

from tests.corpus.scoring import spliced_errors
from tests.corpus.scoring.spliced_errors import DESIGNS, counts_of, coverage_and_width, splice

ERRORS = ["hard_takes", "graded_takes", "spoiling_takes"]


@pytest.mark.parametrize("rate", [0.005, 0.02, 0.1, 0.3, 0.8])
def test_intervals_cover_the_truth_and_are_not_much_wider_than_its_spread(rate):
    found = [
        coverage_and_width("own-strings", getattr(spliced_errors, errors), rate, runs=200)
        for errors in ERRORS
    ]
    for name in "word_error", "string_accuracy":
        coverage, width = np.transpose([each[name] for each in found])
        assert coverage.mean() >= 0.93, name
        assert width.max() <= 1.5, name


def test_no_right_string_among_many_means_a_low_accuracy():
    rng = np.random.default_rng(0)
    strings, grouping = splice(rng, *DESIGNS["own-strings"])
    counts = counts_of(spliced_errors.hard_takes(rng, strings, 0.7), grouping)
    low, high = counts.string_accuracy_interval
    assert counts.string_accuracy == low == 0
    assert 3 / len(strings) < high < 0.08  # the rule of three is the bound for independent strings
