"""Transcribed features, and the one way in which work on them is shared among workers."""

import functools
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

from asr.features.front_end import FrontEnd
from asr.features.store import FeatureStore
from asr.hmm.topology import OTHER, Topology
from asr.hmm.transforms import apply_transform
from asr.support.arrays import Array
from asr.support.workers import SERIAL, Workers, single_threaded_blas

Outcome = TypeVar("Outcome")

_SHARD_FRAMES = 4000
_MOST_SHARDS = 64


class Example(NamedTuple):
    """An item of the store. `words` are word numbers, or OTHER."""

    item: int
    id: str
    words: tuple[int, ...]
    speaker: str
    length: int

    @property
    def string(self) -> tuple[int, ...]:
        """The words that a decoder should give."""
        return tuple(word for word in self.words if word != OTHER)

    def fits(self, topology: Topology) -> bool:
        """Whether there is a frame for each state of the transcript."""
        needed = sum(1 if word == OTHER else topology.word_states[word] for word in self.words)
        return self.length >= max(needed, 1)


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """Learned transforms are applied as the frames are read, so the store is written once."""

    store: FeatureStore
    examples: Sequence[Example]
    front_end: FrontEnd
    speaker_transforms: Mapping[str, Array] = field(default_factory=dict)
    workers: Workers = SERIAL

    def frames(self, example: Example) -> Array:
        """(frames, dimensions), as the models see them."""
        frames = self.front_end.project(self.store[example.item].values)
        transform = self.speaker_transforms.get(example.speaker)
        return frames if transform is None else apply_transform(transform, frames)

    def subset(self, examples: Sequence[Example]) -> "TrainingSet":
        return replace(self, examples=examples)

    def map(
        self,
        function: Callable[..., Outcome],
        *arguments: Any,
        groups: Sequence[Sequence[Example]] | None = None,
    ) -> Iterator[Outcome]:
        """`function(shard, *arguments)` for each shard, or for each of `groups`, in order.

        Shards depend on the data alone, so sums do not depend on the number of workers.
        """
        shards = (self._shard(group) for group in (self._groups if groups is None else groups))
        return self.workers.map(functools.partial(_call, function, arguments), shards)

    def sum(self, function: Callable[..., Outcome], *arguments: Any) -> Outcome:
        """The total of `map`."""
        return functools.reduce(operator.iadd, self.map(function, *arguments))

    def _shard(self, examples: Sequence[Example]) -> "TrainingSet":
        known = self.speaker_transforms
        needed = {e.speaker: known[e.speaker] for e in examples if e.speaker in known}
        return TrainingSet(self.store, examples, self.front_end, needed)

    @functools.cached_property
    def _groups(self) -> list[list[Example]]:
        size = max(_SHARD_FRAMES, sum(example.length for example in self.examples) / _MOST_SHARDS)
        groups: list[list[Example]] = [[]]
        frames = 0
        for example in self.examples:
            if frames >= size:
                groups.append([])
                frames = 0
            groups[-1].append(example)
            frames += example.length
        return groups


def _call(function: Callable[..., Outcome], arguments: tuple, shard: TrainingSet) -> Outcome:
    with single_threaded_blas():
        return function(shard, *arguments)
