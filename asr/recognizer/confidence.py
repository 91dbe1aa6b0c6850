"""How likely a word, or a whole string, is to be right."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from asr.search.viterbi import align_chain
from asr.support.arrays import Array
from asr.support.jit import kernel

CUES = 4


class Cues(NamedTuple):
    """`words` is (words, CUES). The network's votes add columns to it, and give `missed`."""

    words: Array
    missed: float | None = None


@dataclass(frozen=True, eq=False)
class Calibration:
    """Logistic regressions: `word` on a word's cues, and `string` on `string_cues`. `empty` is the
    chance that a result with no words is right. A cue that has no weight is passed over.

    The defaults are a fit of the baseline to held-out AN4 speakers, for models without their own.
    """

    word: Array = field(default_factory=lambda: np.array([0.41, 0.98, 0.46, 1.04]))
    string: Array = field(default_factory=lambda: np.array([0.29, 0.96]))
    empty: float = 0.5

    def words(self, cues: Cues) -> Array:
        """Each word's probability, (words,)."""
        return _logistic(cues.words @ _sized(self.word, cues.words.shape[1]))

    def whole(self, words: Array, missed: float | None) -> float:
        """The string's probability, from its words'."""
        if not len(words):
            return self.empty * (1 - (missed or 0) / 2)
        cues = string_cues(words, missed)
        return float(_logistic(cues @ _sized(self.string, len(cues))))


def string_cues(words: Array, missed: float | None) -> Array:
    """A constant, the log odds of the product of the words' probabilities, and any `missed`."""
    product = min(max(float(words.prod()), 1e-12), 1 - 1e-12)
    cues = [1.0, np.log(product / (1 - product))]
    return np.array(cues if missed is None else [*cues, missed])


def _sized(weights: Array, count: int) -> Array:
    return weights if len(weights) == count else np.append(weights, np.zeros(count))[:count]


def fit_logistic(cues: Array, right: Array, prior: Array) -> Array:
    """Coefficients for `cues` (n, k) and outcomes (n,). With few errors they stay near `prior`."""
    from scipy.optimize import minimize

    prior = _sized(prior, cues.shape[1])

    def cost(weights: Array) -> tuple[float, Array]:
        odds, offset = cues @ weights, weights - prior
        value = np.sum(np.logaddexp(0, odds) - right * odds) + offset @ offset / 2
        return value, cues.T @ (_logistic(odds) - right) + offset

    return minimize(cost, prior, jac=True).x


def _logistic(odds: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(0.5 * odds)


@kernel
def word_cues(
    likelihoods: Array,
    stay: Array,
    leave: Array,
    chains: Array,
    bounds: Array,
    words: Array,
    spans: Array,
) -> Array:
    """For each word of a path, (words, CUES): a constant; its lead over the best other model on
    the same frames; its shortfall per frame from the best state of any model; and its length.

    Model m, a word or a pause, has the states chains[bounds[m] : bounds[m + 1]].
    """
    cues = np.ones((len(words), CUES))
    no_path = np.empty(0, np.int64)
    for i in range(len(words)):
        frames = likelihoods[spans[i, 0] : spans[i, 1]]
        own = rival = -np.inf
        for model in range(len(bounds) - 1):
            score = align_chain(
                chains[bounds[model] : bounds[model + 1]], frames, stay, leave, no_path
            )
            if model == words[i]:
                own = score
            else:
                rival = max(rival, score)
        ceiling = 0.0
        for t in range(len(frames)):
            best = np.float32(-np.inf)
            for state in range(frames.shape[1]):
                best = frames[t, state] if frames[t, state] > best else best
            ceiling += float(best)
        cues[i, 1] = np.arcsinh((own - rival) / 20)
        cues[i, 2] = max((own - ceiling) / len(frames), -10.0) + 2
        cues[i, 3] = np.log(len(frames) / 10)
    return cues
