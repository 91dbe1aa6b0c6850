"""The forward-backward algorithm: state posteriors over the paths of a graph.

The forward pass leaves a lattice of tokens. A token is a cell at a frame, or a meeting of two paths
at a node. It notes the two tokens that it came from, and the share of its probability that came
from the first. The backward pass then only hands posteriors back along those shares.

A cell that is a beam behind the best gets no token, and its Gaussians are not scored. So the
work is a narrow band round the path.
"""

from typing import Any, NamedTuple

import numpy as np

from asr.hmm.acoustic_model import Transitions
from asr.hmm.blocks import LazyScores, lazy_scores, score_lazily
from asr.hmm.mixtures import Mixtures
from asr.hmm.statistics import NEGLIGIBLE, Occupancy
from asr.search.graph import IMPOSSIBLE, Graph
from asr.search.viterbi import check_memory
from asr.support.arrays import Array
from asr.support.compiling.jit import borrowing_kernel, inner_kernel, kernel
from asr.support.compiling.quadratic import LANES
from asr.support.compiling.vector_math import exp_negative, log_positive

BEAM = 750.0  # at 300, one AN4 string in 200 loses its best path, and the models are worse for it
_LOST = 16.0  # nats behind, from which a path adds nothing to another in float32
_AT_NODE = -1  # in place of a token's state
_TOKEN = np.dtype(
    [("first", np.uint32), ("second", np.uint32), ("share", np.float32), ("state", np.int32)]
)

Number = Any  # in a kernel, whichever of NumPy's scalars it is given


class Posteriors(NamedTuple):
    """The result of forward-backward: the log likelihood, and each frame's state posteriors.

    `exits`, (states,), is how often each state is expected to be left.
    """

    log_likelihood: float
    occupancy: Occupancy
    exits: Array


def forward_backward(
    graph: Graph,
    frames: Array,
    mixtures: Mixtures,
    transitions: Transitions,
    lengths: list[int] | None = None,
    beam: float = BEAM,
) -> Posteriors:
    """Compute state posteriors by summing over the paths of `graph`.

    The float32 `frames`, (frames, dimensions), are of one utterance, or of several with these
    `lengths`. Each must have enough frames for some path. If the `beam` leaves it none, it is
    searched again in a wider one.
    """
    lengths = lengths or [len(frames)]
    per_frame = len(graph.cell_states) + len(graph.source) + len(graph.final)
    check_memory(max(lengths), 4 * per_frame)  # the beam leaves most of the lattice untouched
    lattice = np.empty((max(lengths) + 2) * per_frame, _TOKEN)
    exits = np.zeros(len(transitions.stay))
    likelihoods = lazy_scores(mixtures.quadratic_form, frames)
    total, *occupancy = _sum_paths(
        graph,
        likelihoods,
        *transitions,
        np.array(lengths),
        beam,
        lattice,
        exits,
    )
    return Posteriors(total, Occupancy(*occupancy), exits)


@kernel
def _sum_paths(
    graph: Graph,
    likelihoods: LazyScores,
    stay: Array,
    leave: Array,
    lengths: Array,
    beam: float,
    lattice: Array,
    exits: Array,
) -> tuple[float, Array, Array, Array]:
    # Empty lists whose types numba can tell.
    times = [0][:0]
    owners = [np.int64(0)][:0]
    weights = [0.0][:0]
    total = 0.0
    start = 0
    for length in lengths:
        first_tokens = np.empty(length, np.int64)  # of each frame
        score = IMPOSSIBLE
        last = 0
        width = beam
        while score <= IMPOSSIBLE / 2 and width < -IMPOSSIBLE / 2:
            score, last = _forward(
                graph, likelihoods, start, stay, leave, width, lattice, first_tokens
            )
            width *= 4
        total += score

        posteriors = np.zeros(last + 1)
        posteriors[last] = 1
        t = length - 1
        for n in range(last, 0, -1):
            posterior = posteriors[np.uint64(n)]
            if posterior < 1e-9:
                continue
            token = lattice[n]
            from_first = posterior * token.share
            posteriors[token.first] += from_first
            posteriors[token.second] += posterior - from_first
            if token.state == _AT_NODE:
                continue
            exits[token.state] += posterior - from_first  # every arrival ends in one exit
            while n < first_tokens[t]:
                t -= 1
            if posterior > NEGLIGIBLE:
                times.append(start + t)
                owners.append(np.int64(token.state))
                weights.append(posterior)
        start += length
    return total, np.array(times), np.array(owners), np.array(weights)


@inner_kernel
def _forward(
    graph: Graph,
    likelihoods: LazyScores,
    start: int,
    stay: Array,
    leave: Array,
    beam: float,
    lattice: Array,
    first_tokens: Array,
) -> tuple[float, Number]:
    """Fill `lattice` for the utterance at frame `start`, from token 0, which is its beginning.

    Returns the log likelihood and the last token.
    """
    length = len(first_tokens)
    values = likelihoods.values
    scored_from = likelihoods.starts
    source = graph.source
    target = graph.target
    weight = graph.weight
    first_cell = graph.first_cell
    cell_states = graph.cell_states
    chains = len(first_cell) - 1
    scores = np.full(len(cell_states), IMPOSSIBLE)
    tokens = np.zeros(len(cell_states), np.uint32)
    is_live = np.zeros(chains, np.bool_)
    nodes = len(graph.final)
    node_scores = np.full(nodes + 1, IMPOSSIBLE)  # the last is the end of the recording
    node_tokens = np.zeros(nodes + 1, np.uint32)
    node_scores[graph.start] = 0.0
    count = np.uint64(1)
    floor = -beam

    for t in range(length + 1):
        # Unsigned indices spare the test for negative ones.
        for arc in range(np.uint64(len(source))):
            if arc >= chains:
                offer = node_scores[source[arc]] + weight[arc]
                offered = node_tokens[source[arc]]
            elif is_live[arc]:
                last = np.uint64(first_cell[arc + np.uint64(1)] - 1)
                offer = scores[last] + leave[cell_states[last]] + graph.frame_weight[arc]
                offered = tokens[last]
            else:
                continue
            if offer > floor:
                count = _meet(node_scores, node_tokens, target[arc], offer, offered, lattice, count)
        if t == length:
            break

        first_tokens[t] = count
        lane = (start + t) % LANES
        block_start = start + t - lane
        best = IMPOSSIBLE
        for arc in range(np.uint64(chains)):
            offer = node_scores[source[arc]] + weight[arc]
            if offer <= floor and not is_live[arc]:
                continue
            offered = node_tokens[source[arc]]
            per_frame = graph.frame_weight[arc]
            first_token = count
            for c in range(np.uint64(first_cell[arc]), np.uint64(first_cell[arc + np.uint64(1)])):
                state = np.uint64(cell_states[c])
                before = scores[c] + per_frame
                own = tokens[c]
                stayed = before + stay[state]
                scores[c] = IMPOSSIBLE
                if max(stayed, offer) > floor:
                    score, share = _log_add(stayed, offer)
                    if scored_from[state] != block_start:
                        score_lazily(likelihoods, cell_states[c], block_start)
                    scores[c] = score + values[state, np.uint64(lane)]
                    best = max(best, scores[c])
                    tokens[c] = count
                    count = _note(lattice, count, own, offered, share, np.int32(state))
                offer = before + leave[state]
                offered = own
            is_live[arc] = count > first_token
        floor = best - beam
        for node in range(nodes):
            node_scores[node] = IMPOSSIBLE

    for node in range(nodes):
        offer = node_scores[node] + graph.final[node]
        count = _meet(node_scores, node_tokens, nodes, offer, node_tokens[node], lattice, count)
    return node_scores[nodes], np.int64(node_tokens[nodes])


@borrowing_kernel
def _meet(
    scores: Array,
    tokens: Array,
    node: int,
    offer: float,
    offered: int,
    lattice: Array,
    count: Number,
) -> Number:
    """Add a path's `offer` to a node's score. Returns the new `count` of tokens."""
    gap = offer - scores[node]
    if gap > _LOST:
        scores[node] = offer
        tokens[node] = offered
    elif gap > -_LOST:
        scores[node], share = _log_add(scores[node], offer)
        own = tokens[node]
        tokens[node] = count
        return _note(lattice, count, own, offered, share, np.int32(_AT_NODE))
    return count


@borrowing_kernel
def _note(
    lattice: Array, count: Number, first: int, second: int, share: Number, state: Number
) -> Number:
    token: Any = lattice[count]
    token.first = first
    token.second = second
    token.share = share
    token.state = state
    return count + np.uint64(1)


@inner_kernel
def _log_add(first: float, second: float) -> tuple[Number, Number]:
    """Add two probabilities in the log domain. Also returns the share of the `first`."""
    one = np.float32(1)
    gap = np.float32(first - second)
    if abs(gap) > _LOST:
        return max(first, second), np.float32(gap > 0)
    ratio = exp_negative(-abs(gap))
    share = (one if gap > 0 else ratio) / (one + ratio)
    return max(first, second) + log_positive(one + ratio), share
