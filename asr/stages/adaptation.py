"""Fitting a trained recogniser to a user's own recordings."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from asr.corpus.utterance import Utterance
from asr.hmm.acoustic_model import AcousticModel
from asr.parallel.blas import single_threaded_blas
from asr.parallel.workers import SERIAL
from asr.recognizer.base import Recognizer
from asr.stages.examples import (
    note_numerals,
    transcribed_corpus,
    warn_of_transcripts,
    with_words_said,
)
from asr.stages.features import FeatureStage
from asr.storage.cache import StageCache
from asr.storage.scratch import temporary_folder
from asr.support.errors import DataError
from asr.training.adaptation import adapt_means
from asr.training.config import AugmentConfig


def adapt_recognizer(
    recognizer: Recognizer, corpus: Iterable[Utterance] | str | Path
) -> Recognizer:
    """A recogniser whose means have moved toward the transcribed `corpus`."""
    return recognizer.adapted(partial(_move_means, recognizer, corpus))


def _move_means(
    recognizer: Recognizer, corpus: Iterable[Utterance] | str | Path, acoustic: AcousticModel
) -> AcousticModel:
    utterances, vocabulary = transcribed_corpus(corpus), recognizer.vocabulary
    for each in utterances:
        unknown = [
            word for word in vocabulary.spell(each.words or ()) if word not in vocabulary.words
        ]
        if unknown:
            raise DataError(
                f"'{each.id}': the model has no word '{unknown[0]}'; correct the transcript, or "
                "train a new model"
            )
    with temporary_folder() as folder, single_threaded_blas():
        utterances = with_words_said(utterances, recognizer, SERIAL)
        note_numerals(utterances, vocabulary)
        plain, cache = recognizer.front_end.with_projection(None), StageCache(Path(folder))
        features = FeatureStage(utterances, plain, AugmentConfig(), 0, cache, SERIAL)
        data = features.training_set(vocabulary, acoustic.topology)
        if not data.examples:
            raise DataError("every recording is too short for its transcript; check the data")
        data = replace(data, front_end=recognizer.front_end)
        adapted = adapt_means(acoustic, data)
        warn_of_transcripts(data, adapted)
        return adapted
