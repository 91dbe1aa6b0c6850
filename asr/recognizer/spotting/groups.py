"""Groups of number words, the gaps between them, and the runs of groups that may belong together.

my card is  4539 ... yes ... 1488 0343  6467  and I have been waiting since  9 30
            ----             ---------  ----                                 ----    groups
            --------------------------------                                 ----    runs
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from asr.recognizer.result import Result, Word
from asr.support import limits

Span = tuple[float, float]  # a start and an end, in seconds
Group = Sequence[Word]

BREAK_SECONDS = 0.25  # the shortest gap that parts two groups
BRIEF_TALK_SECONDS = 1.5  # as in "okay, go ahead"


class Gap(NamedTuple):
    """The time between two groups, or at an end of the recording, with the `talk` that it holds."""

    start: float
    end: float
    talk: Sequence[Span] = ()

    @property
    def talk_seconds(self) -> float:
        """How much of it is talk."""
        return sum(end - start for start, end in self.talk)

    @property
    def until_talk(self) -> float:
        """The seconds from its start to its first talk, or infinity if it has none."""
        return self.talk[0][0] - self.start if self.talk else math.inf

    @property
    def since_talk(self) -> float:
        """The seconds from its last talk to its end, or infinity if it has none."""
        return self.end - self.talk[-1][1] if self.talk else math.inf

    @property
    def silences(self) -> list[Span]:
        """What is left of it round the talk."""
        edges = [self.start, *chain.from_iterable(self.talk), self.end]
        return list(zip(edges[::2], edges[1::2], strict=True))

    @property
    def silence(self) -> float:
        """The seconds of its longest silence."""
        return max(end - start for start, end in self.silences)


class Run(NamedTuple):
    """Consecutive `groups`. Each has one of the `gaps` before it, and the last has one after it."""

    groups: Sequence[Group]
    gaps: Sequence[Gap]

    def words(self, first: int = 0, end: int | None = None) -> list[Word]:
        """List the words of the groups from `first` up to `end`."""
        return list(chain.from_iterable(self.groups[first:end]))

    def is_stray(self, place: int) -> bool:
        """Return whether a group is one word that touches talk, of which it may be a part."""
        to_talk = min(self.gaps[place].since_talk, self.gaps[place + 1].until_talk)
        return len(self.groups[place]) == 1 and to_talk < BREAK_SECONDS


def find_groups(heard: Result) -> Run:
    """Gather all the words of a first pass into groups."""
    groups: list[list[Word]] = []
    for word in heard.words:
        if not groups or word.start - groups[-1][-1].end >= BREAK_SECONDS:
            groups.append([])
        groups[-1].append(word)
    starts = [0.0, *(group[-1].end for group in groups)]
    ends = [*(group[0].start for group in groups), heard.duration]
    talk = heard.other_speech
    gaps = []
    for start, end in zip(starts, ends, strict=True):
        inside = talk[bisect_left(talk, (start,)) : bisect_left(talk, (end,))]
        gaps.append(Gap(start, end, inside))
    return Run(groups, gaps)


def find_runs(heard: Result, pause: float = 0.0) -> Iterator[Run]:
    """Part a first pass into runs, wherever there is too much silence or talk for one answer.

    A silence of `pause` seconds is never too much.
    """
    groups, gaps = find_groups(heard)
    longest = max(pause, limits.ANSWER_PAUSE_SECONDS)
    breaks = [
        place
        for place, gap in enumerate(gaps[1:-1], 1)
        if gap.silence > longest or gap.talk_seconds > BRIEF_TALK_SECONDS
    ]
    for first, end in pairwise([0, *breaks, len(groups)] if groups else []):
        yield Run(groups[first:end], gaps[first : end + 1])
