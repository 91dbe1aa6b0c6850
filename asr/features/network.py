"""The neural front end's network, run in NumPy. asr/pretraining trains it.

Three frames make one step. Two convolutions over time and frequency lead to a stack of residual
layers, each of which is one matrix product over three steps. Each frame of a step is then read out
twice: as features for the word models, and as votes for a pause, other speech, or a known word.
"""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from asr.features.log_mel import BANDS, LogMel
from asr.support.arrays import Array

FRAMES_PER_STEP = 3
# Each convolution takes a patch of (frames or steps, bands), and moves on by two bands.
FIRST_PATCH, SECOND_PATCH = (5, 6), (3, 4)
FIRST_PLACES = (BANDS - FIRST_PATCH[1]) // 2 + 1
SECOND_PLACES = (FIRST_PLACES - SECOND_PATCH[1]) // 2 + 1
# The steps that each residual layer sees. Together they reach 6 steps ahead, and 38 back.
LAYER_TAPS = (
    (-1, 0, 1),
    (-2, 0, 2),
    (-6, -3, 0),
    (-2, 0, 2),
    (-10, -5, 0),
    (-16, -8, 0),
    (-1, 0, 1),
)
# The first two columns of the votes. The network's words follow.
PAUSE_VOTE, OTHER_VOTE = 0, 1

_PREFIX = "network."


@dataclass(frozen=True, eq=False)
class Network:
    """`layers` maps a name to float32 (inputs + 1, outputs), whose last row is the bias.

    They are "first", "second", "entry", "residual0" and so on, and "features" and "votes".
    `words` are those that have a vote of their own.
    """

    layers: Mapping[str, Array]
    words: tuple[str, ...]

    @property
    def depth(self) -> int:
        return sum(name.startswith("residual") for name in self.layers)

    @property
    def dimensions(self) -> int:
        """The length of a feature vector."""
        return self.layers["features"].shape[1] // FRAMES_PER_STEP

    @cached_property
    def digest(self) -> str:
        """A hash of all that decides the network's output."""
        content = b"".join(self.layers[name].tobytes() for name in sorted(self.layers))
        return hashlib.sha256(content + " ".join(self.words).encode()).hexdigest()

    def apply(self, name: str, inputs: Array) -> Array:
        """One layer's affine map of `inputs` (rows, n)."""
        layer = self.layers[name]
        outputs = inputs @ layer[:-1]
        outputs += layer[-1]
        return outputs

    def to_arrays(self) -> dict[str, Array]:
        """For a model file, at half precision, to which training has rounded them already."""
        arrays = {_PREFIX + name: layer.astype(np.float16) for name, layer in self.layers.items()}
        return arrays | {_PREFIX + "words": np.frombuffer(" ".join(self.words).encode(), np.uint8)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self | None:
        """The network among a model file's arrays, if any. Raises ValueError if it is unsound."""
        own = {key.removeprefix(_PREFIX): a for key, a in arrays.items() if key.startswith(_PREFIX)}
        if not own:
            return None
        words = tuple(own.pop("words").tobytes().decode().split())
        network = cls({name: layer.astype(np.float32) for name, layer in own.items()}, words)
        first, second, width = (own[name].shape[1] for name in ("first", "second", "entry"))
        shapes = {
            "first": (FIRST_PATCH[0] * FIRST_PATCH[1] + 1, first),
            "second": (SECOND_PATCH[0] * SECOND_PATCH[1] * first + 1, second),
            "entry": (SECOND_PLACES * second + 1, width),
            **{
                f"residual{n}": (3 * width + 1, width)
                for n in range(len(LAYER_TAPS))[: network.depth]
            },
            "features": (width + 1, FRAMES_PER_STEP * network.dimensions),
            "votes": (width + 1, FRAMES_PER_STEP * (2 + len(words))),
        }
        if shapes != {name: layer.shape for name, layer in own.items()} or not all(
            layer.size for layer in own.values()
        ):
            raise ValueError("the layers of its network do not fit together")
        return network


class NetworkStream:
    """One recording's way through a network. The output does not depend on how it is cut up."""

    def __init__(self, network: Network) -> None:
        self._network, self._log_mel = network, LogMel()
        self._frames = _Context(1, 1, FRAMES_PER_STEP)
        self._patches = _Context(1, 1)
        self._taps = LAYER_TAPS[: network.depth]
        self._steps = [_Context(-taps[0], taps[-1]) for taps in self._taps]
        self._energies = np.empty(0)

    def feed(self, samples: Array, last: bool = False) -> tuple[Array, Array, Array]:
        """Take float32 `samples` at 16 kHz; `last` says that they end the recording.

        Returns the frames that are now known: their features (frames, dimensions), their votes
        (frames, 2 + words) as log probabilities, and their log energies (frames,).
        """
        bands, energies = self._log_mel.feed(samples, last)
        hidden = self._hidden(bands, last)
        energies = np.concatenate([self._energies, energies])
        count = min(FRAMES_PER_STEP * len(hidden), len(energies))  # the last step may be part empty
        self._energies = energies[count:]
        network = self._network
        features = network.apply("features", hidden).reshape(-1, network.dimensions)[:count]
        votes = network.apply("votes", hidden).reshape(-1, 2 + len(network.words))[:count]
        votes -= votes.max(axis=1, keepdims=True)
        votes -= np.log(np.exp(votes).sum(axis=1, keepdims=True))
        return features, votes, energies[:count]

    def _hidden(self, bands: Array, last: bool) -> Array:
        frames, count = self._frames.extend(bands, last)
        first = self._convolve("first", frames[:, :, None], count, FIRST_PATCH, FRAMES_PER_STEP)
        steps, count = self._patches.extend(first, last)
        second = self._convolve("second", steps, count, SECOND_PATCH, 1)
        hidden = self._rectified("entry", second.reshape(count, SECOND_PLACES * second.shape[2]))
        for number, (taps, context) in enumerate(zip(self._taps, self._steps, strict=True)):
            steps, count = context.extend(hidden, last)
            seen = [steps[context.back + tap :][:count] for tap in taps]
            hidden = self._rectified(f"residual{number}", np.concatenate(seen, axis=1))
            hidden += seen[taps.index(0)]
        return hidden

    def _convolve(
        self, name: str, rows: Array, count: int, patch: Sequence[int], stride: int
    ) -> Array:
        """`rows` (time, bands, channels) to (count, places, the layer's channels)."""
        (time, band, _), places = rows.strides, (rows.shape[1] - patch[1]) // 2 + 1
        patches = np.lib.stride_tricks.as_strided(
            rows,
            (count, places, patch[0], patch[1] * rows.shape[2]),
            (stride * time, 2 * band, time, rows.itemsize),
        )
        inputs, outputs = self._network.layers[name].shape
        return self._rectified(name, patches.reshape(-1, inputs - 1)).reshape(
            count, places, outputs
        )

    def _rectified(self, name: str, inputs: Array) -> Array:
        outputs = self._network.apply(name, inputs)
        return np.maximum(outputs, 0, out=outputs)


class _Context:
    """Keeps the rows that a layer will need again, and puts zeros before and after a recording.

    Each output takes `stride` rows of its own, `back` rows before them and `ahead` after.
    """

    def __init__(self, back: int, ahead: int, stride: int = 1) -> None:
        self.back, self._ahead, self._stride = back, ahead, stride
        self._kept: Array | None = None

    def extend(self, rows: Array, last: bool) -> tuple[Array, int]:
        """`rows` after those that were kept, and how many outputs they are enough for."""
        if self._kept is None:
            self._kept = np.zeros((self.back, *rows.shape[1:]), np.float32)
        after = np.zeros(
            (self._ahead + self._stride - 1 if last else 0, *rows.shape[1:]), np.float32
        )
        joined = np.concatenate([self._kept, rows, after])
        count = max(0, (len(joined) - self.back - self._ahead) // self._stride)
        self._kept = joined[count * self._stride :]
        return joined, count
