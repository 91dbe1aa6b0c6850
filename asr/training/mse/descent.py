"""Generalised probabilistic descent on the MSE loss: the gradient, one step, and an epoch."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.mixtures import Mixtures
from asr.recognizer.config import DecodeConfig
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.decoding.penalties import Penalties, penalties_of
from asr.support.arrays import Array
from asr.support.parallel.workers import batches
from asr.support.progress import track
from asr.training.config import MseConfig
from asr.training.data.training_set import Example, TrainingSet
from asr.training.mle.head_body_tail import pooled, tied_gaussians
from asr.training.mse.loss import Loss, StringCriterion

_SIGMA_STEP = 0.25  # relative to the other steps: its gradient holds z squared, so is far noisier
_CHUNK = 4  # strings that one worker takes from a batch
# Per batch, in standard deviations or nats, so that one odd string cannot wreck a state.
_LARGEST_MOVE = 0.25
# Each penalty's step, against that of the means. One that is paid by the frame is counted some
# thirty times as often as one that is paid by the word, and so moves a thousandth as far.
_PENALTY_STEPS = np.array(
    Penalties(
        word=30,
        state=0.5,
        other=60,
        switch=60,
        other_frame=0.03,
        pause_frame=0.03,
        hesitation_frame=0.3,
    )
)
_LEAST_PENALTY = 1.0  # of those that switch a part of the search off at 0


@dataclass(frozen=True, eq=False)
class Gradient:
    """The gradient of the MSE loss.

    It is with respect to means / sigma, log sigmas, and the logits of weights and self-loops.
    """

    means: Array
    log_sigmas: Array
    weight_logits: Array
    stay_logits: Array


def gradient(model: AcousticModel, total: Loss) -> Gradient:
    """Compute the gradient of the MSE loss from its accumulated statistics.

    With z = (x - mean) / sigma and responsibility r, frames add r z, r (z^2 - 1) and r - w.
    """
    mixtures = model.mixtures
    statistics = total.statistics
    frames = mixtures.state_totals(statistics.counts)
    return Gradient(
        means=statistics.shifts / np.sqrt(mixtures.variances),
        log_sigmas=statistics.squares / mixtures.variances - statistics.counts[:, None],
        weight_logits=statistics.counts - mixtures.weights * np.repeat(frames, mixtures.sizes),
        stay_logits=total.frames * (1 - model.stay) - statistics.exits,
    )


def descend(
    model: AcousticModel,
    slope: Gradient,
    step: float,
    config: MseConfig,
    floor: Array,
    freedom: Array | float = 1.0,
) -> AcousticModel:
    """Take one step of gradient descent. `floor` (dimensions,) is the variances' lower bound.

    `freedom`, (gaussians, 1), is the share of its step that each Gaussian, and its state, takes.
    It is under 1 for a word that few people said, which would otherwise fit just their voices.
    """
    mixtures = model.mixtures

    def move(name: str, values: Array, groups: Array | None) -> Array:
        if name not in config.update:
            return np.zeros_like(values)
        if groups is not None:  # contexts move together too, or the unseen would be left behind
            values = 0.5 * (values + pooled(values, groups))
        return np.clip(-step * values, -_LARGEST_MOVE, _LARGEST_MOVE)

    contexts = model.topology.context_states > 0
    gaussians = tied_gaussians(model) if contexts else None
    states = model.topology.tied_states if contexts else None

    sigmas = np.sqrt(mixtures.variances)
    means = mixtures.means + freedom * sigmas * move("means", slope.means, gaussians)
    log_sigmas = freedom * _SIGMA_STEP * move("variances", slope.log_sigmas, gaussians)
    variances = mixtures.variances * np.exp(2 * log_sigmas)
    by_gaussian = np.broadcast_to(freedom, (len(means), 1))[:, 0]
    weight_logits = by_gaussian * move("weights", slope.weight_logits, gaussians)
    weights = mixtures.weights * np.exp(weight_logits)
    by_state = by_gaussian[mixtures.offsets[:-1]]
    stay_logits = by_state * move("transitions", slope.stay_logits, states)
    odds = model.stay / (1 - model.stay) * np.exp(stay_logits)

    variances = np.maximum(variances, np.minimum(floor, mixtures.variances))
    moved = Mixtures(means, variances, mixtures.normalized(weights), mixtures.offsets)
    stay = np.clip(odds / (1 + odds), 1e-4, 1 - 1e-4)
    return AcousticModel(model.topology, moved, stay)


def descend_penalties(
    learned: Penalties, total: Loss, step: float, config: DecodeConfig, has_filler: bool
) -> Penalties:
    """Take one step in the `learned` penalties, each of which lowers a score by its count."""
    whole = penalties_of(config, learned)
    moved = Penalties(*(whole + step * _PENALTY_STEPS * total.counts))
    if has_filler:
        moved = moved._replace(
            switch=max(moved.switch, _LEAST_PENALTY),
            hesitation_frame=max(moved.hesitation_frame, _LEAST_PENALTY),
        )
    return Penalties(*(np.add(learned, moved) - whole).tolist())


def shard_loss(data: TrainingSet, criterion: StringCriterion) -> Loss:
    """Sum the MSE loss and its gradient's sums over one shard."""
    total = Loss.zeros(criterion.scorer.acoustic.mixtures)
    for example in data.examples:
        criterion.add_string(total, data.features(example), example.string)
    return total


def _even_chunks(batch: Sequence[Example]) -> list[list[Example]]:
    """Divide a batch into chunks of nearly equal frames, as every worker waits for the slowest."""
    chunks: list[list[Example]] = [[] for _ in range(0, len(batch), _CHUNK)]
    for example in sorted(batch, key=lambda each: -each.length):
        min(chunks, key=lambda chunk: sum(each.length for each in chunk)).append(example)
    return chunks


def train_batch(
    model: HmmRecognizer,
    batch: TrainingSet,
    config: MseConfig,
    step: float,
    floor: Array,
    freedom: Array | float = 1.0,
) -> tuple[HmmRecognizer, Loss]:
    """Take one `step` down the loss of a batch, and return the new model and that loss."""
    criterion = StringCriterion(model.scorer, model.graphs, config)
    parts = batch.map(shard_loss, criterion, groups=_even_chunks(batch.examples))
    total = functools.reduce(Loss.__iadd__, parts)

    acoustic = model.parameters.acoustic
    acoustic = descend(acoustic, gradient(acoustic, total), step, config, floor, freedom)
    penalties = model.parameters.penalties
    if "penalties" in config.update:
        has_filler = model.topology.has_other
        penalties = descend_penalties(penalties, total, step, model.config.decode, has_filler)
    return model.with_weights(acoustic, penalties), total


def run_epoch(
    model: HmmRecognizer,
    data: TrainingSet,
    config: MseConfig,
    floor: Array,
    epoch: int,
    seed: int,
    freedom: Array | float = 1.0,
) -> tuple[HmmRecognizer, float, float]:
    """Run one epoch of MSE training, and return the model, the mean loss and the string error rate.

    `epoch` counts from 0. The step falls linearly to zero over all the epochs.
    """
    order = np.random.default_rng([seed, epoch]).permutation(len(data.examples))
    groups = batches([data.examples[i] for i in order], config.batch)
    loss = 0.0
    errors = 0
    for number, batch in enumerate(track(groups, f"MSE, epoch {epoch + 1}", len(groups))):
        progress = (epoch + number / len(groups)) / config.epochs
        step = config.step * (1 - progress)
        model, total = train_batch(model, data.subset(batch), config, step, floor, freedom)
        loss += total.loss
        errors += total.errors
    return model, float(loss / len(order)), errors / len(order)
