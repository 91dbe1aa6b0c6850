"""Confidence calibration: fitting it to how often a model is right on held-out speakers."""

import functools
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from asr.audio.simulation.rendering import seeded
from asr.corpus.utterance import Utterance, speech_kind
from asr.grammar.symbols import Symbols, split_symbols
from asr.grammar.transcripts import symbols_in
from asr.hmm.topology import Topology
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.decoding.confidence import (
    Calibration,
    Evidence,
    answer_odds,
    gather_evidence,
    usual_calibration,
)
from asr.recognizer.decoding.other_speech import find_other_speech
from asr.recognizer.decoding.posterior import (
    AnswerPosterior,
    Candidates,
    PosteriorWeights,
    ScoredAnswer,
)
from asr.recognizer.pieces import Piece
from asr.recognizer.request import Request
from asr.support.arrays import Array
from asr.support.errors import AsrError, DataError
from asr.support.parallel.workers import Workers, batches, single_threaded_blas
from asr.support.progress import track
from asr.support.storage.cache import digest
from asr.training.calibration.cases import RATE, Case, CaseMaker
from asr.training.data.training_set import Example

_HELD_OUT_ONE_IN = 4
_CASES_A_RECORDING = 10
MOST_CASES = 3000
_GROUP = 50
_LENGTH_ERRORS = (0, 0, 0, 1, 0, 0, 0, 0, 0, -1, 0)  # the cases take these in turn
_LONGEST = 20
_SENTENCE_WORDS = 5
_WEIGHT_GRID = [
    PosteriorWeights(*each) for each in product((0.01, 0.02, 0.04), (0.1, 0.03, 0.01, 0.003))
]


class Judged(NamedTuple):
    """A decoded case: its answer, candidates and evidence, and whether its words were right."""

    answer: ScoredAnswer
    candidates: Candidates
    unknown_word: float
    evidence: Evidence
    right: bool


def hold_out(
    examples: Sequence[Example], utterances: Sequence[Utterance], seed: int
) -> tuple[list[Example], list[Utterance]]:
    """Hold out a quarter of the speakers: return the examples to train on and the held utterances.

    With few speakers, a quarter of the utterances are held. Every word is still trained on.
    """
    speakers = {each.id: each.speaker for each in utterances}
    by_speaker = len(set(speakers.values()) - {None}) >= _HELD_OUT_ONE_IN

    def unit(example: Example) -> str:
        return (speakers.get(example.id) if by_speaker else None) or example.id

    units = sorted({unit(example) for example in examples}, key=lambda name: digest(seed, name))
    held_units = set(units[_HELD_OUT_ONE_IN - 1 :: _HELD_OUT_ONE_IN])
    trained = {word for each in examples if unit(each) not in held_units for word in each.words}
    held = {e.id for e in examples if unit(e) in held_units and trained.issuperset(e.words)}
    held &= speakers.keys()
    return [e for e in examples if e.id not in held], [e for e in utterances if e.id in held]


def calibrate(
    models: Sequence[HmmRecognizer], held_out: Sequence[Utterance], seed: int, workers: Workers
) -> list[Calibration]:
    """Fit the confidence of `models`, which share a front end, on test cases made of `held_out`."""
    judged = judge_cases(models, held_out, seed, workers)
    return [fit_calibration(own, models[0].topology) for own in judged]


def judge_cases(
    models: Sequence[HmmRecognizer], held_out: Sequence[Utterance], seed: int, workers: Workers
) -> list[list[Judged]]:
    """Make calibration cases of the held-out recordings, and decode them with each model."""
    # A synthetic voice says little of how often people are misheard.
    held_out = [each for each in held_out if speech_kind([each]) != "synthetic"] or held_out
    vocabulary = models[0].vocabulary
    plain_words = sorted(set(vocabulary.words) - models[0].grammar.type_words)
    maker = CaseMaker(held_out, replace(vocabulary, words=tuple(plain_words)))
    judge = functools.partial(judge_group, models, maker, seed)
    groups = batches(list(range(min(MOST_CASES, _CASES_A_RECORDING * len(held_out)))), _GROUP)
    done = list(track(workers.map(judge, groups), "calibrating", len(groups)))
    return [[each for group in done for each in group[n]] for n in range(len(models))]


def fit_calibration(judged: Sequence[Judged], topology: Topology) -> Calibration:
    """Fit a calibration to decoded cases, for the least log loss.

    The posterior's weights are chosen from a grid, and the evidence's by logistic regression.
    """
    prior = np.array(usual_calibration(topology.has_other).weights)
    fits = {weights: fit_logistic(*design(judged, weights), prior) for weights in _WEIGHT_GRID}
    best = min(fits, key=lambda weights: fits[weights][1])
    return Calibration(best, Evidence(*fits[best][0].tolist()))


def design(judged: Sequence[Judged], weights: PosteriorWeights) -> tuple[Array, Array]:
    """Build the logistic regression's design matrix, (cases, features), and outcomes, (cases,).

    Each row is a case's evidence, with its posterior computed at these `weights`.
    """
    rows = [
        each.evidence._replace(
            posterior=answer_odds(
                AnswerPosterior(each.candidates, weights), each.answer, each.unknown_word
            )
        )
        for each in judged
    ]
    return np.reshape(rows, (-1, len(Evidence._fields))), np.array([e.right for e in judged], float)


def fit_logistic(features: Array, right: Array, prior: Array) -> tuple[Array, float]:
    """Fit a logistic regression, and return its weights and their cost in nats.

    `features` is (n, k), and the outcomes `right` are (n,). Each weight has a Gaussian prior of
    unit variance, so with few errors they stay near `prior`.
    """
    from scipy.optimize import minimize
    from scipy.special import expit

    def cost(weights: Array) -> tuple[float, Array]:
        odds = features @ weights
        offset = weights - prior
        value = np.sum(np.logaddexp(0, odds) - right * odds) + offset @ offset / 2
        return value, features.T @ (expit(odds) - right) + offset

    found = minimize(cost, prior.astype(float), jac=True)
    return found.x, float(found.fun)


def judge_group(
    models: Sequence[HmmRecognizer], maker: CaseMaker, seed: int, numbers: Sequence[int]
) -> list[list[Judged]]:
    """Make the calibration cases that have these `numbers`, and decode them with each model."""
    judged: list[list[Judged]] = [[] for _ in models]
    for number in numbers:
        with single_threaded_blas(), suppress(DataError):  # silent, or too short
            case = maker.make(seeded(seed, "calibration", number))
            piece = models[0].as_one_piece((case.samples, RATE))
            for model, own in zip(models, judged, strict=True):
                own += _judge(model, piece, _right_answers(model, case), number)
    return judged


def _judge(
    model: HmmRecognizer,
    piece: Piece,
    wanted: Sequence[Symbols],
    number: int,
) -> Iterator[Judged]:
    """Decode a case with free length, and every second case at a fixed length too.

    That length is now and then off by one, as when a caller adds or drops a digit. Where no number
    was said one digit is asked for, so that a lone word of another kind is not taken for one.
    """
    scores = model.scorer.score(piece.features)
    hop = model.scorer.hop_seconds
    said = len(wanted[0] if wanted else ())
    length = max(said, 1) + _LENGTH_ERRORS[number % len(_LENGTH_ERRORS)]
    requests = [Request()]
    if number % 2 == 1 and 0 < length <= _LONGEST:
        requests.append(Request(length=(length, length)))
    for request in requests:
        with suppress(AsrError):  # too short for the length, or too large a graph
            found = model.decoder.decode(scores, request)
            other = find_other_speech(found, model.topology, hop)
            best = found.answers[0]
            evidence = gather_evidence(found, other, model.topology, hop, piece.timeline.cuts)
            forms = next(each.forms for each in found.candidates.found if each.words == best.words)
            is_right = any(split_symbols(form.answer) in wanted for form in forms)
            yield Judged(best, found.candidates, other.unknown_word, evidence, is_right)


def _right_answers(model: HmmRecognizer, case: Case) -> list[Symbols]:
    """List a case's right answers. There are none if the model lacks a word of the number."""
    own = set(model.vocabulary.usual_words)
    grammar = model.grammar
    lacking = set(model.front_end.extractor.words) - {*own, "and"}  # such as "fifteen"
    if case.words is None:
        return []
    if not grammar.type_words.isdisjoint(case.words):  # it may hold a date, say
        symbols = split_symbols(" ".join(filter(None, grammar.forms_in_talk(case.words))))
    elif model.vocabulary.rules:
        symbols = symbols_in(case.words, grammar)
    else:
        known = [word for word in case.words if word in own]
        symbols = split_symbols(grammar.read(known)[0].answer)
    # The "one" of "no one came" may as well be passed over.
    is_long = len(case.words) >= _SENTENCE_WORDS * max(1, len(symbols))
    in_passing = case.content == "other" and is_long
    answers: list[Symbols] = []
    if lacking.isdisjoint(case.words):
        answers.append(symbols)
    if in_passing:
        answers.append(())
    return answers
