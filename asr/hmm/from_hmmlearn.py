"""Importing users' own hmmlearn `GMMHMM`s in place of a model's word HMMs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from hmmlearn.hmm import GMMHMM

from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.mixtures import Mixtures, join_mixtures, offsets_of
from asr.support.arrays import Array
from asr.support.errors import ConfigError, suggest

_ROUNDING = 1e-8
_LEAST_PROBABILITY = 1e-12  # the search takes logs
_LEAST_VARIANCE = 1e-12  # the Gaussians are scored in float32
_LARGEST_VALUE = 1e12
_NEEDED = ("startprob_", "transmat_", "weights_", "means_", "covars_")


def with_words(model: AcousticModel, hmms: Mapping[str, Any]) -> AcousticModel:
    """Return a copy of `model` in which these words' HMMs are replaced by `hmms`.

    In a head-body-tail model, each replaces the word as it is between pauses. A word's further
    pronunciations stay as they are.
    """
    old = model.topology
    mixtures = [model.mixtures]
    stay = [model.stay]
    if not isinstance(hmms, Mapping):
        raise ConfigError("with_hmms takes a mapping from words to their GMMHMMs")
    dimensions = model.mixtures.means.shape[1]
    sizes = list(old.word_states)
    rows = {}
    count = len(model.stay)
    for word, hmm in hmms.items():
        if word not in old.index:
            raise ConfigError(f"the model has no word '{word}'; {suggest(str(word), old.words)}")
        number = old.index[word]
        last_state = old.chain(number)[-1]
        try:
            own_mixtures, own_stay = _states(hmm, dimensions, model.stay[last_state])
            if old.context_states and len(own_stay) != sizes[number]:
                raise ValueError(f"a head-body-tail model needs it to keep {sizes[number]} states")
        except ValueError as error:
            raise ConfigError(f"the HMM of '{word}': {error}") from None
        mixtures.append(own_mixtures)
        stay.append(own_stay)
        sizes[number] = len(own_stay)
        rows[number] = count + np.arange(len(own_stay))
        count += len(own_stay)

    # Each new state is a row of the old table, or of a word's that is joined on to it.
    new = replace(old, word_states=tuple(sizes))
    sources = np.arange(new.state_count)
    sources[-1] = old.state_count - 1  # which is no word's, if some are borrowed
    for number in range(len(sizes)):
        sources[new.chain(number)] = rows.get(number, old.chain(number))
        for target, source in zip(new.bodies(number)[1:], old.bodies(number)[1:], strict=True):
            sources[target] = source
    return AcousticModel(
        new, join_mixtures(mixtures).select(sources), np.concatenate(stay)[sources]
    )


def _states(hmm: Any, dimensions: int, last_stay: float) -> tuple[Mixtures, Array]:
    """Check a `GMMHMM`, and return its Gaussian mixtures and self-loop probabilities, (states,).

    A stock model cannot leave its last state, so that state's self-loop is then `last_stay`.
    """
    if not isinstance(hmm, GMMHMM):
        raise ValueError(f"it is a {type(hmm).__name__}, not an hmmlearn GMMHMM")
    arrays = []
    for name in _NEEDED:
        if getattr(hmm, name, None) is None:
            raise ValueError(f"it has no {name}; fit it first")
        arrays.append(np.array(getattr(hmm, name), np.float64))
        if not (np.abs(arrays[-1]) < _LARGEST_VALUE).all():
            raise ValueError(f"{name} holds NaN or huge values; give its fit more data or a prior")
    start, transitions, weights, means, covariances = arrays
    if means.ndim != 3 or means.shape[2] != dimensions or not means.size:
        raise ValueError(
            f"means_ is {means.shape}, not (states, mixtures, {dimensions}); "
            "fit it on what Model.features gives"
        )
    states, size, _ = means.shape
    _check_probabilities("startprob_", start, (states,))
    _check_probabilities("transmat_", transitions, (states, states))
    _check_probabilities("weights_", weights, (states, size))
    stay = _self_loops(start, transitions)
    stay[-1] = 1 - hmm.exit_prob_ if hasattr(hmm, "exit_prob_") else last_stay
    if not 0 <= stay[-1] < 1:
        raise ValueError("exit_prob_ must be above 0, and at most 1")
    mixtures = Mixtures(
        means.reshape(-1, dimensions),
        _variances(hmm.covariance_type, covariances, means.shape).reshape(-1, dimensions),
        np.maximum(weights, _LEAST_PROBABILITY).ravel(),
        offsets_of(np.full(states, size)),
    )
    return mixtures, np.maximum(stay, _LEAST_PROBABILITY)


def _check_probabilities(name: str, values: Array, shape: tuple[int, ...]) -> None:
    if values.shape != shape:
        raise ValueError(f"{name} is {values.shape}, where means_ calls for {shape}")
    if values.min() < 0 or not np.allclose(values.sum(axis=-1), 1):
        raise ValueError(f"{name} must hold probabilities that sum to 1 in each row")


def _self_loops(start: Array, transitions: Array) -> Array:
    if start[1:].sum() > _ROUNDING:
        raise ValueError("startprob_ lets it start after its first state; make it [1, 0, 0, ...]")
    steps = np.triu(np.tril(transitions, 1))
    jumps = np.argwhere(transitions - steps > _ROUNDING)
    if len(jumps):
        source, target = jumps[0]
        raise ValueError(
            f"transmat_ goes from state {source} to {target}, but the search runs left-to-right "
            "models without skips; set it before fit, and drop 's' and 't' from init_params"
        )
    stay = np.diag(transitions).copy()
    stuck = np.flatnonzero(stay[:-1] >= 1)
    if stuck.size:
        raise ValueError(f"transmat_ never leaves state {stuck[0]}; give it a way to the next")
    return stay


def _variances(kind: str, covariances: Array, shape: tuple[int, ...]) -> Array:
    if kind not in ("diag", "spherical"):
        raise ValueError(f"covariance_type is '{kind}', but the search needs 'diag' or 'spherical'")
    expected = shape if kind == "diag" else shape[:2]
    if covariances.shape != expected:
        raise ValueError(f"covars_ is {covariances.shape}, where means_ calls for {expected}")
    if covariances.min() < _LEAST_VARIANCE:
        raise ValueError("covars_ holds a variance of about 0; floor them, as with numpy.maximum")
    return covariances if kind == "diag" else np.repeat(covariances[..., None], shape[2], axis=2)
