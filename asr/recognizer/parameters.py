"""All that training learns for a system of HMMs, and its layout in the model file."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from asr.grammar.lexicon.phone_models import PhoneModels
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.mixtures import Mixtures, offsets_of
from asr.hmm.topology import Topology
from asr.recognizer.decoding.confidence import Calibration, Evidence
from asr.recognizer.decoding.posterior import PosteriorWeights
from asr.support.arrays import Array


@dataclass(frozen=True, eq=False)
class HmmParameters:
    """The learned parameters of an HMM recogniser: acoustic and language models, and calibration.

    `language` is the table of `word_log_probabilities`. With `phones`, new words can be built.
    """

    acoustic: AcousticModel
    language: Array
    calibration: Calibration
    calibrated: bool = False
    phones: PhoneModels | None = None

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
            "means": mixtures.means,
            "variances": mixtures.variances,
            "weights": mixtures.weights,
            "stay": self.acoustic.stay,
            "language": self.language,
            **self.calibration.to_arrays(),
            "calibrated": np.array(self.calibrated),
        } | (self.phones.to_arrays() if self.phones else {})

    @classmethod
    def from_arrays(cls, arrays: dict[str, Array], words: tuple[str, ...], width: int) -> Self:
        """Rebuild the parameters from a model file's arrays. `width` is the features' dimension.

        Every shape and range is checked, since the kernels trust them. Raises ValueError if
        unsound.
        """

        def take(name: str, *shape: int, above: float = -1e18, below: float = 1e18) -> Array:
            values = arrays[name].astype(np.float64)
            if values.shape != shape or not np.all((above < values) & (values < below)):
                raise ValueError(f"'{name}' has the wrong shape, or values out of range")
            return values

        def counts(name: str, *shape: int, least: int) -> Array:
            return np.floor(take(name, *shape, above=least - 1e-9, below=1e6)).astype(np.int64)

        contexts = int(counts("context_states", least=0))
        word_states = counts("word_states", len(words), least=2 * contexts + 1)
        variants = counts("variants", 0 if contexts else len(arrays["variants"]), 2, least=0)
        borrowed = counts("borrowed", len(arrays["borrowed"]), least=0)
        if max([0, *variants[:, 0], *borrowed]) >= len(words) or not variants[:, 1].all():
            raise ValueError("'variants' or 'borrowed' has values out of range")
        shape = tuple(word_states.tolist()), contexts, bool(take("has_other"))
        topology = Topology(
            words, *shape, tuple(map(tuple, variants.tolist())), tuple(borrowed.tolist())
        )
        sizes = counts("mixture_sizes", topology.state_count, least=1)
        mixtures = Mixtures(
            take("means", sizes.sum(), width),
            take("variances", sizes.sum(), width, above=1e-18),
            take("weights", sizes.sum(), above=0, below=1.001),
            offsets_of(sizes),
        )
        stay = take("stay", topology.state_count, above=0, below=1)
        rows = 1 if len(arrays["language"]) == 1 else len(words) + 1
        calibration = Calibration(
            PosteriorWeights(*take("posterior_weights", 2, above=0, below=1.001).tolist()),
            Evidence(*take("confidence_weights", len(Evidence._fields)).tolist()),
        )
        return cls(
            AcousticModel(topology, mixtures, stay),
            take("language", rows, len(words) + 1),
            calibration,
            bool(take("calibrated")),
            PhoneModels.from_arrays(arrays),
        )
