"""The interface of feature extractors. Callers use it, and never ask which one they have."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from asr.features.config import ExtractorConfig
from asr.support.arrays import Array

Settings = TypeVar("Settings", bound=ExtractorConfig)

# The columns of `WordPosteriors`. The extractor's words come last, in order.
PAUSE_CLASS = 0
OTHER_CLASS = 1
FIRST_WORD_CLASS = 2


class WordPosteriors(NamedTuple):
    """A network's log probabilities, (frames, classes), of a pause, other speech and each word."""

    log_probabilities: Array


class Features(NamedTuple):
    """The feature vectors of a recording, with each frame's level.

    `values` is (frames, dimensions); `levels` is (frames,), in dB against the loudest frame. An
    extractor that knows some `words` also gives their `posteriors`.
    """

    values: Array
    levels: Array
    posteriors: WordPosteriors | None = None

    def take(self, rows: Array | slice) -> "Features":
        """Return the frames that `rows` selects."""
        posteriors = None
        if self.posteriors is not None:
            posteriors = WordPosteriors(self.posteriors.log_probabilities[rows])
        return Features(self.values[rows], self.levels[rows], posteriors)


def join_features(parts: Sequence[Features]) -> Features:
    """Concatenate the frames of `parts`."""
    values = np.concatenate([part.values for part in parts])
    levels = np.concatenate([part.levels for part in parts])
    posteriors = [part.posteriors.log_probabilities for part in parts if part.posteriors]
    joined = WordPosteriors(np.concatenate(posteriors)) if posteriors else None
    return Features(values, levels, joined)


class ExtractorStream(Protocol):
    """An extractor at work on one recording that arrives in pieces."""

    def feed(self, samples: Array, last: bool = False) -> Features:
        """Take more `samples` and return the frames that they complete; with `last`, the rest.

        Their `levels` are log energies, since the loudest frame is not known yet.
        """


@dataclass(frozen=True)
class Saved:
    """An extractor's part of a model file.

    It has a JSON `record`, `arrays`, and `settings`: keys of `features` that take the place of
    those that it was trained with.
    """

    record: Mapping[str, Any] = field(default_factory=dict)
    arrays: Mapping[str, Array] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)


class Extractor(ABC, Generic[Settings]):
    """Base class of feature extractors: a typed config, and a function from samples to features.

    registry.py gives each its name. Making one only checks the config. Weights are read when they
    are first needed, or by `load`.
    """

    config_type: ClassVar[type[ExtractorConfig]]
    fixed_hop_ms: ClassVar[float | None] = None  # where the config may not choose it
    can_stream: ClassVar[bool] = False  # whether a frame needs only a little of the later audio
    keeps_silence: ClassVar[bool] = False  # whether digital silence may stay in its audio
    is_normalized: ClassVar[bool] = False  # if so, the chain adds no energy and subtracts no mean
    is_slow: ClassVar[bool] = False  # too slow to extract the same audio again, as at each pause
    needs_loading: ClassVar[bool] = False  # whether `dimensions` reads or fetches weights
    can_be_pretrained: ClassVar[bool] = False  # by a system's `pretraining` section
    # For a table's footnote: what it has heard beside the training data. {rows} is filled in.
    caveat: ClassVar[str | None] = None

    def __init__(self, config: Settings) -> None:
        self.config = config

    @property
    @abstractmethod
    def dimensions(self) -> int:
        """The length of a frame's feature vector."""

    @abstractmethod
    def extract(self, samples: Array) -> Features:
        """Compute the features of mono float32 `samples` at `config.sample_rate`.

        The samples fill at least one frame.
        """

    def stream(self) -> ExtractorStream:
        """Start extracting from a recording that arrives in pieces. Needs `can_stream`."""
        raise NotImplementedError

    def frame_starts(self, frames: Array) -> Array:
        """Return the first sample that each of these frame numbers stands for."""
        return self.config.frame_starts(frames)

    @property
    def keys(self) -> frozenset[str]:
        """The keys of the `features` section that this extractor reads."""
        return frozenset(self.config_type.model_fields)

    @property
    def words(self) -> tuple[str, ...]:
        """The words that have a column of `WordPosteriors`."""
        return ()

    @property
    def digest(self) -> str:
        """A hash of what the output depends on beside the config: weights, or a user's code."""
        return ""

    @property
    def source(self) -> str:
        """A description, for people, of where any weights outside the model file come from."""
        return ""

    @property
    def source_files(self) -> Mapping[str, str]:
        """The name and text of each file of code from outside the toolkit that it needs."""
        return {}

    def load(self) -> Self:
        """Read or fetch any weights now, so that whatever is missing is reported at once."""
        return self

    def save(self) -> Saved:
        """Return what a model file must hold to restore this extractor."""
        return Saved()

    @classmethod
    def restore(cls, config: Settings, saved: Saved) -> Self:
        """Rebuild an extractor from what `save` gave. Raises ValueError if `saved` is unsound."""
        return cls(config)
