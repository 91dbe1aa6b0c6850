"""A recogniser of connected words, made of HMMs."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from asr.audio.pauses import LONG_SECONDS, speech_segments
from asr.audio.silence import Waveform
from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.corpus.words import parse_words
from asr.features.extractor import Features
from asr.features.front_end import FrontEnd
from asr.grammar.symbols import split_symbols
from asr.grammar.transcripts import has_numerals, spoken_forms, symbols_in
from asr.hmm.acoustic_model import AcousticModel
from asr.recognizer.base import Audio, History, Recognizer, SpeakerFit
from asr.recognizer.config import RecognizerConfig
from asr.recognizer.decoding.decoder import Decoder, Decoding
from asr.recognizer.decoding.graphs import SearchGraphs
from asr.recognizer.decoding.results import ResultMaker, Timeline
from asr.recognizer.decoding.scorer import StateScorer
from asr.recognizer.parameters import HmmParameters
from asr.recognizer.request import NoAnswer, Request
from asr.recognizer.result import (
    Result,
    join_results,
    no_answer,
    rejected,
    silent_result,
)
from asr.recognizer.speaker_adaptation import fit_transform, transformed
from asr.support import limits
from asr.support.arrays import Array
from asr.support.errors import ConfigError, DataError, naming

if TYPE_CHECKING:
    from hmmlearn.hmm import GMMHMM

_ADAPTATION_FRAMES = 30_000  # five minutes of a speaker: more would not change the transform

_log = logging.getLogger(__name__)


class _Piece(NamedTuple):
    """A segment that is decoded on its own. `frames` counts them before any stretching."""

    features: Features
    frames: int
    first_sample: int


class HmmRecognizer(Recognizer):
    """A recogniser of connected words, with an HMM for each word.

    A waveform goes through four parts in turn: the `front_end` gives features, the `scorer` gives
    state scores, the `decoder` searches those through the `graphs`, and `results` times the words.
    """

    def __init__(
        self,
        config: RecognizerConfig,
        vocabulary: Vocabulary,
        front_end: FrontEnd,
        history: History,
        parameters: HmmParameters,
    ) -> None:
        super().__init__(config, vocabulary, front_end, history)
        self.parameters = parameters
        self.topology = parameters.acoustic.topology
        hop_seconds = config.features.hop_ms / 1000
        network_words = front_end.extractor.words
        calibration = parameters.calibration
        self.scorer = StateScorer(parameters.acoustic, config.decode, hop_seconds, network_words)
        self.graphs = SearchGraphs(self.grammar, self.topology, parameters.language, config.decode)
        self.decoder = Decoder(self.scorer, self.graphs, calibration.posterior)
        self.results = ResultMaker(vocabulary, self.topology, calibration, hop_seconds)
        self.adapts_to_speakers = config.decode.adaptation_passes > 0
        usual = (self.topology.index[word] for word in vocabulary.usual_words)
        self._longest_word = max((self.topology.word_states[word] for word in usual), default=0)

    def __reduce__(self) -> tuple[Any, ...]:
        parts = (self.config, self.vocabulary, self.front_end, self.history, self.parameters)
        return HmmRecognizer, parts

    def changed(self, *records: dict[str, Any], **parameters: Any) -> Self:
        """Return a copy with some `parameters` replaced, and `records` added to its history."""
        history = [*self.history, *records]
        new = replace(self.parameters, **parameters)
        return type(self)(self.config, self.vocabulary, self.front_end, history, new)

    def adapted(self, move: Callable[[AcousticModel], AcousticModel]) -> Self:
        return self.changed(acoustic=move(self.parameters.acoustic))

    def hmms(self) -> Mapping[str, "GMMHMM"]:
        from asr.hmm.word_hmm import WordHMM

        acoustic = self.parameters.acoustic
        hmms = {}
        for number, word in enumerate(self.vocabulary.words):
            states = self.topology.chain(number)
            mixtures = acoustic.mixtures.select(states)
            hmms[word] = WordHMM.from_states(mixtures, acoustic.stay[states])
        return hmms

    def with_hmms(self, hmms: Mapping[str, "GMMHMM"]) -> Self:
        from asr.hmm.from_hmmlearn import with_words

        changed = self.changed(acoustic=with_words(self.parameters.acoustic, hmms))
        # These are set against each other, since `hmms` may repeat Gaussians.
        own = {word: hmm for word, hmm in self.hmms().items() if word in hmms}
        unchanged = self.changed(acoustic=with_words(self.parameters.acoustic, own))
        pairs = zip(unchanged.to_arrays().values(), changed.to_arrays().values(), strict=True)
        same = all(old.shape == new.shape and np.allclose(old, new, 1e-12, 0) for old, new in pairs)
        return self if same else changed.changed(calibrated=False)

    def describe(self) -> dict[str, str]:
        topology = self.topology
        gaussians = len(self.parameters.acoustic.mixtures.weights)
        stages = [record.get("stage") for record in self.history]
        rules = {"number rules": f"a transducer of {len(self.grammar.transducer.arcs)} states"}
        return (
            super().describe()
            | (rules if self.vocabulary.rules else {})
            | {
                "size": f"{topology.model_count} HMMs, {topology.state_count} states, "
                f"{gaussians} Gaussians",
                "training": f"{stages.count('MLE')} MLE passes, {stages.count('MSE')} MSE epochs",
                "confidence": "calibrated on held-out data"
                if self.parameters.calibrated
                else "not calibrated for this model (train it with decode.calibrate=true)",
            }
        )

    def check(self, request: Request) -> None:
        self.graphs.of_request(request)

    def recognize(
        self, waveform: Waveform, request: Request, transform: Array | None = None
    ) -> Result:
        results = []
        try:
            for piece in self._pieces(waveform, request):
                scores = self.scorer.score(transformed(piece.features, transform))
                found = self.decoder.decode(scores, request)
                results.append(self._result(found, waveform, piece))
        except NoAnswer:
            if request.must_answer or not self.topology.has_other:
                raise
            return no_answer(waveform.duration)
        if not results:
            return silent_result(waveform.duration)
        return join_results(results, request.nbest, by_digits=bool(self.vocabulary.rules))

    def align(self, audio: Audio, transcript: str | Sequence[str]) -> Result:
        waveform, name = self.read_audio(audio)
        with naming(name):
            if not len(waveform.samples):
                raise DataError("silent, so there is nothing to align")
            tokens = self._tokens(transcript)
            words = tuple(self.topology.index[word] for word in self.vocabulary.spell(tokens))
            longest = max((self.topology.word_states[word] for word in words), default=0)
            piece = self._piece(waveform, 0, len(waveform.samples), longest)
            scores = self.scorer.score(piece.features)
            written: tuple[str, ...] = ()
            if has_numerals(tokens, self.grammar):
                words = self.decoder.choose_words(scores, spoken_forms(tokens, self.grammar))
                written = symbols_in(tokens, self.grammar)
            found = self.decoder.align(scores, words)
            answer = max(found.answers, key=lambda e: split_symbols(e.form.answer) == written)
            return self._result(found._replace(answers=[answer]), waveform, piece)

    def words_said(self, utterance: Utterance) -> tuple[str, ...]:
        spelt = super().words_said(utterance)
        if has_numerals(utterance.words or (), self.grammar) and set(spelt) <= {
            *self.topology.index
        }:
            with suppress(DataError):  # reported when its features are computed
                return tuple(self.align(utterance, utterance.words or ()).text.split())
        return spelt

    def fit_speaker(self, heard: Iterable[tuple[int, Waveform, Request]]) -> SpeakerFit:
        taken = []
        frames = 0
        for number, waveform, request, piece in self._usable_pieces(heard):
            taken.append((number, waveform, request, piece))
            if (frames := frames + len(piece.features.values)) >= _ADAPTATION_FRAMES:
                break
        asked = [(piece.features, request) for _, _, request, piece in taken]
        transform, settled = fit_transform(
            self.decoder, self.parameters.acoustic.mixtures, self.config.decode, asked
        )
        results = {
            number: self._result(settled[place], waveform, piece)
            for place, (number, waveform, request, piece) in enumerate(taken)
            if place in settled and waveform.duration <= LONG_SECONDS and request.nbest == 1
        }
        return SpeakerFit(transform, results)

    def as_one_piece(self, audio: Audio) -> tuple[Features, list[int]]:
        """Compute an unsplit recording's features, and the frames before which silence was cut."""
        waveform, _ = self.read_audio(audio)
        piece = self._piece(waveform, 0, len(waveform.samples), self._longest_word)
        return piece.features, self._cuts(waveform, piece)

    def to_arrays(self) -> dict[str, Array]:
        return self.parameters.to_arrays()

    @classmethod
    def from_arrays(
        cls,
        config: RecognizerConfig,
        vocabulary: Vocabulary,
        front_end: FrontEnd,
        history: History,
        arrays: dict[str, Array],
    ) -> Self:
        parameters = HmmParameters.from_arrays(arrays, vocabulary.words, front_end.dimensions())
        return cls(config, vocabulary, front_end, history, parameters)

    def _usable_pieces(
        self, heard: Iterable[tuple[int, Waveform, Request]]
    ) -> Iterator[tuple[int, Waveform, Request, _Piece]]:
        for number, waveform, request in heard:
            with suppress(DataError):  # reported when the utterance is decoded
                for piece in self._pieces(waveform, request):
                    yield number, waveform, request, piece

    def _pieces(self, waveform: Waveform, request: Request) -> Iterator[_Piece]:
        """Yield the segments to decode, cutting a long recording at pauses if `request` is free.

        Each string then has its own normalisation.
        """
        spans = [(0, len(waveform.samples))]
        frame = self.config.features.frame_samples
        if waveform.is_silent(frame):
            if 0 not in self.graphs.of_request(request).words.finals:
                raise NoAnswer("silent, but the length or grammar asks for words")
            spans = []
        elif request.is_free and waveform.duration > LONG_SECONDS and len(waveform.spans):
            spans = [span for span in speech_segments(waveform) if span[1] - span[0] >= frame]
        elif not request.is_free and waveform.duration > 1.5 * LONG_SECONDS:
            _log.warning(
                "over half a minute is decoded as one string; --split would cut it at pauses"
            )
        for start, end in spans:
            yield self._piece(waveform, start, end, self._longest_word)

    def _piece(self, waveform: Waveform, start: int, end: int, longest_word: int) -> _Piece:
        features = self.front_end.extract(waveform.samples[start:end])
        frames = len(features.values)
        # Where states follow duration, a clipped word can be shorter than its own model.
        if getattr(self.config.model, "states", longest_word) <= frames < longest_word:
            features = features.take(np.arange(longest_word) * frames // longest_word)
        return _Piece(features, frames, start)

    def _result(self, found: Decoding, waveform: Waveform, piece: _Piece) -> Result:
        def in_seconds(spans: Array) -> Array:
            frames = spans * piece.frames // len(piece.features.values)  # which may be stretched
            ranges = piece.first_sample + self.front_end.extractor.frame_starts(frames)
            return waveform.original_times(ranges)

        timeline = Timeline(in_seconds, waveform.duration, self._cuts(waveform, piece))
        result = self.results.make(found, timeline)
        # A model with no filler cannot tell talk from a hard answer, and the study scores its best.
        return rejected(result) if result.holds_no_answer and self.topology.has_other else result

    def _cuts(self, waveform: Waveform, piece: _Piece) -> list[int]:
        hop = self.config.features.hop_samples
        frames = ((at - piece.first_sample) // hop for at in waveform.cuts)
        return [frame for frame in frames if 0 < frame < piece.frames]

    def _tokens(self, transcript: str | Sequence[str]) -> tuple[str, ...]:
        """Parse a transcript into words and numerals, and check that the model can say them."""
        if not isinstance(transcript, Iterable):
            raise ConfigError(f"a transcript is text, so put {transcript} in quotes")
        text = transcript if isinstance(transcript, str) else " ".join(transcript)
        words = self.vocabulary.spell(tokens := parse_words(text, "the transcript"))
        if unknown := [word for word in words if word not in self.topology.index]:
            raise DataError(f"the model has no word '{unknown[0]}'; correct the transcript")
        if len(words) > limits.STRING_WORDS:
            raise DataError(f"the transcript is over the limit of {limits.STRING_WORDS} words")
        return tokens
