"""A recogniser of one word per recording, made of a classifier."""

import functools
from typing import Any, Self

import numpy as np

from asr.audio.silence import Waveform
from asr.corpus.vocabulary import Vocabulary
from asr.features.front_end import FrontEnd
from asr.grammar.constraints.constraint import expected_in
from asr.recognizer.base import Audio, History, Recognizer
from asr.recognizer.companions.bayes import BayesRule
from asr.recognizer.companions.classifier import Classifier, Stored, Token
from asr.recognizer.companions.confidence import log_posteriors
from asr.recognizer.companions.config import ClassifierConfig
from asr.recognizer.companions.deviation import DeviationModel
from asr.recognizer.companions.front_end import WordFrontEnd
from asr.recognizer.companions.template import Templates
from asr.recognizer.config import RecognizerConfig
from asr.recognizer.request import NoAnswer, Request
from asr.recognizer.result import Alternative, Result, Word, silent_result
from asr.support.arrays import Array
from asr.support.errors import ConfigError, naming

CLASSIFIERS: dict[str, type[Classifier]] = {
    "template": Templates,
    "bayes": BayesRule,
    "deviation": DeviationModel,
}
_REMEMBERED_REQUESTS = 16


class IsolatedWordRecognizer(Recognizer):
    """A recogniser that finds the one word in a recording, and classifies it.

    `scale` turns scores into posteriors. It is 0 where training could hold nothing out, and then
    every allowed word counts as equally likely.
    """

    front_end: WordFrontEnd
    classifier: Classifier

    def __init__(
        self,
        config: RecognizerConfig,
        vocabulary: Vocabulary,
        front_end: WordFrontEnd,
        classifier: Classifier,
        scale: float,
    ) -> None:
        super().__init__(config, vocabulary, front_end)
        self.classifier = classifier
        self.scale = scale
        self._choices = functools.lru_cache(_REMEMBERED_REQUESTS)(self._find_choices)

    def __reduce__(self) -> tuple[Any, ...]:
        parts = (self.config, self.vocabulary, self.front_end, self.classifier, self.scale)
        return IsolatedWordRecognizer, parts

    def describe(self) -> dict[str, str]:
        lines = super().describe()
        lines["size"] = self.classifier.summary()
        lines["confidence"] = "calibrated on held-out data"
        if not self.scale:
            lines["confidence"] = "unknown, since training had too few recordings to hold any out"
        return lines

    def token(self, audio: Audio) -> Token | None:
        waveform, name = self.read_audio(audio)
        if waveform.is_silent(self.config.features.frame_samples):
            return None
        with naming(name):
            token, _ = self.front_end.find(waveform.samples)
        return token

    def check(self, request: Request) -> None:
        self._choices(request)

    def _find_choices(self, request: Request) -> tuple[Array, bool]:
        """Return the numbers of the words that `request` allows alone, and if it allows silence."""
        fewest, most = request.length or (0, 1)
        limit = f"a '{self.config.model.kind}' model hears one word per recording"
        if expected_in(request.conditions):
            raise ConfigError(f"{limit}, and has no types of answer; use english-numbers for those")
        if not fewest <= 1 <= most:
            asked = fewest if fewest == most else f"{fewest} to {most}"
            raise ConfigError(f"{limit}, not {asked}; use an HMM system for strings of words")
        constraint = self.grammar.constraint(None, request.conditions)
        words = []
        for number, word in enumerate(self.vocabulary.words):
            is_listed = request.words is None or word in request.words
            if is_listed and self.grammar.read([word], (), constraint):
                words.append(number)
        if not words:
            raise ConfigError(f"{limit}, and the grammar allows no single word; use an HMM system")
        may_be_empty = fewest == 0 and constraint.accepts(constraint.start)
        return np.array(words), may_be_empty

    def recognize(
        self, waveform: Waveform, request: Request, transform: Array | None = None
    ) -> Result:
        words, may_be_empty = self._choices(request)
        if waveform.is_silent(self.config.features.frame_samples):
            if not may_be_empty:
                raise NoAnswer("silent, but the length or grammar asks for a word")
            return silent_result(waveform.duration)
        token, span = self.front_end.find(waveform.samples)
        scores = self.classifier.classify(token)[words]
        ranking = np.argsort(-scores, kind="stable")[: request.nbest]
        names = [self.vocabulary.words[words[n]] for n in ranking]
        constraint = self.grammar.constraint(None, request.conditions)
        written = [self.grammar.read([name], (), constraint)[0] for name in names]
        nbest = tuple(
            Alternative(name, float(scores[n]), form.answer)
            for name, n, form in zip(names, ranking, written, strict=True)
        )
        confidence = float(np.exp(log_posteriors(scores, self.scale).max()))
        start, end = waveform.original_times(np.array([span]))[0].tolist()
        word = Word(nbest[0].text, start, end, confidence, written[0].forms[0])
        return Result((word,), confidence, nbest[0].score, waveform.duration, nbest)

    def to_arrays(self) -> dict[str, Array]:
        return self.classifier.to_arrays() | {"confidence_scale": np.array(self.scale)}

    @classmethod
    def from_arrays(
        cls,
        config: RecognizerConfig,
        vocabulary: Vocabulary,
        front_end: FrontEnd,
        history: History,
        arrays: dict[str, Array],
    ) -> Self:
        assert isinstance(config.model, ClassifierConfig)
        try:
            finder = WordFrontEnd(
                config.features, config.model, front_end.projection, front_end.extractor
            )
        except ConfigError as error:
            raise ValueError(str(error)) from None
        projection = front_end.projection
        is_matrix = projection is not None and projection.ndim == 2
        fits = is_matrix if config.features.lda else projection is None
        if not fits:
            raise ValueError("its projection does not match its config")
        classifier = CLASSIFIERS[config.model.kind].from_arrays(
            arrays, config.model, len(vocabulary.words), front_end.dimensions()
        )
        scale = float(Stored((), least=0).take(arrays, "confidence_scale"))
        return cls(config, vocabulary, finder, classifier, scale)
