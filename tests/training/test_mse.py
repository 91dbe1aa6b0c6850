from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, logit, logsumexp

from asr.corpus.vocabulary import Vocabulary
from asr.features.extractor import Features
from asr.grammar.grammar import Grammar
from asr.recognizer.config import DecodeConfig
from asr.recognizer.decoding.graphs import SearchGraphs
from asr.recognizer.decoding.penalties import NOTHING_LEARNED, Penalties
from asr.recognizer.decoding.scorer import StateScorer
from asr.recognizer.decoding.searches import Searches
from asr.recognizer.request import Request
from asr.training.config import MseConfig
from asr.training.mse.descent import descend, descend_penalties, gradient
from asr.training.mse.loss import Loss, StringCriterion
from tests.random_models import all_paths, all_strings, random_model, ranked_strings

CONFIG = MseConfig(eta=0.5, gamma=0.3, margin=0.2, competitors=3)
REFERENCE = (1, 0)
DECODE = DecodeConfig(other_penalty=0)
IN_TALK = MseConfig(
    eta=0.5, gamma=0.1, margin=0, competitors=6, known_length=False, update=("means", "penalties")
)
PENALTIES = Penalties(0.5, 0.2, 0.3, 0.4, 0.1, 0.2, 1.0)


def problem(contexts=0, frames=14):
    rng = np.random.default_rng(3)
    model = random_model(rng, (3, 3, 3) if contexts else (2, 2, 2), contexts)
    return model, rng.normal(size=(frames, 3)).astype(np.float32)


def loss_of(model, frames, config=CONFIG, penalties=NOTHING_LEARNED):
    grammar = Grammar(Vocabulary(model.topology.words, {}))
    graphs = SearchGraphs(grammar, model.topology, np.zeros((1, 4)), DECODE, penalties)
    criterion = StringCriterion(StateScorer(model, DECODE, penalties), graphs, config)
    total = Loss.zeros(model.mixtures)
    criterion.add_string(total, Features(frames, np.zeros(len(frames))), REFERENCE)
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
    found = getattr(gradient(model, loss_of(model, frames)), name)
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
    moved = descend(model, gradient(model, before), 0.5, config, np.zeros(3))
    assert loss_of(moved, frames).loss < before.loss
    old, new = ({"transitions": each.stay, **vars(each.mixtures)} for each in (model, moved))
    names = ("means", "variances", "weights", "transitions")
    assert [name for name in names if not np.allclose(old[name], new[name])] == [update]


def problem_with_talk(seed):
    rng = np.random.default_rng(seed)
    model = random_model(rng, (2, 2, 2), has_other=True)
    return model, rng.normal(size=(18, 3)).astype(np.float32)


@pytest.mark.parametrize("name", [each for each in Penalties._fields if each != "on_request_frame"])
def test_a_penaltys_gradient_is_a_difference_of_counts(name):
    step = 1e-3
    found = []
    expected = []
    for model, frames in map(problem_with_talk, range(12)):
        counts = Penalties(*loss_of(model, frames, IN_TALK, PENALTIES).counts)
        found.append(-getattr(counts, name))
        moved = [PENALTIES._replace(**{name: getattr(PENALTIES, name) + s * step}) for s in (1, -1)]
        up, down = (loss_of(model, frames, IN_TALK, each).loss for each in moved)
        expected.append((up - down) / (2 * step))
    assert np.abs(expected).max() > 5e-3
    np.testing.assert_allclose(found, expected, atol=3e-4)


@pytest.mark.parametrize("seed", range(4))
def test_the_means_gradient_follows_the_decoders_scores_of_talk_and_hesitations(seed):
    model, frames = problem_with_talk(seed)
    found = gradient(model, loss_of(model, frames, IN_TALK, PENALTIES)).means
    direction = 1e-3 * np.sign(found)
    moved = (nudged(model, "means", sign * direction) for sign in (1, -1))
    up, down = (loss_of(each, frames, IN_TALK, PENALTIES).loss for each in moved)
    assert up - down > 1e-5
    assert np.sum(found * direction) == pytest.approx((up - down) / 2, rel=0.02)


def test_a_step_in_the_penalties_lowers_the_loss():
    model, frames = problem_with_talk(0)
    start = PENALTIES._replace(switch=2.0, hesitation_frame=2.0)
    before = loss_of(model, frames, IN_TALK, start)
    moved = descend_penalties(start, before, 0.1, DECODE, has_filler=True)
    assert loss_of(model, frames, IN_TALK, moved).loss < before.loss


def test_a_state_with_no_freedom_stays_as_it_is():
    model, frames = problem()
    slope = gradient(model, loss_of(model, frames))
    is_free = model.topology.state_words != 0
    freedom = np.repeat(is_free, 2)[:, None]
    moved = descend(model, slope, 0.5, CONFIG, np.zeros(3), freedom)
    for name in "means", "variances":
        is_same = getattr(moved.mixtures, name) == getattr(model.mixtures, name)
        assert is_same[~freedom[:, 0]].all()
        assert not is_same.all()
    np.testing.assert_allclose(moved.stay[~is_free], model.stay[~is_free])


@pytest.mark.parametrize("seed", range(5))
def test_a_rival_that_is_aligned_only_where_it_differs_gets_its_best_path(seed):
    rng = np.random.default_rng(seed)
    model = random_model(rng, (2, 2, 2))
    grammar = Grammar(Vocabulary(model.topology.words, {}))
    graphs = SearchGraphs(grammar, model.topology, np.zeros((1, 4)), DECODE, NOTHING_LEARNED)
    scorer = StateScorer(model, DECODE)
    scores = scorer.score(Features(rng.normal(size=(40, 3)).astype(np.float32), np.zeros(40)))
    searches = Searches(scores, scorer.transitions, graphs)
    best, *rivals = searches.best_strings(Request(length=(8, 8)), 30)
    for rival in rivals:
        whole = Searches(scores, scorer.transitions, graphs).path_of(rival.words)
        assert searches.states_of(rival, best.words).tolist() == whole.states.tolist()
