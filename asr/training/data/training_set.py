"""The training set: transcribed features, and map-reduce over its shards by workers."""

import functools
import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from asr.features.extractor import Features
from asr.features.front_end import FrontEnd
from asr.hmm.topology import OTHER, Topology
from asr.support.arrays import Array
from asr.support.parallel.workers import SERIAL, Workers, single_threaded_blas
from asr.training.data.store import FeatureStore

Outcome = TypeVar("Outcome")

_SHARD_FRAMES = 4000
_MOST_SHARDS = 64


class Example(NamedTuple):
    """A transcribed utterance in the feature store. `words` are word numbers, or OTHER."""

    item: int
    id: str
    words: tuple[int, ...]
    length: int

    @property
    def string(self) -> tuple[int, ...]:
        """The words that a decoder should give: the transcript without OTHER."""
        return tuple(word for word in self.words if word != OTHER)

    def fits(self, topology: Topology) -> bool:
        """Return whether the example has at least one frame for each state of its transcript."""
        needed = sum(1 if word == OTHER else topology.word_states[word] for word in self.words)
        return self.length >= max(needed, 1)


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """Transcribed examples, with their feature store and the workers that process them.

    A learned projection is applied as the frames are read, so the store is written once.
    """

    store: FeatureStore
    examples: Sequence[Example]
    front_end: FrontEnd
    workers: Workers = SERIAL

    def frames(self, example: Example) -> Array:
        """Return an example's feature vectors after any projection: (frames, dimensions)."""
        return self.front_end.project(self.store[example.item].values)

    def features(self, example: Example) -> Features:
        """Return an example's projected frames with their levels and posteriors, for a decoder."""
        return self.store[example.item]._replace(values=self.frames(example))

    def moments(self) -> tuple[Array, Array]:
        """Compute the mean and the variance of all frames: two (dimensions,)."""
        count, total, squares = self.sum(_moments)
        mean = total / count
        return mean, np.maximum(squares / count - mean * mean, 1e-6)

    def subset(self, examples: Sequence[Example]) -> "TrainingSet":
        """Return the same training set with only these examples."""
        return replace(self, examples=examples)

    def parts(self) -> list["TrainingSet"]:
        """Divide a shard into parts whose frames are few enough to hold at once."""
        return [self.subset(group) for group in self._groups if group]

    def map(
        self,
        function: Callable[..., Outcome],
        *arguments: Any,
        groups: Sequence[Sequence[Example]] | None = None,
    ) -> Iterator[Outcome]:
        """Yield `function(shard, *arguments)` for each shard, or for each of `groups`, in order.

        Shards depend on the data alone, so sums do not depend on the number of workers.
        """
        call = functools.partial(_call, function, arguments, self.store, self.front_end)
        return self.workers.map(call, groups or self._groups)

    def sum(self, function: Callable[..., Outcome], *arguments: Any) -> Outcome:
        """Add up `function(shard, *arguments)` over all the shards."""
        return functools.reduce(operator.iadd, self.map(function, *arguments))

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


def _call(
    function: Callable[..., Outcome],
    arguments: tuple,
    store: FeatureStore,
    front_end: FrontEnd,
    examples: Sequence[Example],
) -> Outcome:
    with single_threaded_blas():
        return function(TrainingSet(store, examples, front_end), *arguments)


def _moments(data: TrainingSet) -> Array:
    frames = np.concatenate([data.frames(example) for example in data.examples], dtype=np.float64)
    return np.stack([np.full(frames.shape[1], len(frames)), frames.sum(0), (frames**2).sum(0)])
