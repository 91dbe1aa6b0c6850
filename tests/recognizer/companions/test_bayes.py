import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.stats import norm

from asr.recognizer.companions.bayes import SIGMA_FACTORS, BayesRule, compress
from asr.recognizer.companions.config import BayesConfig
from asr.recognizer.companions.labelled import Labelled


def test_an_even_glide_is_cut_into_equal_parts():
    values = np.arange(40.0).reshape(20, 2)
    expected = values.reshape(10, 2, 2).mean(axis=1)
    np.testing.assert_allclose(compress(values, BayesConfig()), expected)


def test_frames_that_barely_change_are_dropped():
    values = np.array([0, 4, 4.1, 4, 8, 12])[:, None]
    # The changes are 2.44 (the mean), 4, 0.1, 0.1, 4 and 4; the border at 7.22 is in the 8.
    share = (7.22 - 6.44) / 4
    expected = [(0 + 4 + 8 * share) / (2 + share), (8 * (1 - share) + 12) / (2 - share)]
    np.testing.assert_allclose(compress(values, BayesConfig(parts=2))[:, 0], expected)


def test_squared_differences_drop_more_than_absolute_ones():
    values = np.array([[0.0], [1], [4]])  # changes of 1 and 3, or of 1 and 9
    means = [
        compress(values, BayesConfig(parts=1, drop_below=0.4, compression=name)).item()
        for name in ("absolute", "squared")
    ]
    assert means == pytest.approx([5 / 3, 2])


@given(
    arrays(float, st.tuples(st.integers(1, 30), st.just(3)), elements=st.integers(-9, 9)),
    st.sampled_from([0, 0.25, 1]),
)
def test_any_word_gives_a_full_matrix_of_averages(values, drop_below):
    matrix = compress(values, BayesConfig(drop_below=drop_below))
    assert matrix.shape == (10, 3)
    assert np.all((values.min(axis=0) - 1e-9 <= matrix) & (matrix <= values.max(axis=0) + 1e-9))


def test_scores_are_log_priors_plus_scipys_log_densities():
    rng = np.random.default_rng(0)
    labels = np.repeat([0, 1], [30, 10])
    matrices = rng.normal(labels[:, None, None], 1, (40, 4, 3))
    rule = BayesRule.fit(Labelled(matrices, labels, [None] * 40), BayesConfig(sigma_factor=1.5))
    probe = rng.normal(size=(4, 3))
    for label, prior in enumerate([0.75, 0.25]):
        own = matrices[labels == label]
        sigmas = np.sqrt(own.var(axis=0) + matrices.var(axis=0) / len(own))
        density = norm.logpdf(probe, own.mean(axis=0), 1.5 * sigmas).sum()
        assert rule.scores(probe)[label] == pytest.approx(np.log(prior) + density)


def test_the_factor_is_the_best_on_left_out_training_speakers():
    rng = np.random.default_rng(1)
    labels, speakers = np.tile([0, 1], 60), np.repeat(np.arange(3), 40)
    matrices = rng.normal(0, 1 + labels[:, None, None], (120, 4, 3))
    matrices += rng.normal(0, 1, (3, 4, 3))[speakers]

    def errors(factor):
        wrong, config = 0, BayesConfig(sigma_factor=factor)
        for held in speakers == np.arange(3)[:, None]:
            rule = BayesRule.fit(Labelled(matrices[~held], labels[~held], [None] * 80), config)
            answers = [rule.scores(matrix).argmax() for matrix in matrices[held]]
            wrong += np.sum(answers != labels[held])
        return wrong

    data = Labelled(matrices, labels, [str(speaker) for speaker in speakers])
    chosen = float(BayesRule.fit(data, BayesConfig()).sigma_factor)
    assert errors(chosen) == min(map(errors, SIGMA_FACTORS)) < errors(1)


def test_a_constant_element_does_not_decide():
    rng = np.random.default_rng(2)
    labels = np.repeat([0, 1], 10)
    matrices = rng.normal(5 * labels[:, None, None], 1, (20, 1, 2)) * [1, 1e-9]
    rule = BayesRule.fit(Labelled(matrices, labels, [None] * 20), BayesConfig())
    assert rule.scores(np.array([[0, 1e-7]])).argmax() == 0
