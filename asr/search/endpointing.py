"""End-pointing: the words so far of a string that is being said, and whether it has ended.

The search is free of the grammar, so that it costs every stream the same and can hear a digit too
many. The grammar only says how long a silence must be after those words.
"""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from asr.hmm.acoustic_model import Transitions
from asr.hmm.topology import OTHER
from asr.search.graph import Graph
from asr.search.trellis import Trellis, start_trellis
from asr.search.viterbi import advance, check_memory, trace
from asr.support import limits
from asr.support.arrays import Array
from asr.support.compiling.jit import inner_kernel, kernel

# A caller who leaves gaps between digits may have one more to say after as long a gap.
_TIMES_THE_GAP = 1.5
_LONGEST_GAP_SECONDS = 1.0
# "Um" is about as loud as the words, and an echo or a breath is not. In dB, and frames of 10 ms.
_BELOW_WORDS_DB = 15.0
_ABOVE_NOISE_DB = 10.0
_SOUND_FRAMES = 5
_LEVEL_FRAMES = 200
_LONGEST_HOLD = 400  # so that a television does not keep a string open


class EndpointRule(NamedTuple):
    """The seconds of silence that end a string, by what the grammar allows after its words."""

    nothing_more: float
    more: float
    unfinished: float

    @classmethod
    def of(cls, nothing_more: float, pause: float) -> Self:
        """Make a rule that waits `pause` where more words may follow.

        Where none may, it waits `nothing_more` if that is shorter.
        """
        return cls(min(pause, nothing_more), pause, max(pause, limits.ANSWER_PAUSE_SECONDS))

    def wait(self, may_end: bool, may_go_on: bool, usual_gap: float = 0) -> float:
        """Return the seconds of silence that end the string, given the `usual_gap` between words.

        `may_end` and `may_go_on` say what the grammar allows after the words so far.
        """
        if not may_end:
            return self.unfinished
        if may_go_on:
            return self.more
        return max(self.nothing_more, min(_TIMES_THE_GAP * usual_gap, _LONGEST_GAP_SECONDS))


class Endpointer:
    """An incremental Viterbi search, of at most `room` frames, that detects the end of a string.

    `said` is (n, 3): each word of the leading path, or OTHER for other speech, with its first frame
    and its end.

    No silence of under `shortest` frames ends a string. Each frame is judged, so the end does not
    depend on how many come at once.
    """

    def __init__(
        self,
        graph: Graph,
        transitions: Transitions,
        state_words: Array,
        shortest: float,
        room: int,
    ) -> None:
        check_memory(room, 8 * len(graph.final))
        self.frames = 0
        self.said = np.empty((0, 3), np.int64)
        self._search = graph, start_trellis(graph, transitions, room), state_words
        self._levels = np.empty(room)
        self._shortest = shortest
        self._judged = -1
        self._needed = 0.0

    def advance(self, likelihoods: Array, levels: Array, wait: Callable[[Array], float]) -> bool:
        """Search more frames, up to the end of the string, and say whether it has ended.

        `likelihoods` is (frames, states), and `levels` are in dB. `wait` gives the frames of
        silence that end the string, after what has been `said`.
        """
        first = self.frames
        self.frames += len(levels)
        if not len(levels):
            return False
        self._levels[first : self.frames] = levels
        leaders, self.said = _advance(*self._search, likelihoods, self._levels, first)
        for row, (cell, entered, silence, version) in enumerate(leaders.tolist()):
            if silence < self._shortest:
                continue
            if version != self._judged:
                self._judged = version
                self._needed = wait(_said(*self._search, cell, entered, first + row + 1))
            if silence >= self._needed:
                self.frames = first + row + 1
                self.said = _said(*self._search, cell, entered, self.frames)
                return True
        return False


@kernel
def _advance(
    graph: Graph,
    trellis: Trellis,
    state_words: Array,
    likelihoods: Array,
    levels: Array,
    first: int,
) -> tuple[Array, Array]:
    """Advance the trellis, and return the leading path at each frame and its words at the last.

    The first is (frames, 4): the leading cell, its entry frame, the frames of silence so far and a
    hash of the words.
    """
    tokens = np.zeros((len(likelihoods), 4))
    unwanted = np.empty((0, 0))
    advance(graph, trellis, likelihoods, first, unwanted, unwanted, tokens)
    leaders = tokens.astype(np.int64)
    said = np.empty((0, 3), np.int64)
    for row in range(len(leaders)):
        now = first + row + 1
        start = -1
        end = 0
        said = _said(graph, trellis, state_words, leaders[row, 0], leaders[row, 1], now)
        for n in range(len(said)):
            if said[n, 0] >= 0:
                if start < 0:
                    start = said[n, 1]
                end = said[n, 2]
                leaders[row, 3] = (31 * leaders[row, 3] + said[n, 0] + 1) % (1 << 50)
        if 0 < end < now:
            end = _last_sound(levels[:now], start, end)
        leaders[row, 2] = now - end
    return leaders, said


@kernel
def _said(
    graph: Graph, trellis: Trellis, state_words: Array, cell: int, entered: int, now: int
) -> Array:
    chain = 0
    while graph.first_cell[chain + 1] <= cell:
        chain += 1
    steps = trace(graph.source, trellis.won, trellis.began, graph.source[chain], entered)
    steps.insert(0, (chain, entered, now))
    said = np.empty((len(steps), 3), np.int64)
    place = len(steps)
    for arc, start, end in steps:
        owner = state_words[graph.cell_states[graph.first_cell[arc]]]
        if graph.word[arc] >= 0 or owner == OTHER:
            place -= 1
            said[place, 0] = OTHER if owner == OTHER else graph.word[arc]
            said[place, 1] = start
            said[place, 2] = end
    return said[place:]


@inner_kernel
def _last_sound(levels: Array, start: int, end: int) -> int:
    """Return the frame after the words from `start` to `end`, or after a later sound as loud."""
    words = levels[max(start, end - _LEVEL_FRAMES) : end].max()
    loud = max(words - _BELOW_WORDS_DB, levels[-_LEVEL_FRAMES:].min() + _ABOVE_NOISE_DB)
    last = end
    run = 0
    for t in range(end, min(len(levels), end + _LONGEST_HOLD)):
        run = run + 1 if levels[t] > loud else 0
        # A sound that is still going on may yet last long enough.
        is_going_on = run > 0 and t + 1 == len(levels)
        if run >= _SOUND_FRAMES or is_going_on:
            last = t + 1
    return last
