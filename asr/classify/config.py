"""The `model` section of each recogniser without HMMs, by its `kind`."""

from asr.corpus.vocabulary import VocabularyConfig

CLASSIFIER_CONFIGS: dict[str, type[VocabularyConfig]] = {}
