"""How likely a word, or a whole string, is to be right."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from asr.numerics.jit import kernel
from asr.recognizer.string_cues import StringCues
from asr.search.graph import IMPOSSIBLE
from asr.support.arrays import Array

CUES = 4
# For a model that was not calibrated with these cues.
USUAL_WEIGHTS = StringCues(forcing=-1.5)

# A dropped word is the commonest error on an unfamiliar corpus, and too rare on a familiar one for
# its weight to be fitted there.
_DELETION_NATS = 0.7
# Nor is this fitted: a word may lie in lost audio, or be an echo, however clear all the rest is.
_LINE_FAULT_NATS = 1.0


class Cues(NamedTuple):
    """`words` is (words, CUES). The network's posteriors add columns to it, and give `deletion`.

    `unknown_word` is the chance that a word was said which the network knows and the model lacks.
    """

    words: Array
    deletion: float | None = None
    string: StringCues = StringCues()
    line_fault: float = 0.0
    unknown_word: float = 0.0


@dataclass(frozen=True, eq=False)
class Calibration:
    """Logistic regressions: `word` on a word's cues, and `string` on `string_row`. `empty` is the
    chance that a result with no words is right. A word's cue that has no weight is passed over.

    The defaults are a fit of the baseline to held-out AN4 speakers, for models without their own.
    """

    word: Array = field(default_factory=lambda: np.array([0.41, 0.98, 0.46, 1.04]))
    string: Array = field(default_factory=lambda: np.array([0.29, 0.96, *USUAL_WEIGHTS]))
    empty: float = 0.5

    def words(self, cues: Cues) -> Array:
        """Each word's probability, (words,)."""
        return _chances(cues.words, self.word)

    @property
    def weighs_all_cues(self) -> bool:
        """Whether it was fitted with them. If not, a search for the next best is of no use."""
        return bool(StringCues(*self.string[2:]).rival)

    def whole(self, words: Array, cues: Cues) -> float:
        """The string's probability, given its `words`' own."""
        if not len(words):
            return self.empty * (1 - (cues.deletion or 0) / 2) * (1 - cues.unknown_word)
        chance = 0.5 + 0.5 * math.tanh(0.5 * float(self.string @ string_row(words, cues)))
        chance *= 1 - cues.unknown_word
        return chance * math.exp(
            -_DELETION_NATS * (cues.deletion or 0) - _LINE_FAULT_NATS * cues.line_fault
        )


def string_row(words: Array, cues: Cues) -> list[float]:
    """A constant, the log odds of the product of the words' probabilities, and `cues.string`."""
    product = min(max(math.prod(words.tolist()), 1e-12), 1 - 1e-12)
    return [1, math.log(product / (1 - product)), *cues.string]


def fit_logistic(cues: Array, right: Array, prior: Array) -> Array:
    """Coefficients for `cues` (n, k) and outcomes (n,). With few errors they stay near `prior`."""
    from scipy.optimize import minimize

    prior = np.append(prior, np.zeros(cues.shape[1]))[: cues.shape[1]]

    def cost(weights: Array) -> tuple[float, Array]:
        odds, offset = cues @ weights, weights - prior
        value = np.sum(np.logaddexp(0, odds) - right * odds) + offset @ offset / 2
        return value, cues.T @ (_chances(cues, weights) - right) + offset

    return minimize(cost, prior, jac=True).x


@kernel
def _chances(cues: Array, weights: Array) -> Array:
    chances = np.empty(len(cues))
    for n in range(len(cues)):
        odds = 0.0
        for k in range(min(cues.shape[1], len(weights))):
            odds += cues[n, k] * weights[k]
        chances[n] = 0.5 + 0.5 * np.tanh(0.5 * odds)
    return chances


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
    # All the models are aligned at once, in cells as the search has them.
    cell_stay, cell_leave = np.empty(len(chains)), np.empty(len(chains))
    for c, state in enumerate(chains):
        cell_stay[c], cell_leave[c] = stay[state], leave[state]
    scores, offers = np.empty(len(chains)), np.empty(len(chains) + 1)
    emitted = np.empty(len(chains), np.float32)
    for i in range(len(words)):
        frames, ceiling = likelihoods[spans[i, 0] : spans[i, 1]], 0.0
        scores[:] = offers[:] = IMPOSSIBLE
        for t in range(len(frames)):
            for first in bounds[:-1]:
                offers[first] = 0.0 if t == 0 else IMPOSSIBLE
            for c in range(len(chains)):
                emitted[c] = frames[t, np.uint64(chains[c])]
            for c in range(len(chains)):
                stayed = scores[c] + cell_stay[c]
                scores[c] = (offers[c] if offers[c] > stayed else stayed) + emitted[c]
            for c in range(len(chains)):
                offers[c + 1] = scores[c] + cell_leave[c]
            best = np.float32(-np.inf)
            for state in range(frames.shape[1]):
                best = frames[t, state] if frames[t, state] > best else best
            ceiling += float(best)
        own, competitor = offers[bounds[words[i] + 1]], IMPOSSIBLE
        for model in range(len(bounds) - 1):
            competitor = (
                competitor if model == words[i] else max(competitor, offers[bounds[model + 1]])
            )
        cues[i, 1] = np.arcsinh((own - competitor) / 20)
        cues[i, 2] = max((own - ceiling) / len(frames), -10.0) + 2
        cues[i, 3] = np.log(len(frames) / 10)
    return cues
