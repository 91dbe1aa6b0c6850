"""The stages of training a system of HMMs: features, MLE, each MSE epoch, and calibration."""

import functools
import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import find_vocabulary
from asr.features.extractor import Extractor
from asr.features.front_end import FrontEnd
from asr.grammar.grammar import checked_grammar
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.config import HmmConfig
from asr.hmm.topology import Topology
from asr.pretraining.phones.borrowing import UnrecordedWords
from asr.recognizer.confidence import Calibration, usual_calibration
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.parameters import HmmParameters
from asr.search.graph import LanguageWeights, compile_graph
from asr.support import limits
from asr.support.errors import ConfigError, DataError
from asr.support.parallel.workers import Workers
from asr.support.progress import named
from asr.support.storage.cache import StageCache, code_digest, digest
from asr.support.wording import name_some
from asr.system.config import SystemConfig, system_of
from asr.system.models import model_path, open_recognizer
from asr.training.calibration.fitting import calibrate, hold_out
from asr.training.data.examples import (
    make_examples,
    note_numerals,
    require_transcripts,
    warn_of_transcripts,
)
from asr.training.data.suspect_transcripts import suspect_speakers
from asr.training.data.training_set import TrainingSet
from asr.training.language_model import word_log_probabilities
from asr.training.mle.trainer import MleTrainer
from asr.training.stages.cached_model import TRAINING_CODE, cached_model
from asr.training.stages.features import FeatureStage
from asr.training.stages.mse import check_competitor_graph, train_mse

_log = logging.getLogger(__name__)


class HmmTraining:
    """The cached training of an HMM system on one corpus.

    A stage's key covers the data, the code and the settings up to that stage, and no others.
    """

    def __init__(
        self,
        utterances: Sequence[Utterance],
        config: SystemConfig,
        cache: StageCache,
        workers: Workers,
        validation: Sequence[Utterance] = (),
    ) -> None:
        assert isinstance(config.model, HmmConfig)
        self.config = config
        self.shape = config.model
        self.cache = cache
        self.utterances = utterances
        self.validation = validation
        self.vocabulary = find_vocabulary([each.words or () for each in utterances], config.model)
        words = self.vocabulary.words
        transcripts = [self.vocabulary.spell(each.words or ()) for each in utterances]
        self._check_sizes(len(words), max(map(len, transcripts)))
        has_other = not set(words).issuperset(word for said in transcripts for word in said)
        self.topology = Topology(words, (self.shape.states,) * len(words), has_other=has_other)
        self._check_rules()
        note_numerals(utterances, self.vocabulary)
        front_end = FrontEnd(config.features, extractor=self._pretrained(workers))
        front_end.check_lda()
        self.unrecorded = config.lexicon and UnrecordedWords(config.lexicon, front_end)
        self.scenes = None
        if config.scenes:
            from asr.pretraining.scenes.stage import SceneStage  # which imports much of SciPy

            corpus = utterances, validation, self.vocabulary
            self.scenes = SceneStage(*corpus, front_end, config.scenes, config.seed, cache, workers)
            self.key, self.data = self.scenes.key, self.scenes.training_set()
        else:
            features = FeatureStage(
                utterances, front_end, config.augment, config.seed, cache, workers
            )
            self.key, self.data = features.key, self._usable_data(features)

    def stages(self) -> dict[str, HmmRecognizer]:
        """Train or load the MLE model, and any MSE model that starts from it, by stage name."""
        stages = self._train(self.data)
        if self.config.decode.calibrate:
            stages = self._calibrated(stages)
        return stages

    def _pretrained(self, workers: Workers) -> Extractor[Any] | None:
        config = self.config
        if config.pretraining is None:
            return None
        from asr.features.network.extractor import NetworkExtractor
        from asr.pretraining.network.stage import pretrain  # which imports much of SciPy

        require_transcripts([*self.utterances, *self.validation], workers)
        name = config.pretraining.teacher
        teacher = open_recognizer(model_path(name)).front_end if name else None
        corpus = self.utterances, self.validation, self.vocabulary
        network = pretrain(*corpus, config.pretraining, teacher, config.seed, self.cache, workers)
        return NetworkExtractor(config.features, network)

    def _check_sizes(self, words: int, longest: int) -> None:
        """Refuse a vocabulary that is too large for the config now, and not after MLE."""
        config = self.config
        contexts = self.shape.context_states
        bigram = config.decode.language_model == "bigram"
        if contexts and words > limits.CONTEXT_WORDS:
            raise ConfigError(
                f"model.context_states: {words} words are over the limit of "
                f"{limits.CONTEXT_WORDS} for head-body-tail models; set it to 0"
            )
        if bigram and words > limits.BIGRAM_WORDS:
            raise ConfigError(
                f"decode.language_model: {words} words are over the limit of "
                f"{limits.BIGRAM_WORDS} for a bigram; use unigram"
            )
        check_competitor_graph(config, words, longest, contexts > 0)

    def _check_rules(self) -> None:
        """Refuse number rules with which the trained model could not decode."""
        if not self.vocabulary.rules:
            return
        grammar = checked_grammar(self.vocabulary)
        words = len(self.vocabulary.words)
        if all(arc.word in self.vocabulary.numerals for arc in grammar.transducer.all_arcs()):
            _log.warning("model.number_rules: no phrase can be said with the transcripts' words")
        rows = words + 1 if self.config.decode.language_model == "bigram" else 1
        topology = replace(self.topology, context_states=self.shape.context_states)
        compile_graph(grammar.word_graph(), topology, LanguageWeights(np.zeros((rows, words + 1))))

    def _train(self, data: TrainingSet) -> dict[str, HmmRecognizer]:
        config = self.config
        transcripts = [(each.item, each.words) for each in data.examples]
        key = digest(
            self.key,
            code_digest(*TRAINING_CODE),
            transcripts,
            [self.vocabulary.words, list(self.vocabulary.numerals.items())],
            [config.features, config.model, config.mle],
        )
        mle = cached_model(self.cache, "mle", key, config, lambda: self._train_mle(data))
        strings = {example.id: example.string for example in data.examples}.values()
        size = len(self.vocabulary.words)
        kind = config.decode.language_model
        language = word_log_probabilities(strings, size, kind)
        stages = {"MLE": mle.changed(language=language)}
        if config.mse.epochs:
            stages["MSE"] = train_mse(stages["MLE"], data, self.cache, key)
        if self.unrecorded:
            return {name: self.unrecorded.added_to(model) for name, model in stages.items()}
        return stages

    def _usable_data(self, features: FeatureStage) -> TrainingSet:
        store = features.store(self.vocabulary.words)
        examples = make_examples(features.items, store.lengths, self.vocabulary, self.topology)
        heard = {word for example in examples for word in example.words}
        if unheard := [word for n, word in enumerate(self.vocabulary.words) if n not in heard]:
            raise DataError(
                f"no usable recording has {name_some(unheard)}: all are silent or too short; "
                "see 'asr check', and record more or lower model.states"
            )
        return TrainingSet(store, examples, features.front_end, features.workers)

    def _train_mle(self, data: TrainingSet) -> HmmRecognizer:
        config = self.config
        trainer = (self.scenes.trainer if self.scenes else MleTrainer)(data, self.shape, config.mle)
        acoustic = trainer.train(self.topology)
        if data is self.data and not self.scenes:
            self._warn_of_labels(trainer.data, acoustic)
        language = np.zeros((1, len(self.vocabulary.words) + 1))
        parameters = HmmParameters(acoustic, language, usual_calibration(acoustic.topology))
        return HmmRecognizer(
            config, self.vocabulary, trainer.data.front_end, trainer.history, parameters
        )

    def _warn_of_labels(self, data: TrainingSet, acoustic: AcousticModel) -> None:
        warn_of_transcripts(data, acoustic)
        speakers = {each.id: each.speaker for each in self.utterances}
        for name, (share, usual) in suspect_speakers(data, acoustic, speakers).items():
            fit = f"{share:.0%} of their words are not heard, against {usual:.0%} of the others'"
            cause = "usually their labels are shifted by a row, or belong to other recordings"
            _log.warning(named(f"speaker '{name}' fits far worse than the rest: {fit}; {cause}"))

    def _calibrated(self, stages: dict[str, HmmRecognizer]) -> dict[str, HmmRecognizer]:
        """Calibrate each stage's confidence on the validation part.

        A corpus without one is trained on again, without some of its speakers. Scenes cannot be
        split so, since they mix the speakers.
        """
        config = self.config
        held_out = self.validation
        kept = None
        if not (held_out or self.scenes):
            kept, held_out = hold_out(self.data.examples, self.utterances, config.seed)
        if not held_out:
            _log.warning("too little data to hold any out, so confidence is not calibrated")
            return stages

        @functools.cache
        def fitted() -> dict[str, Calibration]:
            tested = stages if kept is None else self._train(self.data.subset(kept))
            fits = calibrate(list(tested.values()), held_out, config.seed, self.data.workers)
            return dict(zip(tested, fits, strict=True))

        def with_fit(name: str) -> HmmRecognizer:
            return stages[name].changed(calibration=fitted()[name], calibrated=True)

        heard = [(each.audio.fingerprint(), each.words, each.speaker) for each in held_out]
        decode = config.decode.without_test_keys()
        settings = [config.features, config.model, config.mle, config.mse, decode, config.seed]
        said = [each.words for each in self.utterances]
        unrecorded = self.unrecorded and self.unrecorded.key
        key = digest(self.key, code_digest(*TRAINING_CODE), said, heard, settings, unrecorded)
        return {
            name: cached_model(
                self.cache,
                "calibration",
                digest(key, name),
                system_of(stages[name]),
                functools.partial(with_fit, name),
            )
            for name in stages
        }
