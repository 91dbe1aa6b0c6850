"""Cutting samples into overlapping, windowed frames, and extractors that work frame by frame."""

import functools
from abc import abstractmethod
from collections.abc import Iterator
from typing import TypeVar

import numpy as np

from asr.features.config import ExtractorConfig, FramewiseConfig
from asr.features.extractor import Extractor, Features
from asr.features.normalization import frame_levels
from asr.support.arrays import Array
from asr.support.compiling.jit import kernel

Framed = TypeVar("Framed", bound=FramewiseConfig)

_BLOCK_FRAMES = 512  # small enough to stay in cache, however long the recording


class FramewiseExtractor(Extractor[Framed]):
    """Base class of extractors that analyse each pre-emphasised Hamming frame on its own."""

    @abstractmethod
    def analyse(self, frames: Array) -> Array:
        """Compute coefficients, (frames, dimensions), from windowed `frames` (frames, samples)."""

    def extract(self, samples: Array) -> Features:
        blocks = []
        energies = []
        for frames, energy in _frame_blocks(samples, self.config, self.config.preemphasis):
            blocks.append(np.ascontiguousarray(self.analyse(frames), np.float32))
            energies.append(energy)
        return Features(_joined(blocks), frame_levels(_joined(energies)))


def levels_of(samples: Array, config: ExtractorConfig, preemphasis: float) -> Array:
    """Compute each frame's level in dB against the loudest, as in `Features.levels`.

    It is for an extractor that does its own framing.
    """
    energies = [energy for _, energy in _frame_blocks(samples, config, preemphasis)]
    return frame_levels(_joined(energies))


def _frame_blocks(
    samples: Array, config: ExtractorConfig, preemphasis: float
) -> Iterator[tuple[Array, Array]]:
    """Yield the windowed frames and their energies, a block at a time."""
    window = _hamming(config.frame_samples)
    hop = config.hop_samples
    count = count_frames(len(samples), len(window), hop)
    signal = condition(samples, preemphasis)
    for first in range(0, count, _BLOCK_FRAMES):
        size = min(_BLOCK_FRAMES, count - first)
        yield windowed_frames(signal[first * hop :], window, hop, size)


@functools.cache
def _hamming(size: int) -> Array:
    return np.hamming(size).astype(np.float32)


def _joined(blocks: list[Array]) -> Array:
    return blocks[0] if len(blocks) == 1 else np.concatenate(blocks)


def count_frames(samples: int, frame: int, hop: int) -> int:
    """Count the whole frames that fit in a recording. All sizes are in samples."""
    return max(0, 1 + (samples - frame) // hop)


@kernel
def condition(samples: Array, preemphasis: float) -> Array:
    """Remove the mean, scale to unit power and pre-emphasise, so level and DC do not matter."""
    total = 0.0
    for n in range(len(samples)):
        total += samples[n]
    mean = total / len(samples)
    power = 0.0
    for n in range(len(samples)):
        power += (samples[n] - mean) ** 2
    gain = 1.0 / np.sqrt(power / len(samples)) if power > 0 else 0.0

    signal = np.empty(len(samples), np.float32)
    signal[0] = gain * (1 - preemphasis) * (samples[0] - mean)
    now = samples[1:]
    before = samples[:-1]
    rest = signal[1:]
    for n in range(len(now)):
        rest[n] = gain * ((now[n] - mean) - preemphasis * (before[n] - mean))
    return signal


@kernel
def windowed_frames(signal: Array, window: Array, hop: int, count: int) -> tuple[Array, Array]:
    """Cut and window the first `count` frames of `signal`.

    Returns them, (count, len(window)), and their energies, (count,).
    """
    frames = np.empty((count, len(window)), np.float32)
    energies = np.empty(count, np.float32)
    for t in range(count):
        frame = frames[t]
        source = signal[t * hop :]
        energy = np.float32(0)
        for n in range(len(window)):
            frame[n] = source[n] * window[n]
            energy += frame[n] * frame[n]
        energies[t] = energy
    return frames, energies
