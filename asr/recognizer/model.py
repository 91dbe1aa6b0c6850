"""The trained recogniser that users hold, whatever its kind."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import asr
from asr.audio.source import AudioSource, check_length, to_mono
from asr.corpus.read import as_utterances
from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.features.front_end import FrontEnd
from asr.features.silence import Sound, drop_digital_silence, keep_whole, read_sound
from asr.recognizer.config import SystemConfig
from asr.recognizer.request import Request, make_request
from asr.recognizer.result import Result
from asr.search.length import Length
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError, naming
from asr.support.model_file import write_model_file
from asr.support.workers import local_workers, single_threaded_blas

if TYPE_CHECKING:
    from hmmlearn.hmm import GMMHMM

Audio = str | PathLike[str] | tuple[Any, int] | Utterance


class Model(ABC):
    """A trained recogniser. Get one from `asr.train` or `asr.load`; threads may share it.

    `config` is the system that it was trained with, and `history` has a record for each MLE
    pass and MSE epoch.
    """

    def __init__(
        self,
        config: SystemConfig,
        lexicon: Vocabulary,
        front_end: FrontEnd,
        history: Sequence[dict[str, Any]] = (),
    ) -> None:
        self.config = config
        self.history = list(history)
        self._lexicon = lexicon
        self._front_end = front_end

    @property
    def vocabulary(self) -> tuple[str, ...]:
        """The words that the model can give, sorted."""
        return self._lexicon.words

    @property
    def numerals(self) -> dict[str, str]:
        """The digit, "0" to "9", of each word that has one."""
        return dict(self._lexicon.numerals)

    @property
    def hmms(self) -> Mapping[str, "GMMHMM"]:
        """Each word's hmmlearn model. They are copies: changing one does not change decoding."""
        raise self._needs_hmms("hand out HMMs")

    def features(self, audio: Audio) -> Array:
        """What the word models see of `audio`: (frames, dimensions)."""
        sound, name = self._listen(audio)
        with naming(name):
            return self._front_end.extract(sound.samples, sound.rate).values

    def decode(
        self,
        audio: Audio,
        *,
        length: Length = None,
        grammar: str | Path | None = None,
        nbest: int = 1,
    ) -> Result:
        """Recognise a file, an `Utterance`, or `(samples, sample_rate)`.

        `length` is a number of words or `(fewest, most)`; without it, any number will do.
        `grammar` is a pattern of digits, `"luhn:16"`, or a file of allowed numbers.
        """
        request = make_request(length, grammar, nbest)
        sound, name = self._listen(audio)
        with naming(name), single_threaded_blas():
            return self._recognize(sound, request)

    def decode_corpus(
        self,
        corpus: Iterable[Utterance] | str | Path,
        *,
        length: Length = None,
        grammar: str | Path | None = None,
        nbest: int = 1,
        jobs: int | None = None,
    ) -> list[Result]:
        """`decode` for each utterance, on `jobs` cores, using speakers' names if the system adapts.

        `length="reference"` takes each length from the transcript. A bad recording raises.
        """
        from asr.recognizer.batch import decode_corpus

        options: dict[str, Any] = {"length": length, "grammar": grammar, "nbest": nbest}
        results = []
        for outcome in decode_corpus(
            self, as_utterances(corpus), workers=local_workers(jobs), **options
        ):
            if isinstance(outcome, DataError):
                raise outcome
            results.append(outcome)
        return results

    def align(self, audio: Audio, transcript: str | Sequence[str]) -> Result:
        """Find when each word of a known transcript is said."""
        raise self._needs_hmms("align")

    def adapt(self, corpus: Iterable[Utterance] | str | Path) -> Self:
        """A new model, fitted to a few transcribed recordings of one voice or one microphone."""
        raise self._needs_hmms("adapt")

    def save(self, path: str | Path) -> None:
        """Write one file that holds all that decoding needs."""
        settings = self.config.model_dump(mode="json")
        settings["decode"] |= {"length": None, "grammar": None}  # a recipe's, not the model's
        # A shared model should not tell where it was made.
        if noise := self.config.augment.noise:
            settings["augment"]["noise"] = noise.name
        if network := self.config.features.network:
            settings["features"]["network"] = network.name
        if pretraining := self.config.pretraining:
            settings["pretraining"]["noise"] = [each.name for each in pretraining.noise]
        header = {
            "written_by": asr.__version__,
            "config": settings,
            "vocabulary": self.vocabulary,
            "numerals": list(self.numerals.items()),
            "history": self.history,
        }
        arrays = self._arrays()
        if self._front_end.projection is not None:
            arrays["projection"] = self._front_end.projection
        if self._front_end.network:
            arrays |= self._front_end.network.to_arrays()
        write_model_file(Path(path).expanduser(), header, arrays)

    def describe(self) -> dict[str, str]:
        """Labelled lines for people to read; their wording may change."""
        features = self.config.features
        return {
            "kind": self.config.model.kind,
            "front end": f"{features.kind}{' with LDA' * bool(features.lda)}, "
            f"{self._front_end.dimensions()} values every {features.hop_ms:g} ms, "
            f"at {features.sample_rate} Hz",
            "vocabulary": " ".join(self.vocabulary),
        }

    def __repr__(self) -> str:
        return f"<asr.Model: {self.config.model.kind}, {len(self.vocabulary)} words>"

    def _listen(self, audio: Audio | AudioSource) -> tuple[Sound, str]:
        """The sound at the model's sample rate, and the name that errors give it."""
        rate, whole = self.config.features.sample_rate, self._front_end.is_causal
        if isinstance(audio, Utterance):
            audio = audio.audio
        if isinstance(audio, str | PathLike):
            audio = AudioSource(Path(audio))
        if isinstance(audio, AudioSource):
            return read_sound(audio, rate, whole), str(audio)
        name = "the samples"
        try:
            samples, given_rate = audio if isinstance(audio, tuple | list) else ()
            valid = 1000 <= given_rate <= 1_000_000
        except (ValueError, TypeError):
            valid = False
        if not valid:
            raise ConfigError("audio is a path, or (samples, sample_rate) with the rate in Hz")
        samples = to_mono(samples, name)
        check_length(len(samples), given_rate, name)
        return (keep_whole if whole else drop_digital_silence)(samples, given_rate, rate), name

    def _needs_hmms(self, verb: str) -> ConfigError:
        return ConfigError(f"a '{self.config.model.kind}' model cannot {verb}; use an HMM system")

    @abstractmethod
    def _check(self, request: Request) -> None:
        """Raise ConfigError if no audio could satisfy `request`."""

    @abstractmethod
    def _recognize(self, sound: Sound, request: Request) -> Result:
        """A DataError from here gets the recording's name put before it."""

    @abstractmethod
    def _arrays(self) -> dict[str, Array]:
        """The parameters, for the model file."""

    @classmethod
    @abstractmethod
    def _from_arrays(
        cls,
        config: SystemConfig,
        lexicon: Vocabulary,
        front_end: FrontEnd,
        history: Sequence[dict[str, Any]],
        arrays: dict[str, Array],
    ) -> Self:
        """The inverse of `_arrays`. Raises ValueError where shapes or values are unsound."""
