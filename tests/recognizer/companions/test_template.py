import numpy as np
import pytest
from scipy.spatial.distance import cdist

from asr.recognizer.companions.config import TemplateConfig
from asr.recognizer.companions.labelled import Labelled
from asr.recognizer.companions.template import Templates, centre_word


@pytest.mark.parametrize("count", [900, 2500, 9000])
@pytest.mark.parametrize("peak", [0.2, 0.8])
def test_the_centre_of_energy_lands_mid_way(count, peak):
    n = np.arange(count)
    word = np.sin(0.7 * n) * np.exp(-(((n - peak * count) / 150) ** 2)) + 0.3
    centred = centre_word(word.astype(np.float32), 80, 4800)
    assert len(centred) == 4800
    assert np.average(np.arange(4800), weights=centred**2) == pytest.approx(2400, abs=10)
    assert np.sum(centred**2) == pytest.approx(np.sum((word - 0.3) ** 2), rel=0.01)


def test_a_score_is_minus_the_squared_distance_to_the_class_mean():
    rng = np.random.default_rng(0)
    words, probe = rng.normal(size=(12, 58, 15)), rng.normal(size=(58, 15))
    model = Templates.fit(Labelled(words, np.arange(12) % 3, [None] * 12), TemplateConfig())
    means = words.reshape(4, 3, -1).mean(axis=0)
    expected = cdist(probe.reshape(1, -1), means, "sqeuclidean")[0]
    np.testing.assert_allclose(-model.scores(probe), expected)
