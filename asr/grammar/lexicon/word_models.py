"""Building word HMMs from phone states."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from asr.grammar.lexicon.phone_models import WordBuilder
from asr.grammar.lexicon.phones import Pronunciation
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.mixtures import Mixtures, join_mixtures, offsets_of
from asr.hmm.topology import Topology
from asr.support.arrays import Array

_STAY = 0.6  # so a phone of two states lasts 100 ms, at Whisper's 20 ms a frame


class _Chain(NamedTuple):
    """A run of consecutive HMM states: their mixtures and self-loop probabilities."""

    mixtures: Mixtures
    stay: Array


def with_words_made(
    model: AcousticModel, table: Array, words: Mapping[str, Sequence[Pronunciation]]
) -> AcousticModel:
    """Return a model of new `words`, built from phones, with the pause and filler of `model`.

    `table` is that of `PhoneModels`, in the model's space. Every Gaussian gets the model's mean
    variance: a phone's own would describe the training languages, and not the next.
    """
    variance = model.mixtures.variances.mean(axis=0)
    builder = WordBuilder(table, [each for own in words.values() for each in own])

    def made(pronunciation: Pronunciation) -> _Chain:
        by_state = builder.means(pronunciation)
        sizes = np.array([len(each) for each in by_state])
        means = np.concatenate(by_state, dtype=float)
        variances = np.tile(variance, (len(means), 1))
        mixtures = Mixtures(means, variances, np.repeat(1 / sizes, sizes), offsets_of(sizes))
        return _Chain(mixtures, np.full(len(sizes), _STAY))

    return _assembled(model, {word: [*map(made, own)] for word, own in words.items()})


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
