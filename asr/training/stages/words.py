"""Deciding which words a model is to have, and refusing now what would fail after training."""

import logging
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from asr.corpus.vocabulary import Vocabulary, find_vocabulary
from asr.grammar.grammar import checked_grammar
from asr.hmm.topology import Topology
from asr.search.graph import LanguageWeights, compile_graph
from asr.support import limits
from asr.support.errors import ConfigError
from asr.training.config import TrainingConfig
from asr.training.data.examples import note_numerals
from asr.training.stages.job import TrainingJob
from asr.training.stages.mse import check_competitor_graph

_log = logging.getLogger(__name__)


class PlannedWords(NamedTuple):
    """A model's words, and the whole-word topology that its training starts from."""

    vocabulary: Vocabulary
    topology: Topology


def plan_words(job: TrainingJob) -> PlannedWords:
    """Find the vocabulary in the transcripts. Any other word in them makes a state of filler."""
    config = job.config
    given = [each.words or () for each in job.training]
    vocabulary = find_vocabulary(given, config.model)
    transcripts = [vocabulary.spell(each) for each in given]
    _check_sizes(config, len(vocabulary.words), max(map(len, transcripts)))

    said = {word for transcript in transcripts for word in transcript}
    has_other = not said.issubset(vocabulary.words)
    word_states = (config.hmm.states,) * len(vocabulary.words)
    topology = Topology(vocabulary.words, word_states, has_other=has_other)
    if vocabulary.rules:
        _check_rules(config, vocabulary, topology)
    note_numerals(job.training, vocabulary)
    return PlannedWords(vocabulary, topology)


def _check_sizes(config: TrainingConfig, words: int, longest: int) -> None:
    has_contexts = config.hmm.context_states > 0
    if has_contexts and words > limits.CONTEXT_WORDS:
        raise ConfigError(
            f"model.context_states: {words} words are over the limit of "
            f"{limits.CONTEXT_WORDS} for head-body-tail models; set it to 0"
        )
    if config.decode.language_model == "bigram" and words > limits.BIGRAM_WORDS:
        raise ConfigError(
            f"decode.language_model: {words} words are over the limit of "
            f"{limits.BIGRAM_WORDS} for a bigram; use unigram"
        )
    check_competitor_graph(config, words, longest, has_contexts)


def _check_rules(config: TrainingConfig, vocabulary: Vocabulary, topology: Topology) -> None:
    """Refuse number rules with which the trained model could not decode."""
    grammar = checked_grammar(vocabulary)
    if all(arc.word in vocabulary.numerals for arc in grammar.transducer.all_arcs()):
        _log.warning("model.number_rules: no phrase can be said with the transcripts' words")
    columns = len(vocabulary.words) + 1
    rows = columns if config.decode.language_model == "bigram" else 1
    final_topology = replace(topology, context_states=config.hmm.context_states)
    compile_graph(grammar.word_graph(), final_topology, LanguageWeights(np.zeros((rows, columns))))
