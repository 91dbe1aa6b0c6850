"""A recogniser of connected words, made of HMMs."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from asr.audio.pauses import LONG_SECONDS
from asr.audio.silence import Waveform
from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.corpus.words import parse_words
from asr.features.front_end import FrontEnd
from asr.grammar.answer_types import type_names
from asr.grammar.symbols import split_symbols
from asr.grammar.transcripts import has_numerals, spoken_forms, symbols_in
from asr.hmm.acoustic_model import AcousticModel
from asr.recognizer.base import Audio, History, Recognizer, SpeakerFit
from asr.recognizer.config import RecognizerConfig
from asr.recognizer.decoding.decoder import Decoder, Decoding
from asr.recognizer.decoding.graphs import SearchGraphs
from asr.recognizer.decoding.penalties import Penalties
from asr.recognizer.decoding.results import ResultMaker
from asr.recognizer.decoding.scorer import StateScorer
from asr.recognizer.parameters import HmmParameters
from asr.recognizer.pieces import Piece, PieceMaker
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
        self.topology = parameters.acoustic.topology
        self.graphs = self._graphs_for(parameters)
        self._score_with(parameters)
        hop_seconds = self.scorer.hop_seconds
        self.results = ResultMaker(vocabulary, self.topology, parameters.calibration, hop_seconds)
        self.adapts_to_speakers = config.decode.adaptation_passes > 0
        self._pieces = self._piece_maker(vocabulary.usual_words)

    def _graphs_for(self, parameters: HmmParameters) -> SearchGraphs:
        return SearchGraphs(
            self.grammar,
            self.topology,
            parameters.language,
            self.config.decode,
            parameters.penalties,
        )

    def _score_with(self, parameters: HmmParameters) -> None:
        self.parameters = parameters
        # Such as "point", which is heard with no request too, and so took part in MSE.
        needed_by_types = self.grammar.type_words - self.grammar.optional_words
        self.scorer = StateScorer(
            parameters.acoustic,
            self.config.decode,
            parameters.penalties,
            hop_seconds=self.config.features.hop_ms / 1000,
            network_words=self.front_end.extractor.words,
            on_request=self.vocabulary.on_request - needed_by_types,
        )
        self.decoder = Decoder(self.scorer, self.graphs, parameters.calibration.posterior)

    def with_weights(self, acoustic: AcousticModel, penalties: Penalties) -> Self:
        """Return a copy after a step of training, which keeps the graphs that are still right."""
        parameters = replace(self.parameters, acoustic=acoustic, penalties=penalties)
        model = object.__new__(type(self))
        vars(model).update(vars(self))
        if penalties != self.parameters.penalties:
            model.graphs = self._graphs_for(parameters)
        model._score_with(parameters)
        return model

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
        # `hmms` may repeat Gaussians, so they are set against our own after the same round trip.
        own = {word: hmm for word, hmm in self.hmms().items() if word in hmms}
        unchanged = self.changed(acoustic=with_words(self.parameters.acoustic, own))
        if changed.parameters.is_close_to(unchanged.parameters):
            return self
        return changed.changed(calibrated=False)

    def describe(self) -> dict[str, str]:
        lines = super().describe()
        if self.vocabulary.rules:
            lines["number rules"] = f"a transducer of {len(self.grammar.transducer.arcs)} states"
        if self.vocabulary.types:
            lines["types"] = " ".join(type_names(self.vocabulary.types))
        topology = self.topology
        gaussians = len(self.parameters.acoustic.mixtures.weights)
        lines["size"] = (
            f"{topology.model_count} HMMs, {topology.state_count} states, {gaussians} Gaussians"
        )
        stages = [record.get("stage") for record in self.history]
        lines["training"] = f"{stages.count('MLE')} MLE passes, {stages.count('MSE')} MSE epochs"
        lines["confidence"] = "calibrated on held-out data"
        if not self.parameters.calibrated:
            lines["confidence"] = (
                "not calibrated for this model (train it with decode.calibrate=true)"
            )
        return lines

    def check(self, request: Request) -> None:
        self.graphs.of_request(request)

    def recognize(
        self, waveform: Waveform, request: Request, transform: Array | None = None
    ) -> Result:
        results = []
        try:
            for piece in self._pieces_of(waveform, request):
                features = transformed(piece.features, transform)
                scores = self.scorer.score(features, self.graphs.states_of(request))
                found = self.decoder.decode(scores, request)
                results.append(self._result(found, piece))
        except NoAnswer:
            if request.must_answer or not self.topology.has_other:
                raise
            return no_answer(waveform.duration)
        if not results:
            return silent_result(waveform.duration)
        return join_results(results, request.nbest, by_digits=bool(self.vocabulary.rules))

    def prepare(
        self, audio: Audio, widest: Request, transform: Array | None = None
    ) -> Callable[[Request], Result]:
        waveform, _ = self.read_audio(audio)
        if len(waveform.samples) < self.config.features.frame_samples:
            return lambda _: silent_result(waveform.duration)
        piece = self._pieces.whole(waveform)
        features = transformed(piece.features, transform)
        scores = self.scorer.score(features, self.graphs.states_of(widest))
        return lambda request: self._result(self.decoder.decode(scores, request), piece)

    def align(self, audio: Audio, transcript: str | Sequence[str]) -> Result:
        waveform, name = self.read_audio(audio)
        with naming(name):
            if not len(waveform.samples):
                raise DataError("silent, so there is nothing to align")
            tokens = self._tokens(transcript)
            spelt = self.vocabulary.spell(tokens)
            piece = self._piece_maker(spelt).whole(waveform)
            scores = self.scorer.score(piece.features)

            words = tuple(self.topology.index[word] for word in spelt)
            written: tuple[str, ...] = ()
            if has_numerals(tokens, self.grammar):
                words = self.decoder.choose_words(scores, spoken_forms(tokens, self.grammar))
                written = symbols_in(tokens, self.grammar)
            found = self.decoder.align(scores, words)
            as_written = [e for e in found.answers if split_symbols(e.form.answer) == written]
            answer = (as_written or found.answers)[0]
            return self._result(found._replace(answers=[answer]), piece)

    def words_said(self, utterance: Utterance) -> tuple[str, ...]:
        tokens = utterance.words or ()
        spelt = super().words_said(utterance)
        if has_numerals(tokens, self.grammar) and set(spelt).issubset(self.topology.index):
            with suppress(DataError):  # reported when its features are computed
                return tuple(self.align(utterance, tokens).text.split())
        return spelt

    def fit_speaker(self, heard: Iterable[tuple[int, Waveform, Request]]) -> SpeakerFit:
        taken = list(self._adaptation_pieces(heard))
        asked = [(piece.features, request) for _, request, piece in taken]
        mixtures = self.parameters.acoustic.mixtures
        transform, settled = fit_transform(self.decoder, mixtures, self.config.decode, asked)
        results = {}
        for place, found in settled.items():
            number, request, piece = taken[place]
            is_whole = piece.timeline.duration <= LONG_SECONDS
            if is_whole and request.nbest == 1:
                results[number] = self._result(found, piece)
        return SpeakerFit(transform, results)

    def as_one_piece(self, audio: Audio) -> Piece:
        """Read a recording and compute its features, without cutting it at pauses."""
        waveform, _ = self.read_audio(audio)
        return self._pieces.whole(waveform)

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

    def _piece_maker(self, words: Iterable[str]) -> PieceMaker:
        """Make the extractor of pieces that are long enough for any of `words`."""
        sizes = [self.topology.word_states[self.topology.index[word]] for word in words]
        return PieceMaker(self.front_end, self.config.hmm.states, max(sizes, default=0))

    def _pieces_of(self, waveform: Waveform, request: Request) -> Iterator[Piece]:
        """Yield the pieces to search. A silent recording has none."""
        if not waveform.is_silent(self.config.features.frame_samples):
            for start, end in self._pieces.spans(waveform, request):
                yield self._pieces.between(waveform, start, end)
        elif not self.graphs.of_request(request).words.accepts_empty:
            raise NoAnswer("silent, but the length or grammar asks for words")

    def _adaptation_pieces(
        self, heard: Iterable[tuple[int, Waveform, Request]]
    ) -> Iterator[tuple[int, Request, Piece]]:
        """Yield the pieces of a speaker's numbered recordings, until there are frames enough."""
        frames = 0
        for number, waveform, request in heard:
            with suppress(DataError):  # reported when the utterance is decoded
                for piece in self._pieces_of(waveform, request):
                    yield number, request, piece
                    frames += len(piece.features.values)
                    if frames >= _ADAPTATION_FRAMES:
                        return

    def _result(self, found: Decoding, piece: Piece) -> Result:
        result = self.results.make(found, piece.timeline)
        # A model with no filler cannot tell talk from a hard answer, and the study scores its best.
        if result.holds_no_answer and self.topology.has_other:
            return rejected(result)
        return result

    def _tokens(self, transcript: str | Sequence[str]) -> tuple[str, ...]:
        """Parse a transcript into words and numerals, and check that the model can say them."""
        if not isinstance(transcript, Iterable):
            raise ConfigError(f"a transcript is text, so put {transcript} in quotes")
        text = transcript if isinstance(transcript, str) else " ".join(transcript)
        tokens = parse_words(text, "the transcript")
        words = self.vocabulary.spell(tokens)
        unknown = [word for word in words if word not in self.topology.index]
        if unknown:
            raise DataError(f"the model has no word '{unknown[0]}'; correct the transcript")
        if len(words) > limits.STRING_WORDS:
            raise DataError(f"the transcript is over the limit of {limits.STRING_WORDS} words")
        return tokens
