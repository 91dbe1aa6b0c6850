"""The loss of minimum string error training (Chou, Lee and Juang), and its gradient's sums.

With g(S) the decoder's best-path score of the string S, and S_1..S_N the best wrong strings,

    d = -g(reference) + log(mean_k exp(eta (g(S_k) + margin_k))) / eta
    loss = 1 / (1 + exp(-gamma d))

margin_k grows with the frames on which S_k and the reference say different words. Without it a
corpus that MLE already gets right would give no gradient. Other speech is given none: a stranger's
digits fit their models worse than the corpus's do, but a stranger's talk fits the filler as well.

A mean moves in three steps. `string_loss` gives the slope of the loss in each string's score.
`_add_paths` sums each frame's distance from the mean, weighted by that slope: positive along a
competitor's path, and negative along the reference's. descent.py steps against that sum. So a mean
moves toward the frames that the reference gave its state, and away from those a competitor gave it.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from asr.features.extractor import Features
from asr.grammar.transcripts import length_of
from asr.hmm.mixtures import Mixtures
from asr.hmm.statistics import Occupancy, Statistics
from asr.hmm.topology import FILLER_STATE, OTHER, PAUSE, PAUSE_STATE
from asr.recognizer.decoding.graphs import SearchGraphs
from asr.recognizer.decoding.penalties import Penalties
from asr.recognizer.decoding.scorer import Sources, StateScorer
from asr.recognizer.decoding.searches import Searches
from asr.recognizer.request import Request
from asr.support.arrays import Array
from asr.support.compiling.jit import brief_kernel
from asr.training.config import MseConfig


@dataclass(eq=False)
class Loss:
    """The MSE loss, the string errors and the gradient's sums, over some strings.

    Each sum weights a path by d(loss)/d(path score). `statistics` are of the Gaussians, `frames`,
    (states,), counts the time in each state, and `counts` are of what the `Penalties` charge for.
    """

    statistics: Statistics
    frames: Array
    counts: Array
    loss: float = 0.0
    errors: int = 0

    @classmethod
    def zeros(cls, mixtures: Mixtures) -> Self:
        """Make the loss of no strings, in the shape of `mixtures`."""
        frames = np.zeros(len(mixtures.sizes))
        return cls(Statistics.zeros(mixtures), frames, np.zeros(len(Penalties._fields)))

    def __iadd__(self, other: Self) -> Self:
        self.statistics += other.statistics
        self.frames += other.frames
        self.counts += other.counts
        self.loss += other.loss
        self.errors += other.errors
        return self


class StringCriterion(NamedTuple):
    """The MSE loss function, which sets a reference string against its N best competitors.

    It scores and searches with the decoder's own `scorer` and `graphs`.
    """

    scorer: StateScorer
    graphs: SearchGraphs
    config: MseConfig

    def add_string(self, total: Loss, features: Features, reference: tuple[int, ...]) -> None:
        """Add an utterance's loss, error and sums to `total`."""
        config = self.config
        scores, sources = self.scorer.score_with_sources(features)
        searches = Searches(scores, self.scorer.transitions, self.graphs)
        request = self._request(reference)
        best = searches.best_strings(request, config.competitors + 1)
        competitors = [each for each in best if each.words != reference][: config.competitors]
        if not competitors:
            return

        # The first row of each of these is the reference's.
        strings = [reference, *(each.words for each in competitors)]
        own_path = searches.path_of(reference)
        rival_paths = [searches.states_of(each, reference) for each in competitors]
        paths = np.array([own_path.states, *rival_paths])

        margins = config.margin * _disputed_frames(paths, self.graphs.topology.state_words)
        rule_weight = self.graphs.of_request(request).words.weight_of(reference)
        own_score = own_path.score
        if math.isfinite(rule_weight):  # a transcript may say what the rules do not
            own_score += rule_weight
        rival_scores = np.array([each.score for each in competitors]) + margins
        loss, slopes = string_loss(own_score, rival_scores, config)
        total.loss += loss
        total.errors += best[0].words != reference

        path_weights = np.concatenate([[-slopes.sum()], slopes])
        _add_paths(total, self.scorer.acoustic.mixtures, features.values, paths, sources, slopes)
        _add_transitions(paths, path_weights, total.frames, total.statistics.exits)
        if "penalties" not in config.update:
            return
        for string, path, weight in zip(strings, paths, path_weights, strict=True):
            total.counts += weight * np.array(self._counts(string, path, sources))

    def _request(self, reference: tuple[int, ...]) -> Request:
        if not self.config.known_length:
            return Request()
        spoken = [self.graphs.topology.words[word] for word in reference]
        length = length_of(spoken, self.graphs.grammar)
        return Request(length=(length, length))

    def _counts(self, string: tuple[int, ...], path: Array, sources: Sources | None) -> Penalties:
        """Count the things on a path of states that the penalties charge for."""
        is_entered = np.diff(path, prepend=-1) != 0
        in_word = self.graphs.topology.state_words[path] >= 0
        counts = Penalties(word=len(string), state=np.sum(is_entered & in_word))
        in_pause = path == PAUSE_STATE
        if sources is None:
            return counts._replace(pause_frame=in_pause.sum())
        in_filler = path == FILLER_STATE
        stretches = np.sum(is_entered & in_filler)
        as_pause = in_pause | (in_filler & sources.is_paused)
        return counts._replace(
            other=stretches,
            switch=2 * stretches - int(in_filler[0]) - int(in_filler[-1]),
            other_frame=np.sum(in_filler & ~sources.is_paused),
            pause_frame=as_pause.sum(),
            hesitation_frame=np.sum(as_pause & sources.is_hesitation),
        )


def string_loss(reference: float, competitors: Array, config: MseConfig) -> tuple[float, Array]:
    """Compute one utterance's loss from its strings' scores, and its slope in each competitor's.

    Its slope in the reference's score is minus the sum of those.
    """
    sharpened = config.eta * competitors
    shares = np.exp(sharpened - sharpened.max())
    soft_maximum = (sharpened.max() + np.log(shares.mean())) / config.eta
    distance = soft_maximum - reference
    loss = 0.5 + 0.5 * np.tanh(0.5 * config.gamma * distance)  # the sigmoid, without overflow
    slope = config.gamma * loss * (1 - loss)
    return loss, slope * shares / shares.sum()


def _add_paths(
    total: Loss,
    mixtures: Mixtures,
    frames: Array,
    paths: Array,
    sources: Sources | None,
    slopes: Array,
) -> None:
    """Accumulate the Gaussians' statistics along the state paths of one utterance.

    Each competitor, `paths[1:]`, is added at its weight in `slopes`, and the reference `paths[0]`
    is subtracted. Frames on which the two have the same Gaussians cancel, and are skipped.
    """
    if sources:
        is_pause = paths == PAUSE_STATE
        is_filler = paths == FILLER_STATE
        paths = np.select([is_pause, is_filler], [sources.pause, sources.filler], paths)
    total.statistics.add(mixtures, frames, Occupancy(*_differences(paths, slopes)))


# NumPy would let go of the GIL at each step of these three, and two threads would mostly wait.
@brief_kernel
def _disputed_frames(paths: Array, state_words: Array) -> Array:
    """Count each competitor's frames on another word than the reference's, unless that is talk."""
    counts = np.zeros(len(paths) - 1)
    for n in range(len(counts)):
        for t in range(paths.shape[1]):
            said = state_words[paths[0, t]]
            heard = state_words[paths[n + 1, t]]
            counts[n] += said != OTHER and said != max(heard, PAUSE)
    return counts


@brief_kernel
def _differences(paths: Array, slopes: Array) -> tuple[Array, Array, Array]:
    """List the competitors' states less the reference's, as the fields of an `Occupancy`."""
    times = np.empty(paths.size, np.int64)
    states = np.empty(paths.size, np.int64)
    weights = np.empty(paths.size)
    count = 0
    for t in range(paths.shape[1]):
        against = 0.0
        for n in range(len(slopes), -1, -1):
            weight = -against
            if n:
                weight = slopes[n - 1] * (paths[n, t] != paths[0, t])
                against += weight
            times[count] = t
            states[count] = paths[n, t]
            weights[count] = weight
            count += weight != 0
    return times[:count], states[:count], weights[:count]


@brief_kernel
def _add_transitions(paths: Array, path_weights: Array, frames: Array, exits: Array) -> None:
    """Accumulate the frames that each path spends in each state, and the times it leaves one."""
    last = paths.shape[1] - 1
    for n in range(len(paths)):
        start = 0
        for t in range(last + 1):
            state = paths[n, t]
            if t == last or paths[n, t + 1] != state:
                frames[state] += path_weights[n] * (t + 1 - start)
                exits[state] += path_weights[n]
                start = t + 1
