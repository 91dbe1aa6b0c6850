"""Every search against plain enumeration, on tiny graphs."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import logsumexp

from asr.hmm.topology import OTHER, Topology
from asr.search.filler import FillerWeights
from asr.search.forward_backward import forward_backward
from asr.search.graph import LanguageWeights, compile_graph, transcript_graph
from asr.search.nbest import best_path_and_rivals, best_strings
from asr.search.viterbi import best_path
from asr.search.word_graph import word_loop
from asr.support import limits
from asr.support.errors import DataError
from tests.random_models import (
    all_paths,
    all_strings,
    of_length,
    random_model,
    ranked_strings,
    state_chains,
)

seeds = st.integers(0, 10**6)


def problem(seed, contexts, frames=None):
    rng = np.random.default_rng(seed)
    model = random_model(rng, (3, 3), 1) if contexts else random_model(rng, (2, 2, 3))
    frames = frames or (9 if contexts else 7)
    return model, rng.normal(0, 2, (frames, model.topology.state_count)).astype(np.float32)


def problem_of_frames(seed, contexts, count=None):
    model, likelihoods = problem(seed, contexts, count)
    frames = np.random.default_rng(seed).normal(size=(len(likelihoods), 3)).astype(np.float32)
    return model, frames, model.log_likelihoods(frames)


def dense(found, shape):
    posteriors = np.zeros(shape)
    np.add.at(posteriors, found.occupancy[:2], found.occupancy.weights)
    return posteriors


@given(
    seeds, st.booleans(), st.sampled_from([None, (1, 1), (2, 2), (0, 1), (2, 3)]), st.integers(0, 2)
)
def test_best_path_and_n_best_equal_enumeration(seed, contexts, length, history):
    model, likelihoods = problem(seed, contexts)
    size = len(model.topology.words)
    table = np.random.default_rng(seed).normal(size=(size + 1 if history == 2 else 1, size + 1))
    table *= history > 0

    def weight(string):
        pairs = zip((-1, *string), (*string, -1), strict=True)
        return sum(table[before if history == 2 else 0, word] for before, word in pairs)

    grammar = of_length(size, *length) if length else word_loop(size)
    graph = compile_graph(grammar, model.topology, LanguageWeights(table))
    expected = ranked_strings(model, likelihoods, all_strings(size, *length or (0, 3)), weight)

    path = best_path(graph, likelihoods, model.transitions, contexts)
    assert (path.score, tuple(path.words)) == (pytest.approx(expected[0][0]), expected[0][1])
    best = max(all_paths(model, likelihoods, expected[0][1]), key=lambda each: each[0])
    assert_array_equal(path.states, best[1])
    spoken = np.full(len(likelihoods), -1)
    for word, (start, end) in zip(path.words, path.spans, strict=True):
        spoken[start:end] = word
    assert_array_equal(spoken, model.topology.state_words[best[1]])

    found = best_strings(graph, likelihoods, model.transitions, 100)
    assert [each.words for each in found] == [string for _, string in expected]
    assert_allclose([each.score for each in found], [score for score, _ in expected], atol=1e-5)
    assert LanguageWeights(table).score(found[0].words) == pytest.approx(weight(found[0].words))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("length", [None, (4, 6)])
def test_a_few_best_of_many_strings_equal_each_strings_own_alignment(seed, length):
    """Here the queue fills, so the floor rises and rows are dropped."""
    model, likelihoods = problem(seed, False, frames=13)
    search = likelihoods, model.transitions
    paths = {
        string: best_path(transcript_graph(model.topology, string), *search)
        for string in all_strings(3, *length or (0, 6))
    }
    expected = sorted(((path.score, string) for string, path in paths.items() if path))[::-1]
    graph = compile_graph(of_length(3, *length) if length else word_loop(3), model.topology)
    for count in 1, 2, 8, 40:
        _, rivals = best_path_and_rivals(graph, *search, 0, count + 1, 500.0)
        for found in best_strings(graph, *search, count), rivals[:-1]:
            assert [each.words for each in found] == [string for _, string in expected[:count]]
            assert_allclose([each.score for each in found], [s for s, _ in expected[:count]])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("beam", [0.001, 4.0, 1000.0])
def test_a_wide_beam_is_exact_and_any_beam_gives_a_true_path(seed, beam):
    model, likelihoods = problem(seed, False, frames=900)
    search = likelihoods, model.transitions
    graph = compile_graph(of_length(3, 1, 600), model.topology)
    exact, exact_rivals = best_path_and_rivals(graph, *search, 0, 5, 20.0)
    path, rivals = best_path_and_rivals(graph, *search, 0, 5, 20.0, beam=beam)
    own = best_path(transcript_graph(model.topology, tuple(path.words)), *search)
    assert likelihoods[np.arange(900), path.states].sum() > path.score <= own.score + 1e-6
    if beam == 1000:
        assert_array_equal(path.states, exact.states)
        assert [each.words for each in rivals] == [each.words for each in exact_rivals]
        assert_allclose([each.score for each in rivals], [each.score for each in exact_rivals])
    elif beam == 4:
        assert path.score < exact.score  # so it did prune


@given(seeds, st.booleans(), st.sampled_from([(), (1,), (0, 1), (1, 1)]))
def test_posteriors_equal_enumeration(seed, contexts, string):
    model, frames, likelihoods = problem_of_frames(seed, contexts)
    paths = list(all_paths(model, likelihoods, string))
    total = logsumexp([score for score, *_ in paths])
    occupancy, exits = np.zeros(likelihoods.shape), np.zeros(likelihoods.shape[1])
    for score, states, chain in paths:
        occupancy[np.arange(len(states)), states] += np.exp(score - total)
        np.add.at(exits, chain, np.exp(score - total))

    graph = transcript_graph(model.topology, string)
    found = forward_backward(graph, frames, model.mixtures, model.transitions)
    assert found.log_likelihood == pytest.approx(total, abs=1e-4)
    # Each cell drops what is under 1e-4.
    assert_allclose(dense(found, likelihoods.shape), occupancy, atol=4e-4)
    assert_allclose(found.exits, exits, atol=1e-4)


@given(seeds, st.sampled_from([None, (1, 1), (2, 2)]))
def test_a_word_scores_as_its_best_pronunciation(seed, length):
    apart, likelihoods = problem(seed, False)  # whose third word is another way to say the first
    topology = Topology(("a", "b"), (2, 2), variants=((0, 3),))
    expected = {}
    for score, string in ranked_strings(apart, likelihoods, all_strings(3, *length or (0, 3))):
        expected.setdefault(tuple(word % 2 for word in string), score)

    graph = compile_graph(of_length(2, *length) if length else word_loop(2), topology)
    found = best_strings(graph, likelihoods, apart.transitions, 100)
    assert [each.words for each in found] == list(expected)
    assert_allclose([each.score for each in found], list(expected.values()), atol=1e-5)
    for string, score in expected.items():
        path = best_path(transcript_graph(topology, string), likelihoods, apart.transitions)
        assert path.score == pytest.approx(score, abs=1e-5)
        assert {*topology.state_words[path.states]} <= {-1, *string}


def test_too_few_frames_give_no_path():
    model, likelihoods = problem(0, False, frames=5)
    graph = compile_graph(of_length(3, 3, 3), model.topology)
    assert best_path(graph, likelihoods, model.transitions) is None
    assert best_strings(graph, likelihoods, model.transitions, 3) == []


def test_a_million_tied_strings_do_not_stall_the_search():
    model = random_model(np.random.default_rng(0), (2,) * 4)
    model = replace(model, stay=np.full(9, 0.5))
    graph = compile_graph(of_length(4, 10, 10), model.topology)
    found = best_strings(graph, np.full((60, 9), -0.1, np.float32), model.transitions, 5)
    assert len({each.words for each in found}) == 5


@pytest.mark.parametrize("contexts", [0, 1])
def test_other_speech_is_passed_over(contexts):
    model = random_model(np.random.default_rng(0), (3, 3), contexts, has_other=True)
    topology = model.topology
    states = [1, *topology.chain(1), 0, 1, 1, *topology.chain(0), 1, 0]
    likelihoods = np.where(np.eye(topology.state_count)[states], 0, -50).astype(np.float32)
    free = compile_graph(
        word_loop(2), topology, LanguageWeights(np.zeros((1, 3)), FillerWeights(-5.0))
    )
    given_other = transcript_graph(topology, (OTHER, 1, OTHER, 0, OTHER))
    for graph in (free, given_other, transcript_graph(topology, (1, 0), FillerWeights(-5.0))):
        path = best_path(graph, likelihoods, model.transitions, contexts)
        assert (list(path.words), list(path.states)) == ([1, 0], states)
    assert best_strings(free, likelihoods, model.transitions, 2)[0].words == (1, 0)


def test_a_search_too_large_for_memory_is_refused(monkeypatch):
    model, likelihoods = problem(0, False)
    monkeypatch.setattr(limits, "SEARCH_BYTES", 50)
    with pytest.raises(DataError, match="cut the recording"):
        best_path(compile_graph(word_loop(3), model.topology), likelihoods, model.transitions)


def test_utterances_that_are_summed_together_get_the_posteriors_that_each_has_alone():
    model, frames, likelihoods = problem_of_frames(0, False, 100)
    graph = transcript_graph(model.topology, (2, 0))
    hmms = model.mixtures, model.transitions
    together = forward_backward(graph, frames, *hmms, [41, 5, 54])
    parts = np.split(frames, [41, 46])
    alone = [forward_backward(graph, part, *hmms) for part in parts]
    expected = [dense(e, (len(part), 8)) for e, part in zip(alone, parts, strict=True)]
    assert_allclose(dense(together, likelihoods.shape), np.vstack(expected))
    assert together.log_likelihood == pytest.approx(sum(each.log_likelihood for each in alone))
    assert_allclose(together.exits, sum(each.exits for each in alone))


def test_forward_backward_over_many_blocks_of_frames_equals_the_plain_recursion():
    model, frames, likelihoods = problem_of_frames(1, False, 150)
    stay, leave = model.transitions
    totals = []
    for chain in state_chains(model.topology, (2, 0, 2)):
        scores = np.full(len(chain), -np.inf)
        for t, row in enumerate(likelihoods):
            moved = np.append(0 if t == 0 else -np.inf, (scores + leave[chain])[:-1])
            scores = np.logaddexp(scores + stay[chain], moved) + row[chain]
        totals.append(scores[-1] + leave[chain[-1]])
    graph = transcript_graph(model.topology, (2, 0, 2))
    found = forward_backward(graph, frames, model.mixtures, model.transitions)
    assert found.log_likelihood == pytest.approx(logsumexp(totals), abs=1e-3)


def test_a_beam_that_leaves_forward_backward_no_path_is_widened():
    model, frames, _ = problem_of_frames(0, False, 12)
    model.mixtures.means[2:] += 20  # so the best path stays in the first pause, and never ends
    model = replace(model, mixtures=replace(model.mixtures))
    likelihoods = model.log_likelihoods(frames)
    graph = transcript_graph(model.topology, (2, 0))
    found = forward_backward(graph, frames, model.mixtures, model.transitions)
    total = logsumexp([score for score, *_ in all_paths(model, likelihoods, (2, 0))])
    assert found.log_likelihood == pytest.approx(total, abs=1e-3)
    assert_allclose(dense(found, likelihoods.shape).sum(axis=1), 1, atol=1e-3)
