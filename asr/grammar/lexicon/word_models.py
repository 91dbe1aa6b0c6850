"""Building word HMMs from phone states, and adding them to a model of recorded words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.mixtures import Mixtures, join_mixtures
from asr.hmm.topology import Topology
from asr.support.arrays import Array

_STAY = 0.6  # so a phone of two states lasts 100 ms, at Whisper's 20 ms a frame
_UNUSED_VARIANCE = 1e6  # of a dimension that makes no difference to a Gaussian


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


def with_words_borrowed(model: AcousticModel, lender: AcousticModel) -> AcousticModel:
    """Return `model` with the words of `lender` added, over both models' features side by side.

    Each word keeps to its own model's dimensions. Those that LDA finds for recorded words tell just
    those apart, and words that are made of phones fit them worse than the filler does.
    """
    own, lent = (each.mixtures.means.shape[1] for each in (model, lender))
    model = _widened(model, 0, lent)
    lender = _widened(lender, own, 0)
    joined = _assembled(model, _words(model) | _words(lender))
    # The lender's pause and filler, as one state.
    no_word = lender.mixtures.select(np.arange(2))
    no_word = replace(no_word, weights=no_word.weights / 2, offsets=no_word.offsets[::2])
    borrowed = tuple(sorted(joined.topology.index[word] for word in lender.topology.words))
    return AcousticModel(
        replace(joined.topology, borrowed=borrowed),
        join_mixtures([joined.mixtures, no_word]),
        np.append(joined.stay, _STAY),
    )


def _widened(model: AcousticModel, before: int, after: int) -> AcousticModel:
    """Pad a model with feature dimensions on either side, which all its states score alike."""
    mixtures = model.mixtures
    sides = ((0, 0), (before, after))
    variances = np.pad(mixtures.variances, sides, constant_values=_UNUSED_VARIANCE)
    wider = replace(mixtures, means=np.pad(mixtures.means, sides), variances=variances)
    return replace(model, mixtures=wider)


def _chain(model: AcousticModel, states: range) -> _Chain:
    return _Chain(model.mixtures.select(np.array(states)), model.stay[states])


def _words(model: AcousticModel) -> dict[str, list[_Chain]]:
    bodies = model.topology.bodies
    return {w: [_chain(model, each) for each in bodies(n)] for w, n in model.topology.index.items()}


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
