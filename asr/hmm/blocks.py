"""Scoring a state's Gaussians on a block of frames, which lie along the lanes of SIMD vectors.

Decoding scores every block in every state. Training scores only those that its beam reaches.
"""

from typing import NamedTuple

import numpy as np

from asr.support.arrays import Array
from asr.support.compiling.jit import borrowing_kernel, kernel, use_wide_vectors
from asr.support.compiling.quadratic import LANES, quadratic
from asr.support.compiling.vector_math import exp_negative, larger, log_positive


class QuadraticForm(NamedTuple):
    """Gaussians as polynomials: log(weight * density) = table @ [y, y * y, 1].

    y is the frame less `centre`, which keeps the terms small enough for float32, and is padded with
    a zero to an even length. State s owns the rows of `table` from offsets[s] to offsets[s + 1].
    """

    centre: Array
    table: Array
    offsets: Array
    widest: int  # the most Gaussians of any state


class Block(NamedTuple):
    """Room for LANES frames, and for what `score_state` finds about them."""

    frames: Array  # (even dimensions, LANES) less the centre
    shares: Array  # (most Gaussians of a state, LANES) in proportion to their responsibilities
    totals: Array  # (LANES,) of the shares


def empty_block(form: QuadraticForm) -> Block:
    """Allocate a block that suits any state of `form`."""
    width = form.table.shape[1] // 2
    room = np.zeros((width + form.widest + 1, LANES), np.float32)
    return Block(room[:width], room[width:-1], room[-1])


@borrowing_kernel
def load_frame(form: QuadraticForm, frames: Array, t: int, block: Block, lane: int) -> None:
    """Put frame `t` of `frames` into a lane of `block`."""
    # Unsigned indices spare the test for negative ones.
    for d in range(len(form.centre)):
        block.frames[d, np.uint64(lane)] = frames[np.uint64(t), d] - form.centre[d]


@borrowing_kernel
def score_state(form: QuadraticForm, state: int, block: Block, result: Array) -> None:
    """Compute a state's log likelihood of each frame of `block`, into `result`, (LANES,)."""
    use_wide_vectors()
    frames, shares, totals = block
    first = np.uint64(form.offsets[state])
    size = np.uint64(form.offsets[state + 1]) - first
    lanes = len(totals)  # LLVM would unroll a loop of a constant length, and not use SIMD
    if size == 1:
        quadratic(form.table[first], frames, result)
        return
    for g in range(size):
        quadratic(form.table[first + g], frames, shares[g])
    for lane in range(lanes):
        result[lane] = -np.inf
        totals[lane] = 0
    for g in range(size):
        for lane in range(lanes):
            result[lane] = larger(result[lane], shares[g, lane])
    for g in range(size):
        for lane in range(lanes):
            shares[g, lane] = exp_negative(shares[g, lane] - result[lane])
            totals[lane] += shares[g, lane]
    for lane in range(lanes):
        result[lane] += log_positive(totals[lane])


@kernel
def score_frames(
    form: QuadraticForm, block: Block, frames: Array, states: Array, result: Array
) -> None:
    """Fill the columns `states` of `result`, (frames, all states), with log likelihoods."""
    scores = np.empty((len(states), LANES), np.float32)
    for start in range(0, len(frames), LANES):
        count = min(LANES, len(frames) - start)
        for lane in range(count):
            load_frame(form, frames, start + lane, block, lane)
        for i in range(len(states)):
            score_state(form, states[i], block, scores[i])
        for lane in range(count):
            row = result[start + lane]
            for i in range(len(states)):
                row[np.uint64(states[i])] = scores[i, lane]


class LazyScores(NamedTuple):
    """The log likelihoods of `frames`, computed a block at a time for the states that need them."""

    form: QuadraticForm
    frames: Array
    block: Block
    values: Array  # (states, LANES)
    starts: Array  # (states + 1,) the first frame of each state's values, and last that of `block`


def lazy_scores(form: QuadraticForm, frames: Array) -> LazyScores:
    """Prepare to score `frames`."""
    states = len(form.offsets) - 1
    values = np.zeros((states, LANES), np.float32)
    return LazyScores(form, frames, empty_block(form), values, np.full(states + 1, -1))


@borrowing_kernel
def score_lazily(scores: LazyScores, state: int, start: int) -> None:
    """Make a state's row of `scores.values` that of the block which begins at frame `start`."""
    form, frames, block, values, starts = scores
    if starts[-1] != start:
        starts[-1] = start
        for lane in range(min(LANES, len(frames) - start)):
            load_frame(form, frames, start + lane, block, lane)
    starts[state] = start
    score_state(form, state, block, values[state])
