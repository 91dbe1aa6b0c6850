"""Fitting a trained model to a user's own recordings."""

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from asr.corpus.utterance import Utterance
from asr.corpus.vocabulary import Vocabulary
from asr.features.front_end import FrontEnd
from asr.features.store import FeatureStore
from asr.hmm.acoustic_model import AcousticModel
from asr.recognizer.examples import as_utterances, make_examples, require_sound
from asr.support.errors import DataError
from asr.support.workers import SERIAL, single_threaded_blas
from asr.training.adaptation import adapt_means
from asr.training.config import AugmentConfig
from asr.training.extraction import extract_items, plan_items
from asr.training.training_set import TrainingSet


def adapted_acoustic_model(
    corpus: Iterable[Utterance] | str | Path,
    acoustic: AcousticModel,
    lexicon: Vocabulary,
    front_end: FrontEnd,
) -> AcousticModel:
    """`acoustic`, with its means moved toward the transcribed `corpus`."""
    utterances = as_utterances(corpus)
    for each in utterances:
        if unknown := [
            word for word in lexicon.spell(each.words or ()) if word not in lexicon.words
        ]:
            raise DataError(
                f"'{each.id}': the model has no word '{unknown[0]}'; correct the transcript, or "
                "train a new model"
            )
    require_sound(utterances, SERIAL)
    plain = AugmentConfig()
    items = plan_items(utterances, plain)
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder, single_threaded_blas():
        extract_items(Path(folder), items, FrontEnd(front_end.config), plain, 0, SERIAL)
        store = FeatureStore(Path(folder))
        examples = make_examples(items, store.lengths, lexicon, acoustic.topology)
        if not examples:
            raise DataError("every recording is too short for its transcript; check the data")
        return adapt_means(acoustic, TrainingSet(store, examples, front_end))
