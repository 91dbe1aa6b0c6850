"""The neural front end's network. asr/pretraining trains it; running it needs no PyTorch.

Three frames make one step. Two convolutions over time and frequency lead to a stack of residual
layers, each of which is one matrix product over three steps. Each frame of a step is then read out
twice: as features for the word models, and as posteriors of a pause, other speech and each word.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from asr.audio.live_resampler import LiveResampler
from asr.features.extractor import FIRST_WORD_CLASS, Features, WordPosteriors
from asr.features.network.layers import Layer, LayerStream
from asr.features.network.log_mel import BANDS, RATE, LogMel
from asr.support.arrays import Array
from asr.support.compiling.jit import kernel
from asr.support.compiling.vector_math import exp_negative
from asr.support.parallel.workers import single_threaded_blas

FRAMES_PER_STEP = 3
# Each convolution takes a patch of (frames or steps, bands), and moves on by two bands.
FIRST_PATCH = (5, 6)
SECOND_PATCH = (3, 4)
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

_PREFIX = "network."
_HEADS = ("features", "votes")


@dataclass(frozen=True, eq=False)
class Network:
    """The weights of the neural front end, and the `words` that have a posterior of their own.

    `layers` maps a name to float32 (inputs + 1, outputs), whose last row is the bias. They are
    "first", "second", "entry", "residual0" and so on, and the heads "features" and "votes", which
    gives the posteriors. Model files hold these names.
    """

    layers: Mapping[str, Array]
    words: tuple[str, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return Network, (self.layers, self.words)

    @property
    def dimensions(self) -> int:
        """The length of a feature vector."""
        return self.layers["features"].shape[1] // FRAMES_PER_STEP

    @cached_property
    def digest(self) -> str:
        """A hash of all that decides the network's output."""
        content = b"".join(self.layers[name].tobytes() for name in sorted(self.layers))
        return hashlib.sha256(content + " ".join(self.words).encode()).hexdigest()

    @cached_property
    def stack(self) -> list[Layer]:
        """The layers in order, ready to run. The last gives both heads side by side."""
        layers = self.layers
        channels = layers["first"].shape[1]
        width = layers["entry"].shape[1]
        first = Layer(
            layers["first"],
            "rectified",
            taps=(-1, 0, 1, 2, 3),
            span=FIRST_PATCH[1],
            stride=FRAMES_PER_STEP,
            places=FIRST_PLACES,
            shift=2,
        )
        second = Layer(
            layers["second"],
            "rectified",
            taps=(-1, 0, 1),
            span=SECOND_PATCH[1] * channels,
            places=SECOND_PLACES,
            shift=2 * channels,
        )
        entry = Layer(layers["entry"], "rectified", taps=(0,), span=len(layers["entry"]) - 1)
        stack = [first, second, entry]
        for number, taps in enumerate(LAYER_TAPS):
            stack.append(Layer(layers[f"residual{number}"], "residual", taps, span=width))
        heads = [layers[name].reshape(width + 1, FRAMES_PER_STEP, -1) for name in _HEADS]
        joined_heads = np.concatenate(heads, axis=2).reshape(width + 1, -1)
        stack.append(Layer(joined_heads, "linear", taps=(0,), span=width))
        return stack

    def to_arrays(self) -> dict[str, Array]:
        """Return the arrays for a model file, in float16, to which training has rounded them."""
        arrays = {_PREFIX + name: layer.astype(np.float16) for name, layer in self.layers.items()}
        arrays[_PREFIX + "words"] = np.frombuffer(" ".join(self.words).encode(), np.uint8)
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self | None:
        """Read the network, if any, from a model file's arrays. Raises ValueError if unsound."""
        own = {
            key.removeprefix(_PREFIX): array
            for key, array in arrays.items()
            if key.startswith(_PREFIX)
        }
        if not own:
            return None
        words = tuple(own.pop("words").tobytes().decode().split())
        network = cls({name: layer.astype(np.float32) for name, layer in own.items()}, words)
        first = own["first"].shape[1]
        second = own["second"].shape[1]
        width = own["entry"].shape[1]
        shapes = {
            "first": (FIRST_PATCH[0] * FIRST_PATCH[1] + 1, first),
            "second": (SECOND_PATCH[0] * SECOND_PATCH[1] * first + 1, second),
            "entry": (SECOND_PLACES * second + 1, width),
            **{f"residual{n}": (3 * width + 1, width) for n in range(len(LAYER_TAPS))},
            "features": (width + 1, FRAMES_PER_STEP * network.dimensions),
            "votes": (width + 1, FRAMES_PER_STEP * (FIRST_WORD_CLASS + len(words))),
        }
        found = {name: layer.shape for name, layer in own.items()}
        has_empty_layer = any(layer.size == 0 for layer in own.values())
        if found != shapes or has_empty_layer:
            raise ValueError("the layers of its network do not fit together")
        return network


class NetworkStream:
    """A network run on one recording in pieces. How that is cut up changes only the rounding."""

    def __init__(self, network: Network, rate: float = RATE) -> None:
        self._resampler = LiveResampler(rate, RATE)
        self._layers = [LayerStream(layer) for layer in network.stack]
        self._log_mel = LogMel()
        self._dimensions = network.dimensions
        self._energies = np.empty(0)

    def feed(self, samples: Array, last: bool = False) -> Features:
        """Take float32 `samples`, and return the frames completed, with log energies as levels."""
        samples = self._resampler.feed(samples, last)
        with single_threaded_blas():  # a piece's products are too small to share out
            rows, energies = self._log_mel.feed(samples, last)
            for layer in self._layers:
                rows = layer.feed(rows, last)
        energies = np.concatenate([self._energies, energies])
        count = min(FRAMES_PER_STEP * len(rows), len(energies))  # the last step may be part empty
        self._energies = energies[count:]
        frames = rows.reshape(FRAMES_PER_STEP * len(rows), rows.shape[1] // FRAMES_PER_STEP)[:count]
        values = frames[:, : self._dimensions].copy()
        logits = frames[:, self._dimensions :].copy()
        _log_softmax(logits)
        return Features(values, energies[:count], WordPosteriors(logits))


@kernel
def _log_softmax(logits: Array) -> None:
    """Turn each row into log probabilities, in place."""
    for t in range(len(logits)):
        peak = np.float32(-np.inf)
        total = np.float32(0)
        for k in range(logits.shape[1]):
            peak = max(peak, logits[t, k])
        for k in range(logits.shape[1]):
            total += exp_negative(logits[t, k] - peak)
        for k in range(logits.shape[1]):
            logits[t, k] = logits[t, k] - peak - np.log(total)
