"""Rounding a model to the single precision that it is scored in, which halves its file."""

from dataclasses import replace

import numpy as np

from asr.recognizer.connected import HmmRecognizer
from asr.support.arrays import Array


def rounded(values: Array) -> Array:
    """Round `values` to single precision, keeping their type."""
    return values.astype(np.float32).astype(values.dtype)


def with_rounded_gaussians(model: HmmRecognizer) -> HmmRecognizer:
    """Return `model` with its means and variances rounded."""
    acoustic = model.parameters.acoustic
    own = acoustic.mixtures
    mixtures = replace(own, means=rounded(own.means), variances=rounded(own.variances))
    return model.changed(acoustic=replace(acoustic, mixtures=mixtures))
