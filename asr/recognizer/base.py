"""What every kind of recogniser offers. Callers use these methods, and never ask for the kind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from asr.audio.source import AudioSource, check_length, to_mono
from asr.corpus.utterance import Utterance, split_rate
from asr.corpus.vocabulary import Vocabulary
from asr.features.front_end import FrontEnd
from asr.features.silence import Waveform, drop_digital_silence, keep_whole, read_waveform
from asr.grammar.grammar import Grammar
from asr.hmm.acoustic_model import AcousticModel
from asr.recognizer.config import RecognizerConfig
from asr.recognizer.online.base import OnlineDecoder
from asr.recognizer.online.segments import SegmentDecoder
from asr.recognizer.request import Request
from asr.recognizer.result import Result
from asr.segmentation.online_vad import Segment
from asr.support.arrays import Array
from asr.support.errors import AsrError, ConfigError, naming

if TYPE_CHECKING:
    from hmmlearn.hmm import GMMHMM

    from asr.classify.classifier import Classifier, Token

Audio = str | PathLike[str] | tuple[Any, int] | Utterance
History = Sequence[dict[str, Any]]


class SpeakerFit(NamedTuple):
    """A speaker's feature transform, and any results that finding it gave, by their numbers."""

    transform: Array | None
    results: Mapping[int, Result]


class Recognizer(ABC):
    """A trained system. Nothing changes it once it is made, so threads may share it.

    What only some kinds can do raises ConfigError here.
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
        self.config, self.vocabulary, self.front_end = config, vocabulary, front_end
        self.history, self.grammar = list(history), Grammar(vocabulary)

    def read_audio(self, audio: Audio | AudioSource) -> tuple[Waveform, str]:
        """The waveform as the front end wants it, and the name that errors give it."""
        rate, whole = self.config.features.sample_rate, self.front_end.extractor.keeps_silence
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
        """What the word models see: (frames, dimensions)."""
        waveform, name = self.read_audio(audio)
        with naming(name):
            return self.front_end.extract(waveform.samples).values

    def decode(self, audio: Audio, request: Request, transform: Array | None = None) -> Result:
        """`read_audio`, and then `recognize`."""
        waveform, name = self.read_audio(audio)
        with naming(name):
            return self.recognize(waveform, request, transform)

    def describe(self) -> dict[str, str]:
        """Labelled lines for people to read."""
        features = self.config.features
        source, asked = self.front_end.extractor.source, sorted(self.vocabulary.on_request)
        analysis = (
            features.kind + (f" ({source})" if source else "") + " with LDA" * bool(features.lda)
        )
        return {
            "kind": self.config.model.kind,
            "front end": f"{analysis}, {self.front_end.dimensions()} values every "
            f"{features.hop_ms:g} ms, at {features.sample_rate} Hz",
            "vocabulary": " ".join(self.vocabulary.usual_words),
        } | ({"on request": " ".join(asked)} if asked else {})

    @abstractmethod
    def check(self, request: Request) -> None:
        """Raise ConfigError if no audio could satisfy `request`."""

    @abstractmethod
    def recognize(
        self, waveform: Waveform, request: Request, transform: Array | None = None
    ) -> Result:
        """The best string. `transform` is from `fit_speaker`."""

    def online_decoder(self, rate: float, request: Request, pause: float | None) -> OnlineDecoder:
        """Something to decode audio at `rate` Hz as it arrives. `pause` seconds end a string."""

        def decode(segment: Segment, asked: Request) -> Result:
            return self.decode((segment.samples, round(rate)), asked)

        return SegmentDecoder(decode, rate, self.grammar, request, pause)

    def warm_up(self) -> None:
        """Load the kernels of live decoding, or compile them, before a speaker has to wait."""
        noise = np.random.default_rng(0).standard_normal(16000, np.float32)
        for task in self.online_decoder(8000, Request(), None).feed(noise, True):
            task.run()
        for nbest in (1, 2):
            with suppress(AsrError):
                self.decode((noise, 8000), Request((1, 1), (), nbest))

    def fit_speaker(self, heard: Iterable[tuple[int, Waveform, Request]]) -> SpeakerFit:
        """Adapt to one speaker's numbered recordings, taking only as many as are of use."""
        return SpeakerFit(None, {})

    def align(self, audio: Audio, transcript: str | Sequence[str]) -> Result:
        """When each word of a known transcript is said."""
        raise self._cannot("align")

    def words_said(self, utterance: Utterance) -> tuple[str, ...]:
        """An utterance's transcript in words. Where rules allow, the audio decides a numeral's."""
        return self.vocabulary.spell(utterance.words or ())

    def hmms(self) -> Mapping[str, "GMMHMM"]:
        """A copy of each word's model, for hmmlearn."""
        raise self._cannot("hand out HMMs")

    def with_hmms(self, hmms: Mapping[str, "GMMHMM"]) -> Self:
        """A recogniser with these words' models in place of its own."""
        raise self._cannot("take HMMs")

    def adapted(self, move: Callable[[AcousticModel], AcousticModel]) -> Self:
        """A recogniser whose acoustic model is `move` of this one's."""
        raise self._cannot("adapt")

    def token(self, audio: Audio) -> "Token | None":
        """What the `classifier` is given for `audio`: None if it is silent, or there is none."""
        return None

    @abstractmethod
    def to_arrays(self) -> dict[str, Array]:
        """The parameters, without the front end's, for the model file."""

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
        """The inverse of `to_arrays`. Raises ValueError where shapes or values are unsound."""

    def _cannot(self, verb: str) -> ConfigError:
        return ConfigError(f"a '{self.config.model.kind}' model cannot {verb}; use an HMM system")
