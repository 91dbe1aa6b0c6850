"""The interface of every kind of recogniser. Callers use its methods, and never test the kind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from asr.audio.silence import Waveform, drop_digital_silence, keep_whole, read_waveform
from asr.audio.source import AudioSource, check_length, to_mono
from asr.corpus.utterance import Utterance, split_rate
from asr.corpus.vocabulary import Vocabulary
from asr.features.front_end import FrontEnd
from asr.grammar.grammar import Grammar
from asr.hmm.acoustic_model import AcousticModel
from asr.recognizer.config import RecognizerConfig
from asr.recognizer.request import Request
from asr.recognizer.result import Result
from asr.support.arrays import Array
from asr.support.errors import ConfigError, naming

if TYPE_CHECKING:
    from hmmlearn.hmm import GMMHMM

    from asr.recognizer.companions.classifier import Classifier, Token

Audio = str | PathLike[str] | tuple[Any, int] | Utterance
History = Sequence[dict[str, Any]]


class SpeakerFit(NamedTuple):
    """A speaker's feature transform, and any results decoded in fitting it, by recording number."""

    transform: Array | None
    results: Mapping[int, Result]


class Recognizer(ABC):
    """The base class of trained recognisers. One is immutable, so threads may share it.

    Methods that only some kinds support raise ConfigError here.
    """

    adapts_to_speakers = False
    classifier: "Classifier | None" = None

    def __init__(
        self,
        config: RecognizerConfig,
        vocabulary: Vocabulary,
        front_end: FrontEnd,
        history: History = (),
    ) -> None:
        self.config = config
        self.vocabulary = vocabulary
        self.front_end = front_end
        self.history = list(history)
        self.grammar = Grammar(vocabulary)

    def read_audio(self, audio: Audio | AudioSource) -> tuple[Waveform, str]:
        """Read audio as a mono waveform at the front end's rate, with its name for errors."""
        rate = self.config.features.sample_rate
        whole = self.front_end.extractor.keeps_silence
        if isinstance(audio, Utterance):
            audio = audio.audio
        if isinstance(audio, str | PathLike):
            audio = AudioSource(audio if isinstance(audio, Path) else Path(audio))
        if isinstance(audio, AudioSource):
            return read_waveform(audio, rate, whole), str(audio)
        name = "the samples"
        samples, given_rate = split_rate(audio)
        samples = to_mono(samples, name)
        check_length(len(samples), given_rate, name)
        prepare = keep_whole if whole else drop_digital_silence
        return prepare(samples, given_rate, rate), name

    def features(self, audio: Audio) -> Array:
        """Compute the features that the word models score, (frames, dimensions)."""
        waveform, name = self.read_audio(audio)
        with naming(name):
            return self.front_end.extract(waveform.samples).values

    def decode(self, audio: Audio, request: Request, transform: Array | None = None) -> Result:
        """Read a recording and recognise it: `read_audio`, and then `recognize`."""
        waveform, name = self.read_audio(audio)
        with naming(name):
            return self.recognize(waveform, request, transform)

    def prepare(
        self, audio: Audio, widest: Request, transform: Array | None = None
    ) -> Callable[[Request], Result]:
        """Read a short recording once, and return a function that decodes it under any request.

        Each of those may use only the words that `widest` does, or that a free search would.
        """
        waveform, _ = self.read_audio(audio)
        return lambda request: self.recognize(waveform, request, transform)

    def describe(self) -> dict[str, str]:
        """Summarise the model as labelled lines for people to read."""
        features = self.config.features
        analysis = features.kind
        if self.front_end.extractor.source:
            analysis += f" ({self.front_end.extractor.source})"
        if features.lda:
            analysis += " with LDA"
        lines = {
            "kind": self.config.model.kind,
            "front end": f"{analysis}, {self.front_end.dimensions()} values every "
            f"{features.hop_ms:g} ms, at {features.sample_rate} Hz",
            "vocabulary": " ".join(self.vocabulary.usual_words),
        }
        if self.vocabulary.on_request:
            lines["on request"] = " ".join(sorted(self.vocabulary.on_request))
        return lines

    @abstractmethod
    def check(self, request: Request) -> None:
        """Raise ConfigError if no audio could satisfy `request`."""

    @abstractmethod
    def recognize(
        self, waveform: Waveform, request: Request, transform: Array | None = None
    ) -> Result:
        """Find the best string that `request` allows. `transform` is from `fit_speaker`."""

    def fit_speaker(self, heard: Iterable[tuple[int, Waveform, Request]]) -> SpeakerFit:
        """Fit a feature transform to one speaker's numbered recordings, using as many as help."""
        return SpeakerFit(None, {})

    def align(self, audio: Audio, transcript: str | Sequence[str]) -> Result:
        """Find when each word of a known transcript is said (forced alignment)."""
        raise self._cannot("align")

    def words_said(self, utterance: Utterance) -> tuple[str, ...]:
        """Return an utterance's transcript with its numerals spelt out as words.

        Where number rules allow several wordings, the audio decides.
        """
        return self.vocabulary.spell(utterance.words or ())

    def hmms(self) -> Mapping[str, "GMMHMM"]:
        """Return a copy of each word's HMM, as an hmmlearn model."""
        raise self._cannot("hand out HMMs")

    def with_hmms(self, hmms: Mapping[str, "GMMHMM"]) -> Self:
        """Return a copy of the recogniser in which these words have the given hmmlearn models."""
        raise self._cannot("take HMMs")

    def adapted(self, move: Callable[[AcousticModel], AcousticModel]) -> Self:
        """Return a copy with the function `move` applied to its acoustic model."""
        raise self._cannot("adapt")

    def token(self, audio: Audio) -> "Token | None":
        """Compute the `classifier`'s input for `audio`: None if silent, or with no classifier."""
        return None

    @abstractmethod
    def to_arrays(self) -> dict[str, Array]:
        """Return the parameters, without the front end's, as named arrays for the model file."""

    @classmethod
    @abstractmethod
    def from_arrays(
        cls,
        config: RecognizerConfig,
        vocabulary: Vocabulary,
        front_end: FrontEnd,
        history: History,
        arrays: dict[str, Array],
    ) -> Self:
        """Rebuild a recogniser from `to_arrays`. Raises ValueError for unsound shapes or values."""

    def _cannot(self, verb: str) -> ConfigError:
        return ConfigError(f"a '{self.config.model.kind}' model cannot {verb}; use an HMM system")
