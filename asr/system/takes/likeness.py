"""Checking the cuts of takes: each should sound like the others with its label.

If a word is missing and some noise makes up the number, the labels between the two are shifted by
one. Those cuts then sound like the word before or after their own, and the noise like none.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from asr.corpus.selection import group_by
from asr.support.arrays import Array

_PARTS = 6  # of a word, each described by its mean features
_SHIFTED_WORDS = 3  # in a row
_MOST_UNLIKE = 0.6  # the share of a take's words that are nearest to a word with another label
_NO_WORD = 2.2  # times the usual distance to the nearest word


class CutTake(NamedTuple):
    """A take's `speaker`, the `labels` of its cuts, and their `shapes`, (cuts, values)."""

    speaker: str | None
    labels: Sequence[str]
    shapes: Array


def shape_of(frames: Array) -> Array:
    """Describe a word's feature frames by one vector: the means of its equal parts."""
    parts = np.repeat(frames, _PARTS, axis=0).reshape(_PARTS, len(frames), -1)
    return parts.mean(axis=1).ravel()


def first_unlike(takes: Sequence[CutTake]) -> list[int | None]:
    """Find in each take the first cut that seems to be wrongly labelled, if there is one."""
    labels = [label for take in takes for label in take.labels]
    speaker_means = {}
    for speaker, own in group_by(takes, lambda take: take.speaker).items():
        speaker_means[speaker] = np.concatenate([take.shapes for take in own]).mean(axis=0)
    shapes = np.concatenate([take.shapes - speaker_means[take.speaker] for take in takes])
    nearest, distances = _nearest(shapes)
    uses = Counter(labels)
    like = []
    for label, other in zip(labels, nearest, strict=True):
        like.append(labels[other] if uses[label] > 1 else label)  # an only example is like no other
    found = []
    first = 0
    for take in takes:
        own_cuts = slice(first, first + len(take.labels))
        found.append(_first_unlike(take.labels, like[own_cuts], distances[own_cuts]))
        first = own_cuts.stop
    return found


def _first_unlike(labels: Sequence[str], like: Sequence[str], distances: Array) -> int | None:
    is_unlike = np.array([own != other for own, other in zip(labels, like, strict=True)])
    places = np.flatnonzero(is_unlike & (distances > _NO_WORD * np.median(distances))).tolist()
    if is_unlike.mean() > _MOST_UNLIKE:
        places.append(int(is_unlike.argmax()))
    for shift in -1, 1:
        for place in range(max(0, -shift), len(labels) - _SHIFTED_WORDS - max(0, shift) + 1):
            run = range(place, place + _SHIFTED_WORDS)
            if all(is_unlike[n] and like[n] == labels[n + shift] for n in run):
                places.append(place)
    return min(places, default=None)


def _nearest(vectors: Array) -> tuple[Array, Array]:
    """Find the nearest other vector to each one, and its distance."""
    from sklearn.neighbors import NearestNeighbors

    distances, places = NearestNeighbors(n_neighbors=1).fit(vectors).kneighbors()
    return places[:, 0], distances[:, 0]
