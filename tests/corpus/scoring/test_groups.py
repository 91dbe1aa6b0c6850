"""Intervals and tests on utterances that share takes or speakers, checked by simulation."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import binomtest

from asr.corpus.scoring.errors import ErrorCounts, count_errors
from asr.corpus.scoring.groups import Grouping, errors_by_word, find_grouping
from asr.corpus.scoring.significance import compare_many, compare_two, permutation_test
from tests.corpus.scoring.spliced_errors import counts_of

RUNS = 300


def spliced(rng, takes=240, length=4):
    """Strings that use each take three times, as `fsdd-strings` does."""
    strings = np.concatenate([rng.permutation(takes) for _ in range(3)]).reshape(-1, length)
    names = {str(n): list(map(str, row)) for n, row in enumerate(strings.tolist())}
    return strings, find_grouping({}, names, by_speaker=False)


def hard_takes(rng, strings, share):
    """A hard take is misheard nine times in ten, and any other never."""
    return (rng.random(strings.max() + 1) < share)[strings] & (rng.random(strings.shape) < 0.9)


def spoiling_takes(rng, strings, share):
    """A hard take spoils the next word as well."""
    hard = hard_takes(rng, strings, share)
    return hard | np.roll(hard, 1, axis=1)


def by_speakers(speakers, each):
    names = {str(n): str(n // each) for n in range(speakers * each)}
    return find_grouping(names, {}, by_speaker=True)


def covered(intervals, truth):
    return np.mean([low <= truth <= high for low, high in intervals])


def test_intervals_cover_the_truth_when_takes_are_shared():
    rng, rate = np.random.default_rng(0), 0.06 * 0.9
    strings, grouping = spliced(rng)
    runs = [counts_of(hard_takes(rng, strings, 0.06), grouping) for _ in range(RUNS)]
    assert 0.92 < covered([run.word_error_interval for run in runs], rate) < 0.99
    assert 0.92 < covered([run.string_accuracy_interval for run in runs], (1 - rate) ** 4) < 0.995
    naive = [ErrorCounts(run.alignments).string_accuracy_interval for run in runs]
    assert covered(naive, (1 - rate) ** 4) < 0.85


def test_intervals_cover_the_truth_when_a_take_spoils_its_neighbour():
    rng, right = np.random.default_rng(0), 1 - 0.04 * 0.9
    strings, grouping = spliced(rng)
    runs = [counts_of(spoiling_takes(rng, strings, 0.04), grouping) for _ in range(RUNS)]
    assert 0.92 < covered([run.word_error_interval for run in runs], 1 - right**2) < 0.99
    assert 0.92 < covered([run.string_accuracy_interval for run in runs], right**4) < 0.995


@pytest.mark.parametrize(("speakers", "each"), [(6, 60), (40, 9)])
def test_intervals_cover_the_truth_for_new_speakers(speakers, each):
    rng, grouping = np.random.default_rng(0), by_speakers(speakers, each)
    rates = rng.beta(1.5, 8.5, (RUNS, speakers)).repeat(each, axis=1)
    runs = [counts_of((rng.random(len(own)) < own)[:, None], grouping) for own in rates]
    assert 0.92 < covered([run.word_error_interval for run in runs], 0.15) < 0.995
    assert 0.92 < covered([run.string_accuracy_interval for run in runs], 0.85) < 0.995
    naive = [ErrorCounts(run.alignments).string_accuracy_interval for run in runs]
    assert covered(naive, 0.85) < 0.9


def equal_systems(kind, rng, count):
    if kind != "speaker":
        strings, grouping = spliced(rng, takes=120)
        wrong = hard_takes if kind == "take" else spoiling_takes
        return [counts_of(wrong(rng, strings, 0.05), grouping) for _ in range(count)]
    rates = rng.beta(1.5, 8.5, (count, 12)).repeat(20, axis=1)
    return [counts_of((rng.random(240) < own)[:, None], by_speakers(12, 20)) for own in rates]


@pytest.mark.parametrize("kind", ["take", "take and neighbour", "speaker"])
def test_equal_systems_seem_to_differ_at_most_one_time_in_twenty(kind):
    rng = np.random.default_rng(0)
    pairs = [equal_systems(kind, rng, 2) for _ in range(RUNS)]
    assert 0.01 < np.mean([compare_two(*pair).p_value < 0.05 for pair in pairs]) < 0.08
    naive = [compare_two(*(ErrorCounts(each.alignments) for each in pair)) for pair in pairs]
    assert np.mean([test.p_value < 0.05 for test in naive]) > 0.12
    triples = [compare_many(equal_systems(kind, rng, 3)).p_value for _ in range(60)]
    assert 0.4 < np.mean(triples) < 0.7


def test_a_real_difference_is_still_found():
    rng = np.random.default_rng(0)
    strings, grouping = spliced(rng)
    good, also_good, bad = (
        counts_of(hard_takes(rng, strings, p), grouping) for p in (0.02, 0.02, 0.15)
    )
    assert compare_two(good, bad).p_value < 0.01
    assert compare_many([good, also_good, bad]).p_value < 0.01


@pytest.mark.parametrize(("first", "second"), [(2, 9), (30, 48)])
def test_groups_of_one_give_the_sign_test(first, second):
    failures = np.repeat([[1.0, 0], [0, 1]], [first, second], axis=0)
    expected = binomtest(first, first + second).pvalue
    assert permutation_test(failures) == pytest.approx(expected, rel=1e-9 if first < 9 else 0.1)


def test_three_systems_agree_with_trying_every_exchange():
    failures = np.array([[3.0, 0, 1], [2, 0, 0], [1, 0.5, 0], [0, 1, 0]])
    orders = [order for order in product(range(3), repeat=3) if len(set(order)) == 3]
    spreads = [
        sum(row[list(order)] for row, order in zip(failures, chosen, strict=True)).var()
        for chosen in product(orders, repeat=4)
    ]
    expected = np.mean(np.array(spreads) >= failures.sum(axis=0).var() - 1e-9)
    assert permutation_test(failures) == pytest.approx(expected, abs=0.01)


def test_errors_are_laid_to_the_take_in_which_they_were_made():
    counts = count_errors({"u": list("abc")}, {"u": list("aXbY")})
    pairs = counts.alignments["u"]
    assert Grouping("take", {"u": ["p", "q", "r"]}).misheard("u", pairs) == {"p": 1, "r": 1}
    assert errors_by_word(pairs, 3) == ([1, 0, 1], [1, 1, 1])


def test_one_speaker_or_no_shared_take_makes_no_groups():
    takes = {"a": ["p", "q"], "b": ["r"]}
    assert find_grouping({"a": "ann", "b": "ann"}, takes, by_speaker=True).unit == "utterance"
    assert find_grouping({"a": "ann", "b": None}, takes, by_speaker=True).unit == "utterance"
