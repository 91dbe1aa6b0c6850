"""The optimiser: Muon (Jordan and others, 2024) for the hidden matrices, and AdamW for the rest.

PyTorch's own Muon always works in bfloat16, which many processors run thirty times slower.
"""

from collections.abc import Sequence
from typing import Any

import torch
from llvmlite.binding import get_host_cpu_features
from torch import Tensor, nn

from asr.support.parallel.workers import Workers

_MOMENTUM = 0.95
_WEIGHT_DECAY = 0.1
_QUINTIC = (3.4445, -4.7750, 2.0315)  # five rounds take every singular value to about 1
_HAS_BFLOAT16 = get_host_cpu_features().get("avx512bf16", False)


def short_floats() -> torch.autocast:
    """Return a context in which matrix products use bfloat16, if the processor supports it.

    Its instructions for that treble their speed.
    """
    return torch.autocast("cpu", torch.bfloat16, enabled=_HAS_BFLOAT16)


class Optimizer:
    """An optimiser that updates `matrices` by Muon, and the rest of `parameters` by AdamW."""

    def __init__(self, parameters: Sequence[nn.Parameter], matrices: Sequence[Tensor]) -> None:
        self._matrices = matrices
        self._momenta = [torch.zeros_like(matrix) for matrix in matrices]
        rest = [each for each in parameters if all(each is not matrix for matrix in matrices)]
        self._adam = torch.optim.AdamW(rest, betas=(0.9, 0.98), weight_decay=0.01)

    def step(self, rate: float, workers: Workers) -> None:
        """Update every parameter by the gradient that it holds, at the learning rate `rate`."""

        @torch.no_grad()
        def move(number: int) -> None:
            matrix = self._matrices[number]
            momentum = self._momenta[number]
            assert matrix.grad is not None
            momentum.lerp_(matrix.grad, 1 - _MOMENTUM)
            with short_floats():
                direction = orthogonalized(matrix.grad.lerp(momentum, _MOMENTUM))
            # The factor makes the step as large as one of AdamW's, so that one rate serves both.
            size = 0.2 * max(matrix.shape) ** 0.5
            matrix.mul_(1 - rate * _WEIGHT_DECAY).sub_(direction, alpha=rate * size)

        list(workers.map(move, range(len(self._matrices))))
        self._adam.param_groups[0]["lr"] = rate
        self._adam.step()

    def state(self) -> dict[str, Any]:
        """Return the optimiser's state, for a checkpoint."""
        return {"momenta": self._momenta, "adam": self._adam.state_dict()}

    def restore(self, state: dict[str, Any]) -> None:
        """Load the state that `state` returned."""
        self._momenta = state["momenta"]
        self._adam.load_state_dict(state["adam"])


def orthogonalized(matrix: Tensor) -> Tensor:
    """Orthogonalise a matrix by the Newton-Schulz iteration: roughly U V' of its SVD."""
    if len(matrix) > matrix.shape[1]:
        return orthogonalized(matrix.T).T
    a, b, c = _QUINTIC
    matrix = matrix / (matrix.norm() + 1e-12)
    for _ in range(5):
        gram = matrix @ matrix.T
        polynomial = torch.addmm(gram, gram, gram, beta=b, alpha=c)  # b G + c G G
        matrix = torch.addmm(matrix, polynomial, matrix, beta=a)  # a X + (b G + c G G) X
    return matrix
