import numpy as np
import pytest
from scipy.stats import binomtest
from statsmodels.stats import contingency_tables

from asr.corpus.scoring.intervals import clustered_rate_interval, wilson_interval
from asr.corpus.scoring.significance import cochran_q, mcnemar


@pytest.mark.parametrize(("right", "trials"), [(0, 10), (3, 10), (189, 204), (50, 50)])
def test_wilson_interval_equals_scipy(right, trials):
    expected = binomtest(right, trials).proportion_ci(method="wilson")
    assert wilson_interval(right / trials, trials) == pytest.approx(tuple(expected))


def test_single_words_need_no_allowance_for_clusters():
    interval = clustered_rate_interval([1] * 7 + [0] * 93, [1] * 100)
    assert interval == pytest.approx(wilson_interval(0.07, 100))


def test_errors_that_come_together_widen_the_interval():
    spread = clustered_rate_interval([1] * 40 + [0] * 160, [10] * 200)
    bunched = clustered_rate_interval([10] * 4 + [0] * 196, [10] * 200)
    assert np.ptp(bunched) > 2.5 * np.ptp(spread)


def test_the_upper_end_is_above_zero_without_errors_and_grows_with_them():
    intervals = [clustered_rate_interval([1] * n + [0] * (200 - n), [6] * 200) for n in range(6)]
    assert intervals[0][0] == 0
    assert 3 / 1200 < intervals[0][1] < 3 / 200  # the rule of three, for words and for strings
    assert (np.diff(intervals, axis=0) > 0).all()


def test_insertions_may_take_the_interval_past_one():
    low, high = clustered_rate_interval([5, 4, 0, 6], [2, 2, 2, 2])
    assert 0 < low < 15 / 8 < high


@pytest.mark.parametrize(("rate", "evenness"), [(0.005, 20), (0.02, 3), (0.1, 1), (0.05, 1000)])
def test_the_interval_covers_the_true_rate_about_95_times_in_100(rate, evenness):
    rng = np.random.default_rng(0)
    errors = rng.binomial(8, rng.beta(rate * evenness, (1 - rate) * evenness, (1000, 200)))
    intervals = [clustered_rate_interval(row, [8] * 200) for row in errors.tolist()]
    assert 0.925 < np.mean([low <= rate <= high for low, high in intervals]) < 0.99


@pytest.mark.parametrize(("first", "second"), [(0, 0), (0, 6), (5, 5), (12, 3), (900, 1000)])
def test_mcnemar_equals_statsmodels(first, second):
    outcomes = [(True, False)] * first + [(False, True)] * second + [(True, True)] * 9
    test = mcnemar(*zip(*outcomes, strict=True))
    expected = contingency_tables.mcnemar([[9, first], [second, 0]], exact=True)
    assert (test.only_first, test.only_second) == (first, second)
    assert test.p_value == pytest.approx(expected.pvalue)


def test_cochran_q_equals_statsmodels():
    outcomes = np.random.default_rng(0).random((80, 4)) < [0.6, 0.7, 0.8, 0.7]
    test, expected = cochran_q(outcomes.T.tolist()), contingency_tables.cochrans_q(outcomes)
    assert (test.statistic, test.p_value) == pytest.approx((expected.statistic, expected.pvalue))
    assert test.degrees == 3


def test_systems_that_always_agree_do_not_differ():
    assert cochran_q([[True, False]] * 3).p_value == 1
