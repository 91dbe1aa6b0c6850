"""Loading any corpus that a user can name, the synthetic callers of the shipped models included."""

from asr.corpus.config import CorpusConfig
from asr.corpus.named import loading
from asr.corpus.utterance import Utterance
from asr.pretraining.voices.corpora import plan_callers
from asr.support.parallel.workers import SERIAL, Workers
from asr.support.storage.cache import StageCache


def load_corpus(
    config: CorpusConfig, *, cache: StageCache, workers: Workers = SERIAL
) -> list[Utterance]:
    """Load a config's utterances, then those of its `include`, each tagged with its corpus."""
    return loading.load_utterances(config, plan_callers, cache, workers)
