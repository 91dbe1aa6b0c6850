"""Fitting a trained model to a user's own recordings."""

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.features.front_end import FrontEnd
from asr.hmm.acoustic_model import AcousticModel
from asr.recognizer.examples import make_examples, transcribed_corpus
from asr.recognizer.feature_stage import FeatureStage
from asr.support.cache import StageCache
from asr.support.errors import DataError
from asr.support.workers import SERIAL, single_threaded_blas
from asr.training.adaptation import adapt_means
from asr.training.config import AugmentConfig
from asr.training.training_set import TrainingSet


def adapted_acoustic_model(
    corpus: Iterable[Utterance] | str | Path,
    acoustic: AcousticModel,
    lexicon: Vocabulary,
    front_end: FrontEnd,
) -> AcousticModel:
    """`acoustic`, with its means moved toward the transcribed `corpus`."""
    utterances = transcribed_corpus(corpus)
    for each in utterances:
        if unknown := [
            word for word in lexicon.spell(each.words or ()) if word not in lexicon.words
        ]:
            raise DataError(
                f"'{each.id}': the model has no word '{unknown[0]}'; correct the transcript, or "
                "train a new model"
            )
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder, single_threaded_blas():
        plain, cache = front_end.with_projection(None), StageCache(Path(folder))
        features = FeatureStage(utterances, plain, AugmentConfig(), 0, cache, SERIAL)
        store = features.store(few=True)
        examples = make_examples(features.items, store.lengths, lexicon, acoustic.topology)
        if not examples:
            raise DataError("every recording is too short for its transcript; check the data")
        return adapt_means(acoustic, TrainingSet(store, examples, front_end))
