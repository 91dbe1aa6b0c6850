"""The network of features/network in PyTorch, with the extra outputs that training needs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from asr.features.network import model as shape
from asr.features.network.model import FIRST_PATCH, FRAMES_PER_STEP, LAYER_TAPS, SECOND_PATCH
from asr.pretraining.config import PretrainingConfig
from asr.pretraining.network.batches import GAP, Batch
from asr.support.arrays import Array

_FIRST_CHANNELS = 16
_SECOND_CHANNELS = 32
_EPSILON = 1e-5


class Outputs(NamedTuple):
    """The network's outputs for one batch in training."""

    features: Tensor  # (frames, dimensions)
    logits: list[Tensor]  # for each kind of label, (frames, classes)
    imitation: Tensor  # of the teacher's features in the middle of each step, (steps, taught)


class Normalized(nn.Module):
    """A hidden layer: a matrix, batch normalisation and a rectifier (ReLU).

    It keeps no running statistics, so threads can share it. While `moments` is a list, each batch's
    moments are appended to it, and `folded` makes them part of the matrix.
    """

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self.matrix = nn.Parameter(torch.randn(outputs, inputs) / inputs**0.5)
        self.scale = nn.Parameter(torch.ones(outputs))
        self.shift = nn.Parameter(torch.zeros(outputs))
        self.moments: list[Tensor] | None = None

    def forward(self, inputs: Tensor) -> Tensor:
        """Apply the layer to `inputs` (rows, inputs)."""
        return self.rectify(inputs @ self.matrix.T)

    def rectify(self, sums: Tensor) -> Tensor:
        """Apply batch normalisation and the rectifier to the matrix's `sums` (rows, outputs)."""
        if self.moments is not None:
            self.moments.append(torch.stack([sums.mean(0), sums.square().mean(0)]))
        normal = functional.batch_norm(
            sums, None, None, self.scale, self.shift, training=True, momentum=0, eps=_EPSILON
        )
        return normal.relu_()

    def folded(self) -> Array:
        """Return the matrix with the batch normalisation folded in.

        It is (inputs + 1, outputs), with the bias in the last row.
        """
        mean, square = torch.stack(self.moments or []).mean(0)
        gain = self.scale / (square - mean * mean + _EPSILON).sqrt()
        bias = self.shift - mean * gain
        return torch.cat([self.matrix.T * gain, bias[None]]).detach().numpy()


class TorchNetwork(nn.Module):
    """The trainable form of the neural front end's network.

    `classes` counts the word classes, the known words' states, and the phones' states. `taught` is
    the length of a teacher's feature vector.
    """

    def __init__(self, config: PretrainingConfig, classes: Sequence[int], taught: int = 1) -> None:
        super().__init__()
        width = config.width
        word_classes, word_states, phone_states = classes
        self.first = Normalized(FIRST_PATCH[0] * FIRST_PATCH[1], _FIRST_CHANNELS)
        self.second = Normalized(
            SECOND_PATCH[0] * SECOND_PATCH[1] * _FIRST_CHANNELS, _SECOND_CHANNELS
        )
        self.entry = Normalized(shape.SECOND_PLACES * _SECOND_CHANNELS, width)
        self.residual = nn.ModuleList(Normalized(3 * width, width) for _ in LAYER_TAPS)
        self.features = nn.Linear(width, FRAMES_PER_STEP * config.dimensions)
        self.posteriors = nn.Linear(width, FRAMES_PER_STEP * word_classes)
        self.word_states = nn.Linear(config.dimensions, word_states)
        self.phone_states = nn.Linear(config.dimensions, phone_states)
        self.imitation = nn.Linear(width, taught)
        for head in self.posteriors, self.word_states, self.phone_states, self.imitation:
            nn.init.zeros_(head.weight)

    def forward(self, batch: Batch) -> Outputs:
        """Compute a batch's features, its logits, and the imitation of the teacher."""
        bands = torch.from_numpy(batch.bands)
        scenes = torch.from_numpy(batch.scenes)
        hidden = self.entry(self._convolved(bands, scenes))
        for layer, taps in zip(self.residual, LAYER_TAPS, strict=True):
            context = torch.cat([_shifted(hidden, scenes, tap) for tap in taps], 1)
            hidden = hidden + layer(context)
        features = self.features(hidden).reshape(len(bands), -1)
        posteriors = self.posteriors(hidden).reshape(len(bands), -1)
        logits = [posteriors, self.word_states(features), self.phone_states(features)]
        return Outputs(features, logits, self.imitation(hidden))

    def hidden_layers(self) -> dict[str, Normalized]:
        """Return the hidden layers, by the names that they have in a `Network`."""
        named = {"first": self.first, "second": self.second, "entry": self.entry}
        layers = (each for each in self.residual if isinstance(each, Normalized))
        return named | {f"residual{number}": layer for number, layer in enumerate(layers)}

    def _convolved(self, bands: Tensor, scenes: Tensor) -> Tensor:
        steps = len(scenes)
        padded = functional.pad(bands, (0, 0, 1, 1))
        patches = padded.unfold(0, FIRST_PATCH[0], FRAMES_PER_STEP).unfold(1, FIRST_PATCH[1], 2)
        first = self.first(patches.reshape(steps * shape.FIRST_PLACES, -1))
        in_scene = scenes != GAP
        first = first.view(steps, -1) * in_scene[:, None]
        first = first.view(1, steps, -1, _FIRST_CHANNELS)
        kernel = self.second.matrix.view(_SECOND_CHANNELS, *SECOND_PATCH, _FIRST_CHANNELS)
        sums = functional.conv2d(
            first.permute(0, 3, 1, 2), kernel.permute(0, 3, 1, 2), stride=(1, 2), padding=(1, 0)
        )
        second = self.second.rectify(sums.permute(0, 2, 3, 1).reshape(-1, _SECOND_CHANNELS))
        return second.view(steps, -1)


def affine(linear: nn.Linear) -> Array:
    """Convert a linear layer to an array, (inputs + 1, outputs), with the bias in the last row."""
    return np.vstack([linear.weight.detach().numpy().T, linear.bias.detach().numpy()])


def _shifted(hidden: Tensor, scenes: Tensor, tap: int) -> Tensor:
    """Return for each step the row `tap` steps away, or zeros where that is outside its scene."""
    if tap == 0:
        return hidden
    places = torch.arange(len(scenes)) + tap
    inside = places.clamp(0, len(scenes) - 1)
    same_scene = (scenes[inside] == scenes) & (inside == places)
    return hidden.roll(-tap, 0) * same_scene.to(hidden.dtype)[:, None]
