"""Unsupervised adaptation to a speaker: an fMLLR transform, fitted to the decoder's own answers."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from asr.features.extractor import Features
from asr.hmm.mixtures import Mixtures
from asr.hmm.statistics import gaussian_occupancy, path_occupancy
from asr.hmm.transforms import apply_transform, fmllr_statistics, identity_prior
from asr.recognizer.config import DecodeConfig
from asr.recognizer.decoding.decoder import Decoder, Decoding
from asr.recognizer.request import Request
from asr.support.arrays import Array
from asr.support.errors import DataError


def transformed(features: Features, transform: Array | None) -> Features:
    """Apply a speaker's fMLLR transform to the features, if there is one."""
    if transform is None:
        return features
    return features._replace(values=apply_transform(transform, features.values))


def fit_transform(
    decoder: Decoder,
    mixtures: Mixtures,
    config: DecodeConfig,
    heard: Sequence[tuple[Features, Request]],
) -> tuple[Array | None, dict[int, Decoding]]:
    """Fit an fMLLR transform, (dimensions, dimensions + 1), to one speaker's frames.

    The decoder's own answers stand in for transcripts, until they no longer change. If they do
    settle they are returned too, by their place in `heard`, to save decoding them again.
    """
    transform = None
    prior = identity_prior(mixtures).scaled(config.adaptation_prior)
    answers: list[list[int]] = []
    for _ in range(config.adaptation_passes):
        found = {}
        for place, (features, request) in enumerate(heard):
            with suppress(DataError):  # reported when the utterance is decoded
                scores = decoder.scorer.score(transformed(features, transform))
                found[place] = decoder.decode(scores, replace(request, nbest=1))
        previous = answers
        answers = [each.path.words.tolist() for each in found.values()]
        if not found or answers == previous:
            return transform, found
        frames = np.concatenate([heard[place][0].values for place in found])
        states = path_occupancy(np.concatenate([each.path.states for each in found.values()]))
        seen = frames if transform is None else apply_transform(transform, frames)
        shares = gaussian_occupancy(mixtures, seen, states)
        transform = (fmllr_statistics(mixtures, frames, shares) + prior).solve()
    return transform, {}
