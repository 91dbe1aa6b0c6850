"""Estimating a uniform, unigram or bigram language model from the training transcripts."""

from collections.abc import Iterable

import numpy as np

from asr.hmm.topology import PAUSE
from asr.recognizer.config import LanguageModelKind
from asr.support.arrays import Array


def word_log_probabilities(
    strings: Iterable[tuple[int, ...]], vocabulary: int, kind: LanguageModelKind
) -> Array:
    """Estimate log P(word | previous word) by counting in `strings`.

    The shape is (vocabulary + 1, vocabulary + 1) for a bigram, and otherwise one row. The last row
    and column stand for the ends of a string. Only the bigram models the ends, and the other two
    are scaled so that a word of average frequency costs nothing.
    """
    if kind == "uniform":
        return np.zeros((1, vocabulary + 1))
    pairs = np.zeros((vocabulary + 1, vocabulary + 1))
    for string in strings:
        np.add.at(pairs, ((PAUSE, *string), (*string, PAUSE)), 1)
    counts = pairs.sum(axis=0) + 1
    if kind == "unigram":
        return np.append(np.log(counts[:-1] / counts[:-1].mean()), 0)[None]
    # Witten-Bell: the more different words have followed one, the more is kept for new ones.
    followers = np.maximum((pairs > 0).sum(axis=1, keepdims=True), 1)
    smoothed = pairs + followers * counts / counts.sum()
    return np.log(smoothed / smoothed.sum(axis=1, keepdims=True))
