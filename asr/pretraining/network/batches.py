"""Training batches: scenes packed end to end, so that no time is spent on padding."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from asr.features.network.log_mel import BANDS
from asr.features.network.model import FRAMES_PER_STEP
from asr.pretraining.scenes.augment import SceneAugmenter
from asr.pretraining.scenes.writer import UNLABELLED, SceneWriter
from asr.support.arrays import Array

GAP = -1


class Batch(NamedTuple):
    """A batch of scenes: the log mel `bands`, (frames, BANDS), and their `labels`, (frames, 4).

    `scenes`, (steps,), numbers the scene that each step is in. An empty step, GAP, follows each.
    """

    bands: Array
    labels: Array
    scenes: Array


def draw_batch(writer: SceneWriter, augmenter: SceneAugmenter, steps: int, rng: Generator) -> Batch:
    """Generate a batch of new augmented scenes. The last is cut short to fill exactly `steps`."""
    bands = np.zeros((steps * FRAMES_PER_STEP, BANDS), np.float32)
    labels = np.full((len(bands), 4), UNLABELLED)
    scenes = np.full(steps, GAP)
    step = 0
    while step < steps:
        first = step * FRAMES_PER_STEP
        heard, truth = augmenter.hear(writer.write(rng), rng)
        frames = min(len(heard), len(bands) - first)
        bands[first : first + frames] = heard[:frames]
        labels[first : first + frames] = truth[:frames]
        length = math.ceil(frames / FRAMES_PER_STEP)
        scenes[step : step + length] = step
        step += length + 1
    return Batch(bands, labels, scenes)
