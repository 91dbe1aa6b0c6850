"""A recogniser of connected words, made of HMMs."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.corpus.words import parse_words
from asr.features.front_end import Features, FrontEnd
from asr.features.silence import Sound
from asr.recognizer.config import SystemConfig
from asr.recognizer.decoder import Decoder, Hypothesis
from asr.recognizer.model import Audio, Model
from asr.recognizer.parameters import HmmParameters
from asr.recognizer.pauses import LONG_SECONDS, join_results, sound_pieces
from asr.recognizer.request import Request
from asr.recognizer.result import Alternative, Result, Word
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError, naming
from asr.support.workers import single_threaded_blas

if TYPE_CHECKING:
    from hmmlearn.hmm import GMMHMM

_log = logging.getLogger(__name__)


class HmmModel(Model):
    """Turns sound into frames for the decoder, and the decoder's paths into timed words."""

    def __init__(
        self,
        config: SystemConfig,
        lexicon: Vocabulary,
        front_end: FrontEnd,
        history: Sequence[dict[str, Any]],
        parameters: HmmParameters,
    ) -> None:
        super().__init__(config, lexicon, front_end, history)
        self._parameters = parameters
        self._decoder = Decoder(
            parameters.acoustic, lexicon, parameters.language, config.decode, front_end.network
        )

    def __reduce__(self) -> tuple[Any, ...]:
        parts = (self.config, self._lexicon, self._front_end, self.history, self._parameters)
        return HmmModel, parts

    @cached_property
    def hmms(self) -> Mapping[str, "GMMHMM"]:
        from asr.hmm.word_hmm import WordHMM

        acoustic, hmms = self._parameters.acoustic, {}
        for number, word in enumerate(self.vocabulary):
            states = acoustic.topology.chain(number)
            hmms[word] = WordHMM.from_states(
                acoustic.mixtures.select(states), acoustic.stay[states]
            )
        return MappingProxyType(hmms)

    def align(self, audio: Audio, transcript: str | Sequence[str]) -> Result:
        sound, name = self._listen(audio)
        with naming(name), single_threaded_blas():
            if not len(sound.samples):
                raise DataError("silent, so there is nothing to align")
            features = self._front_end.extract(sound.samples, sound.rate)
            found = self._decoder.align(features, self._word_numbers(transcript))
            return self._result(found, sound, 0)

    def adapt(self, corpus: Iterable[Utterance] | str | Path) -> Self:
        from asr.recognizer.adapt import adapted_acoustic_model

        acoustic = adapted_acoustic_model(
            corpus, self._parameters.acoustic, self._lexicon, self._front_end
        )
        return self._with(replace(self._parameters, acoustic=acoustic, calibrated=False))

    def describe(self) -> dict[str, str]:
        acoustic = self._parameters.acoustic
        topology = acoustic.topology
        passes, epochs = (sum(r.get("stage") == s for r in self.history) for s in ("MLE", "MSE"))
        return super().describe() | {
            "size": f"{topology.model_count} HMMs, {topology.state_count} states, "
            f"{len(acoustic.mixtures.weights)} Gaussians",
            "training": f"{passes} MLE passes, {epochs} MSE epochs",
            "confidence": "calibrated on held-out data"
            if self._parameters.calibrated
            else "not calibrated for this model (decode.calibrate does that)",
        }

    def _with(self, parameters: HmmParameters, *records: dict[str, Any]) -> Self:
        history = [*self.history, *records]
        return type(self)(self.config, self._lexicon, self._front_end, history, parameters)

    def _check(self, request: Request) -> None:
        self._decoder.graph(request)

    def _recognize(self, sound: Sound, request: Request, transform: Array | None = None) -> Result:
        results = [
            self._result(self._decoder.search(features, request, transform), sound, start)
            for start, features in self._pieces(sound, request)
        ]
        if not results:  # digital silence
            return Result((), 1.0, 0.0, sound.duration, (Alternative("", 0.0),))
        return join_results(results, request.nbest)

    def _pieces(self, sound: Sound, request: Request) -> Iterable[tuple[int, Features]]:
        """The first sample and the features of each stretch that is decoded on its own.

        A long recording is cut at its pauses, so that each string has its own normalisation.
        """
        spans = [(0, len(sound.samples))]
        frame = self.config.features.frame_samples
        if len(sound.samples) < frame <= sound.duration * sound.rate:
            if not self._decoder.allows_silence(request):
                raise DataError("silent, but the length or grammar asks for words")
            spans = []
        elif request.is_free and sound.duration > LONG_SECONDS and len(sound.spans):
            spans = [span for span in sound_pieces(sound) if span[1] - span[0] >= frame]
        elif request.grammar and len(sound.samples) > 3 * LONG_SECONDS * sound.rate:
            _log.warning("over a minute is decoded as one string; --split would cut it at pauses")
        for start, end in spans:
            features = self._front_end.extract(sound.samples[start:end], sound.rate)
            # Where states follow duration, a clipped word can be shorter than its own model.
            frames, longest = (
                len(features.values),
                max(self._parameters.acoustic.topology.word_states),
            )
            if getattr(self.config.model, "states", longest) <= frames < longest:
                features = features.take(np.arange(longest) * frames // longest)
            yield start, features

    def _result(self, found: Hypothesis, sound: Sound, first_sample: int) -> Result:
        features, calibration = self.config.features, self._parameters.calibration
        # A frame stands for the hop at its centre.
        offset = first_sample + (features.frame_samples - features.hop_samples) // 2
        ranges = found.path.spans * features.hop_samples + offset
        times = sound.original_times(np.minimum(np.maximum(ranges, 0), len(sound.samples)))
        cues = self._decoder.cues(found)
        chances = calibration.words(cues)
        names = self.vocabulary
        words = zip(found.path.words.tolist(), times.tolist(), chances.tolist(), strict=True)
        return Result(
            tuple(Word(names[word], start, end, chance) for word, (start, end), chance in words),
            calibration.whole(chances, cues.missed),
            found.strings[0].score,
            sound.duration,
            tuple(Alternative(" ".join(names[w] for w in s.words), s.score) for s in found.strings),
        )

    def _word_numbers(self, transcript: str | Sequence[str]) -> tuple[int, ...]:
        if not isinstance(transcript, Iterable):
            raise ConfigError(f"a transcript is text, so put {transcript} in quotes")
        text = transcript if isinstance(transcript, str) else " ".join(transcript)
        words = self._lexicon.spell(parse_words(text, "the transcript"))
        index = self._parameters.acoustic.topology.index
        if unknown := [word for word in words if word not in index]:
            raise DataError(f"the model has no word '{unknown[0]}'; correct the transcript")
        if len(words) > limits.STRING_WORDS:
            raise DataError(f"the transcript is over the limit of {limits.STRING_WORDS} words")
        return tuple(index[word] for word in words)

    def _arrays(self) -> dict[str, Array]:
        return self._parameters.to_arrays()

    @classmethod
    def _from_arrays(
        cls,
        config: SystemConfig,
        lexicon: Vocabulary,
        front_end: FrontEnd,
        history: Sequence[dict[str, Any]],
        arrays: dict[str, Array],
    ) -> Self:
        parameters = HmmParameters.from_arrays(arrays, lexicon.words, front_end.dimensions())
        return cls(config, lexicon, front_end, history, parameters)
