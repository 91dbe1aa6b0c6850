"""The training loop. Each batch depends on its number alone, so a run resumes exactly."""

import functools
import logging
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from asr.features.config import LdaConfig
from asr.features.extractor import OTHER_CLASS
from asr.features.lda import discriminant_directions, scatter_matrices
from asr.features.network.log_mel import HOP, RATE
from asr.features.network.model import FRAMES_PER_STEP, Network
from asr.pretraining.config import PretrainingConfig
from asr.pretraining.network.batches import Batch
from asr.pretraining.network.optimizer import Optimizer, short_floats
from asr.pretraining.network.torch_network import TorchNetwork, affine
from asr.pretraining.scenes.aligned_corpus import PHONE_STATE, SOURCE, WORD_CLASS, WORD_STATE
from asr.support.arrays import Array
from asr.support.errors import DataError
from asr.support.parallel.workers import Workers
from asr.support.progress import named, track
from asr.support.storage.atomic import atomic_file

BatchSource = Callable[[int, Generator], Batch]  # given a number of steps

_SHARDS = 2  # of a batch, whatever the number of cores, so that they do not change the result
_LOSS_WEIGHTS = (2.0, 1.0, 0.8)  # of the posteriors, the words' states and the phones' states
_TEACHER_WEIGHT = 10.0
_WARM_UP_STEPS = 260
_STEADY = 0.25  # of the steps: after them the rate falls to zero in a line
_REPORTS = 40
_EXPORT_BATCHES = 40
_VALIDATION_BATCHES = 6

_log = logging.getLogger(__name__)


class Trainer:
    """The trainer of one network, which saves checkpoints to `progress` and resumes from it.

    `classes` counts the labels of each column. `targets` are a teacher's features, (frames of the
    corpus, dimensions).
    """

    def __init__(
        self,
        config: PretrainingConfig,
        classes: Array,
        seed: int,
        progress: Path,
        workers: Workers,
        targets: Array | None = None,
    ) -> None:
        self.config = config
        self.classes = classes.tolist()
        self.seed = seed
        self.progress = progress
        self.workers = workers
        self._targets = targets
        taught = 1 if targets is None else targets.shape[1]
        with torch.random.fork_rng():
            torch.manual_seed(seed)
            self.model = TorchNetwork(config, self.classes, taught)
        self._parameters = list(self.model.parameters())
        matrices = [layer.matrix for layer in self.model.hidden_layers().values()]
        self._optimizer = Optimizer(self._parameters, matrices)
        self._shard_steps = round(config.batch_seconds * RATE / HOP / FRAMES_PER_STEP / _SHARDS)

    def train(
        self, source: BatchSource, validation: BatchSource | None, save_seconds: float = 30
    ) -> None:
        """Run the steps that remain after any checkpoint, and save one every `save_seconds`."""
        steps = self.config.steps
        first = self._resume()
        losses = []
        saved = time.monotonic()
        with _one_thread_each():
            for step in track(range(first, steps), "training the network", steps - first):
                losses.append(self._step(source, step))
                if (step + 1) % max(100, steps // _REPORTS) == 0 or step + 1 == steps:
                    self._report(step + 1, float(np.mean(losses)), validation)
                    losses.clear()
                if time.monotonic() - saved >= save_seconds:
                    self._save(step + 1)
                    saved = time.monotonic()

    @torch.no_grad()
    def export(self, source: BatchSource, words: tuple[str, ...]) -> Network:
        """Convert the trained model to a `Network`, which runs without PyTorch.

        LDA transforms its features so that diagonal Gaussians suit them.
        """
        hidden = self.model.hidden_layers()
        for layer in hidden.values():
            layer.moments = []
        labelled = []
        with _one_thread_each():
            for number in range(min(_EXPORT_BATCHES, self.config.steps)):
                batch = source(self._shard_steps, self._generator(self.config.steps, number))
                outputs = self.model(batch)
                labelled.append((outputs.features.numpy(), self._finest_labels(batch)))
        layers = {name: layer.folded() for name, layer in hidden.items()}
        for layer in hidden.values():
            layer.moments = None

        size = self.config.dimensions
        scatters = scatter_matrices(labelled, self.classes[WORD_STATE] + self.classes[PHONE_STATE])
        directions = discriminant_directions(*scatters, LdaConfig(dimensions=size))
        features = affine(self.model.features).reshape(-1, FRAMES_PER_STEP, size)
        features[-1] -= np.mean([values.mean(axis=0) for values, _ in labelled], axis=0)
        layers["features"] = (features @ directions.T).reshape(len(features), -1)
        layers["votes"] = affine(self.model.posteriors)
        rounded = {name: layer.astype(np.float16) for name, layer in layers.items()}
        if not all(np.isfinite(layer).all() for layer in rounded.values()):
            raise _diverged()
        return Network({name: layer.astype(np.float32) for name, layer in rounded.items()}, words)

    def _step(self, source: BatchSource, step: int) -> float:
        shard = functools.partial(self._gradients, source, step)
        losses, gradients = zip(*self.workers.map(shard, range(_SHARDS)), strict=True)
        if not np.isfinite(losses).all():
            raise _diverged()
        for parameter, parts in zip(self._parameters, zip(*gradients, strict=True), strict=True):
            parameter.grad = functools.reduce(torch.add, parts)
        torch.nn.utils.clip_grad_norm_(self._parameters, 5.0)
        done = (step + 0.5) / self.config.steps
        warmth = (step + 0.5) / min(_WARM_UP_STEPS, self.config.steps / 10)
        share = min(warmth, 1, (1 - done) / (1 - _STEADY))
        self._optimizer.step(share * self.config.learning_rate, self.workers)
        return float(np.mean(losses))

    def _gradients(
        self, source: BatchSource, step: int, shard: int
    ) -> tuple[float, tuple[Tensor, ...]]:
        torch.set_num_threads(1)  # a new thread starts with the default
        batch = source(self._shard_steps, self._generator(step, shard))
        with short_floats():
            loss, _ = self._loss(batch)
        return loss.item(), torch.autograd.grad(loss, self._parameters, materialize_grads=True)

    def _loss(self, batch: Batch) -> tuple[Tensor, Tensor]:
        """Compute the loss per frame, and which frames of known words got the wrong class."""
        labels = torch.from_numpy(batch.labels).T
        _, logits, imitation = self.model(batch)
        losses = [
            weight * functional.cross_entropy(scores, truth, reduction="sum")
            for weight, scores, truth in zip(_LOSS_WEIGHTS, logits, labels[:SOURCE], strict=True)
        ]
        if self._targets is not None:
            middles = batch.labels[FRAMES_PER_STEP // 2 :: FRAMES_PER_STEP]
            spoken = np.flatnonzero((middles[:, PHONE_STATE] > 0) & (middles[:, SOURCE] > 0))
            wanted = torch.from_numpy(self._targets[middles[spoken, SOURCE]].astype(np.float32))
            errors = (imitation[spoken] - wanted).square().mean(1)
            losses.append(_TEACHER_WEIGHT * FRAMES_PER_STEP * errors.sum())
        wrong = logits[WORD_CLASS].argmax(1) != labels[WORD_CLASS]
        in_known_word = labels[WORD_CLASS] > OTHER_CLASS
        return torch.stack(losses).sum() / len(wrong), wrong[in_known_word]

    @torch.no_grad()
    def _report(self, step: int, loss: float, validation: BatchSource | None) -> None:
        figures = f"loss {loss:.3f}"
        if validation:
            rng = np.random.default_rng(self.seed)
            batches = (validation(self._shard_steps, rng) for _ in range(_VALIDATION_BATCHES))
            losses, wrong = zip(*map(self._loss, batches), strict=True)
            figures += f"; on validation speakers {torch.stack(losses).mean():.3f}"
            figures += f", with {torch.cat(wrong).float().mean():.1%} of the words' frames wrong"
        _log.info(named(f"network step {step} of {self.config.steps}: {figures}"))

    def _finest_labels(self, batch: Batch) -> Array:
        """Label each frame with its state in a known word, or else with its phone's state."""
        _, word_states, phone_states, _ = batch.labels.T
        return np.where(
            word_states > OTHER_CLASS, word_states + self.classes[PHONE_STATE], phone_states
        )

    def _generator(self, step: int, shard: int) -> Generator:
        return np.random.default_rng([self.seed, step, shard])

    def _save(self, step: int) -> None:
        state = {"step": step, "model": self.model.state_dict(), **self._optimizer.state()}
        with atomic_file(self.progress) as file:
            torch.save(state, file)

    def _resume(self) -> int:
        if not self.progress.is_file():
            return 0
        try:
            state = torch.load(self.progress, weights_only=True)
        except (RuntimeError, EOFError, OSError, pickle.UnpicklingError):
            raise DataError(
                f"{self.progress}: damaged; delete it to train from the start"
            ) from None
        self.model.load_state_dict(state["model"])
        self._optimizer.restore(state)
        _log.info(named(f"the network resumes after step {state['step']}"))
        return state["step"]


def _diverged() -> DataError:
    return DataError("the network's training diverged; lower pretraining.learning_rate")


@contextmanager
def _one_thread_each() -> Iterator[None]:
    """Hold PyTorch to one thread. The shards run in parallel, and more would wait on each other."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before)
