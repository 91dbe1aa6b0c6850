"""Building word HMMs from phone states."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.mixtures import Mixtures, join_mixtures
from asr.hmm.topology import Topology
from asr.support.arrays import Array

_STAY = 0.6  # so a phone of two states lasts 100 ms, at Whisper's 20 ms a frame


class _Chain(NamedTuple):
    """A run of consecutive HMM states: their mixtures and self-loop probabilities."""

    mixtures: Mixtures
    stay: Array


def with_words_made(model: AcousticModel, means: Mapping[str, Sequence[Array]]) -> AcousticModel:
    """Return a model whose words are new HMMs with these `means`, keeping its pause and filler.

    A word's `means` are (states, dimensions) for each pronunciation. A state is one Gaussian, with
    the model's mean variance: a phone's own would describe the training languages, not the next.
    """
    variance = model.mixtures.variances.mean(axis=0)

    def made(own: Array) -> _Chain:
        count = len(own)
        variances = np.tile(variance, (count, 1))
        offsets = np.arange(count + 1)
        return _Chain(Mixtures(own, variances, np.ones(count), offsets), np.full(count, _STAY))

    return _assembled(model, {word: [*map(made, own)] for word, own in means.items()})


def _chain(model: AcousticModel, states: range) -> _Chain:
    return _Chain(model.mixtures.select(np.array(states)), model.stay[states])


def _assembled(model: AcousticModel, chains: Mapping[str, Sequence[_Chain]]) -> AcousticModel:
    """Assemble an acoustic model from the pause and filler of `model`, and the words' `chains`."""
    words = tuple(sorted(chains))
    has_other = model.topology.has_other
    firsts = [chains[word][0] for word in words]
    further = [(n, chain) for n, word in enumerate(words) for chain in chains[word][1:]]
    topology = Topology(
        words,
        tuple(len(chain.stay) for chain in firsts),
        has_other=has_other,
        variants=tuple((n, len(chain.stay)) for n, chain in further),
    )
    in_order = [_chain(model, range(1 + has_other)), *firsts, *(chain for _, chain in further)]
    mixtures, stays = zip(*in_order, strict=True)
    return AcousticModel(topology, join_mixtures(list(mixtures)), np.concatenate(stays))
