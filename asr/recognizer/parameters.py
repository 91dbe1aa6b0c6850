"""All that training learns for a system of HMMs, and its layout in the model file."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from asr.grammar.lexicon.phone_models import PhoneModels
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.mixtures import Mixtures, offsets_of
from asr.hmm.topology import Topology
from asr.recognizer.decoding.confidence import Calibration, Evidence
from asr.recognizer.decoding.penalties import NOTHING_LEARNED, Penalties
from asr.recognizer.decoding.posterior import PosteriorWeights
from asr.support.arrays import Array


@dataclass(frozen=True, eq=False)
class HmmParameters:
    """The learned parameters of an HMM recogniser: acoustic and language models, and calibration.

    `language` is the table of `word_log_probabilities`. With `phones`, new words can be built.
    The `penalties` that MSE learned are added to those of the config.
    """

    acoustic: AcousticModel
    language: Array
    calibration: Calibration
    calibrated: bool = False
    phones: PhoneModels | None = None
    penalties: Penalties = NOTHING_LEARNED

    def is_close_to(self, other: "HmmParameters") -> bool:
        """Return whether two sets of parameters are the same, apart from rounding."""
        pairs = zip(self.to_arrays().values(), other.to_arrays().values(), strict=True)
        return all(a.shape == b.shape and np.allclose(a, b, 1e-12, 0) for a, b in pairs)

    def to_arrays(self) -> dict[str, Array]:
        """Return the parameters as named arrays for the model file."""
        topology = self.acoustic.topology
        mixtures = self.acoustic.mixtures
        return {
            "word_states": np.array(topology.word_states),
            "context_states": np.array(topology.context_states),
            "has_other": np.array(topology.has_other),
            "variants": np.array(topology.variants, np.int64).reshape(-1, 2),
            "borrowed": np.array(topology.borrowed, np.int64),
            "mixture_sizes": mixtures.sizes,
            "means": _compact(mixtures.means),
            "variances": _compact(mixtures.variances),
            "weights": mixtures.weights,
            "stay": self.acoustic.stay,
            "language": self.language,
            "penalties": np.array(self.penalties),
            **self.calibration.to_arrays(),
            "calibrated": np.array(self.calibrated),
        } | (self.phones.to_arrays() if self.phones else {})

    @classmethod
    def from_arrays(cls, arrays: dict[str, Array], words: tuple[str, ...], width: int) -> Self:
        """Rebuild the parameters from a model file's arrays. `width` is the features' dimension.

        Every shape and range is checked, since the kernels trust them. Raises ValueError if
        unsound.
        """
        stored = _Stored(arrays)
        topology = _read_topology(stored, words)
        sizes = stored.counts("mixture_sizes", topology.state_count, least=1)
        gaussians = sizes.sum()
        mixtures = Mixtures(
            means=stored.numbers("means", gaussians, width),
            variances=stored.numbers("variances", gaussians, width, above=1e-18),
            weights=stored.numbers("weights", gaussians, above=0, below=1.001),
            offsets=offsets_of(sizes),
        )
        stay = stored.numbers("stay", topology.state_count, above=0, below=1)

        is_unigram = len(arrays["language"]) == 1
        language = stored.numbers("language", 1 if is_unigram else len(words) + 1, len(words) + 1)
        posterior = stored.numbers("posterior_weights", 2, above=0, below=1.001)
        evidence = stored.numbers("confidence_weights", len(Evidence._fields))
        return cls(
            acoustic=AcousticModel(topology, mixtures, stay),
            language=language,
            calibration=Calibration(
                PosteriorWeights(*posterior.tolist()), Evidence(*evidence.tolist())
            ),
            calibrated=bool(stored.numbers("calibrated")),
            phones=PhoneModels.from_arrays(arrays),
            penalties=Penalties(*stored.numbers("penalties", len(Penalties._fields)).tolist()),
        )


def _compact(values: Array) -> Array:
    """Return `values` in single precision if that loses nothing, which halves them in a file."""
    single = values.astype(np.float32)
    return single if np.array_equal(single, values) else values


@dataclass(frozen=True)
class _Stored:
    """A model file's arrays, which are checked as they are taken."""

    arrays: dict[str, Array]

    def numbers(self, name: str, *shape: int, above: float = -1e18, below: float = 1e18) -> Array:
        values = self.arrays[name].astype(np.float64)
        if values.shape != shape or not np.all((above < values) & (values < below)):
            raise ValueError(f"'{name}' has the wrong shape, or values out of range")
        return values

    def counts(self, name: str, *shape: int, least: int) -> Array:
        values = self.numbers(name, *shape, above=least - 1e-9, below=1e6)
        return np.floor(values).astype(np.int64)


def _read_topology(stored: _Stored, words: tuple[str, ...]) -> Topology:
    contexts = int(stored.counts("context_states", least=0))
    word_states = stored.counts("word_states", len(words), least=2 * contexts + 1)
    variant_count = 0 if contexts else len(stored.arrays["variants"])
    variants = stored.counts("variants", variant_count, 2, least=0)
    variant_words, variant_states = variants.T
    borrowed = stored.counts("borrowed", len(stored.arrays["borrowed"]), least=0)
    if max([0, *variant_words, *borrowed]) >= len(words) or not variant_states.all():
        raise ValueError("'variants' or 'borrowed' has values out of range")
    return Topology(
        words,
        tuple(word_states.tolist()),
        context_states=contexts,
        has_other=bool(stored.numbers("has_other")),
        variants=tuple(map(tuple, variants.tolist())),
        borrowed=tuple(borrowed.tolist()),
    )
