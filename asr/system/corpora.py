"""Loading any corpus that a user can name, the synthetic callers of the shipped models included."""

import functools
from pathlib import Path

from asr.corpus.config import CorpusConfig
from asr.corpus.named import loading
from asr.corpus.utterance import Utterance
from asr.pretraining.voices.corpora import plan_callers
from asr.support.parallel.workers import SERIAL, Workers
from asr.support.storage.cache import StageCache
from asr.system.takes.cutting import cut_takes


def load_corpus(
    config: CorpusConfig, *, cache: StageCache, workers: Workers = SERIAL, cuts: Path | None = None
) -> list[Utterance]:
    """Load a config's utterances, then those of its `include`, each tagged with its corpus.

    `cuts` is the folder for the TextGrids of long takes, unless the config names one.
    """
    cutter = functools.partial(cut_takes, usual_folder=cuts, workers=workers)
    return loading.load_utterances(config, plan_callers, cutter, cache, workers)
