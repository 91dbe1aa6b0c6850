from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, logit, logsumexp

from asr.hmm.statistics import Statistics
from asr.search.graph import LanguageWeights
from asr.training.config import MseConfig
from asr.training.mse import Loss, StringCriterion, descend, gradient
from tests.random_models import all_paths, all_strings, random_model, ranked_strings

CONFIG = MseConfig(eta=0.5, gamma=0.3, margin=0.2, competitors=3)
REFERENCE = (1, 0)


def problem(contexts=0, frames=14):
    rng = np.random.default_rng(3)
    model = random_model(rng, (3, 3, 3) if contexts else (2, 2, 2), contexts)
    return model, rng.normal(size=(frames, 3)).astype(np.float32)


def loss_of(model, frames, config=CONFIG):
    total = Loss(Statistics.zeros(model.mixtures))
    criterion = StringCriterion(model.topology, LanguageWeights(np.zeros((1, 4))), config)
    criterion.add_string(total, model, frames, REFERENCE)
    return total


def nudged(model, name, direction):
    """The model after a move in one kind of parameter, in the units of its gradient."""
    mixtures = model.mixtures
    if name == "stay_logits":
        return replace(model, stay=expit(logit(model.stay) + direction))
    if name == "means":
        change = {"means": mixtures.means + direction * np.sqrt(mixtures.variances)}
    elif name == "log_sigmas":
        change = {"variances": mixtures.variances * np.exp(2 * direction)}
    else:
        change = {"weights": mixtures.normalized(mixtures.weights * np.exp(direction))}
    return replace(model, mixtures=replace(mixtures, **change))


@pytest.mark.parametrize("known_length", [True, False])
def test_the_loss_is_the_formula_over_enumerated_competitors(known_length):
    model, frames = problem(frames=7)
    likelihoods = model.mixtures.log_likelihoods(frames)

    def best_words(string):
        score, states, _ = max(all_paths(model, likelihoods, string), key=lambda path: path[0])
        return score, model.topology.state_words[states]

    strings = all_strings(3, *((2, 2) if known_length else (0, 3)))
    rivals = [s for _, s in ranked_strings(model, likelihoods, strings) if s != REFERENCE][:3]
    own, said = best_words(REFERENCE)
    scores = np.array([g + 0.2 * np.sum(words != said) for g, words in map(best_words, rivals)])
    expected = expit(0.3 * (logsumexp(0.5 * scores, b=1 / 3) / 0.5 - own))
    config = CONFIG.model_copy(update={"known_length": known_length})
    assert loss_of(model, frames, config).loss == pytest.approx(expected)


@pytest.mark.parametrize("contexts", [0, 1])
@pytest.mark.parametrize("name", ["means", "log_sigmas", "weight_logits", "stay_logits"])
def test_every_gradient_equals_finite_differences(name, contexts):
    model, frames = problem(contexts)
    found = getattr(gradient(model, loss_of(model, frames).statistics), name)
    expected, step = np.zeros_like(found), 2e-3
    for place in np.ndindex(found.shape):
        direction = np.zeros_like(found)
        direction[place] = step
        up, down = (loss_of(nudged(model, name, s * direction), frames).loss for s in (1, -1))
        expected[place] = (up - down) / (2 * step)
    assert np.abs(expected).max() > 5e-3
    np.testing.assert_allclose(found, expected, atol=1e-4)


@pytest.mark.parametrize("contexts", [0, 1])
@pytest.mark.parametrize("update", ["means", "variances", "weights", "transitions"])
def test_a_step_lowers_the_loss_and_moves_only_what_it_should(update, contexts):
    model, frames = problem(contexts)
    before = loss_of(model, frames)
    config = CONFIG.model_copy(update={"update": (update,)})
    moved = descend(model, gradient(model, before.statistics), 0.5, config, np.zeros(3))
    assert loss_of(moved, frames).loss < before.loss
    old, new = ({"transitions": each.stay, **vars(each.mixtures)} for each in (model, moved))
    names = ("means", "variances", "weights", "transitions")
    assert [name for name in names if not np.allclose(old[name], new[name])] == [update]
