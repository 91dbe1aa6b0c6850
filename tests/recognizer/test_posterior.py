"""The posterior over written answers, against enumeration."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest

from asr.corpus.vocabulary import Vocabulary
from asr.grammar.grammar import Grammar
from asr.grammar.written_forms import WrittenForm
from asr.recognizer.config import DecodeConfig
from asr.recognizer.decoding import searches
from asr.recognizer.decoding.decoder import Decoder
from asr.recognizer.decoding.graphs import SearchGraphs
from asr.recognizer.decoding.posterior import (
    AnswerPosterior,
    Candidate,
    Candidates,
    PosteriorWeights,
)
from asr.recognizer.decoding.scorer import StateScorer, StateScores
from asr.recognizer.request import Request
from asr.search.graph import transcript_graph
from asr.search.viterbi import best_path
from tests.random_models import random_model

WEIGHTS = PosteriorWeights(scale=0.5, outside=0.1)
DIGITS = "001"  # the first two words are written alike, as "oh" and "zero" are


def candidate(words, probability, **shares):
    forms = [WrittenForm(answer, (answer,), math.log(share)) for answer, share in shares.items()]
    return Candidate(words, math.log(probability) / WEIGHTS.scale, forms)


def test_an_answer_sums_its_wordings_and_may_so_beat_the_best_string():
    found = [candidate((0,), 4, a=1), candidate((1,), 3, b=1), candidate((2,), 3, b=2 / 3, a=1 / 6)]
    posterior = AnswerPosterior(Candidates(found, math.log(0.45) / WEIGHTS.scale), WEIGHTS)
    # A sixth of the last string is forbidden, and counts for a tenth: 4.5 + 5 + 0.05 + 0.45.
    assert (posterior.best.words, posterior.best.form.answer) == ((1,), "b")
    assert [*map(posterior.of_answer, "abc")] == pytest.approx([0.45, 0.5, 0])
    assert posterior.of_outside() == pytest.approx(0.005)


def test_the_doubt_falls_on_the_words_that_rivals_dispute():
    found = [
        candidate((0, 1, 2), 10, a=1),
        candidate((0, 2, 2), 3, b=1),
        candidate((0, 1), 1, c=1),
        candidate((1, 1, 2), 5, a=1),
    ]
    posterior = AnswerPosterior(Candidates(found, -math.inf), WEIGHTS)
    assert posterior.error_shares(posterior.best) == pytest.approx([0, 0.75, 0.25])


@pytest.mark.parametrize("length", [None, 2])
@pytest.mark.parametrize("seed", range(4))
def test_with_room_for_every_string_it_equals_enumeration(seed, length, monkeypatch):
    rng, frames = np.random.default_rng(seed), 7  # too few for four words
    model = random_model(rng, (2, 2, 2), 0)
    likelihoods = rng.normal(0, 2, (frames, model.topology.state_count)).astype(np.float32)
    words = model.topology.words
    grammar = Grammar(Vocabulary(words, dict(zip(words, DIGITS, strict=True))))
    masses = Counter()
    for said in (each for size in range(4) for each in product(range(3), repeat=size)):
        score = best_path(transcript_graph(model.topology, said), likelihoods, model.transitions)[0]
        answer = "".join(DIGITS[word] for word in said) if length in (None, len(said)) else None
        masses[answer] += math.exp(WEIGHTS.scale * score) * (0.1 if answer is None else 1)

    monkeypatch.setattr(searches, "_STRINGS", 100)
    graphs = SearchGraphs(grammar, model.topology, np.zeros((1, 4)), DecodeConfig())
    search = Decoder(StateScorer(model, DecodeConfig()), graphs, WEIGHTS)
    request = Request(length and (length, length))
    found = search.decode(StateScores(likelihoods, np.zeros(frames)), request)
    total, outside = masses.total(), masses.pop(None, 0)
    assert found.answers[0].form.answer == max(masses, key=masses.get)
    assert found.posterior.of_outside() == pytest.approx(outside / total, abs=1e-5)
    for answer, mass in masses.items():
        assert found.posterior.of_answer(answer) == pytest.approx(mass / total, abs=1e-5)
