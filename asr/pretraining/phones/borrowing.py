"""The stage that gives a trained model the words of its `lexicon` which nobody recorded."""

from dataclasses import replace

import numpy as np

from asr.features.front_end import FrontEnd
from asr.grammar.lexicon.config import LexiconConfig
from asr.grammar.lexicon.lexicon import Lexicon, make_lexicon
from asr.grammar.lexicon.word_models import with_words_borrowed
from asr.recognizer.building import (
    acoustic_from_phones,
    numerals_of,
    vocabulary_of,
    with_lexicon,
)
from asr.recognizer.connected import HmmRecognizer
from asr.support.arrays import Array
from asr.support.errors import ConfigError
from asr.support.storage.cache import digest
from asr.training.stages.features import front_end_key


class UnrecordedWords:
    """The words of a `lexicon` section, to be built from phone models and added to a model.

    It is made before any training, so that a wrong section is refused at once.
    """

    def __init__(self, section: LexiconConfig, source: HmmRecognizer, front_end: FrontEnd) -> None:
        self._source = source
        self._lexicon = make_lexicon(section)
        if not _is_within(front_end, self._source.front_end):
            raise ConfigError(
                "lexicon: the phone models have another front end; give this system the features "
                "of the system phones, or name others in lexicon.phones"
            )

    def added_to(self, model: HmmRecognizer) -> HmmRecognizer:
        """Return `model` with the lexicon's unrecorded words added."""
        return add_words(model, self._source, self._lexicon)


def _is_within(own: FrontEnd, wider: FrontEnd) -> bool:
    """Return whether `own`'s features before LDA are `wider`'s, or its last layer's alone."""
    layers = wider.config.earlier_layers
    config = own.config.model_copy(update={"earlier_layers": own.config.earlier_layers or layers})
    keys = (front_end_key(each) for each in (FrontEnd(config, None, own.extractor), wider))
    return len(set(map(digest, keys))) == 1


def add_words(model: HmmRecognizer, source: HmmRecognizer, lexicon: Lexicon) -> HmmRecognizer:
    """Return `model` with the lexicon's words that it lacks added, from the phones of `source`.

    Before LDA, its features must be the last of the source's. The new model has both projections.
    """
    own = model.vocabulary
    config = with_lexicon(model.config, lexicon)
    assert config.lexicon
    if not (lacking := lexicon.pronunciations.keys() - own.words):
        return model
    acoustic = with_words_borrowed(
        model.parameters.acoustic, acoustic_from_phones(source, lexicon, lacking)
    )
    numerals = {
        word: form for word, form in numerals_of(lexicon).items() if word not in own.numerals
    }
    vocabulary = vocabulary_of(acoustic, own.numerals | numerals, config)
    language = np.zeros((1, len(vocabulary.words) + 1))
    unasked = [acoustic.topology.index[word] for word in lacking - vocabulary.on_request]
    language[0, unasked] = -config.lexicon.penalty / (config.decode.language_weight or 1)
    narrow, wide = (_projection(each.front_end) for each in (model, source))
    projection = np.vstack([np.pad(narrow, ((0, 0), (wide.shape[1] - narrow.shape[1], 0))), wide])
    layers = {"earlier_layers": source.config.features.earlier_layers}
    config = config.model_copy(update={"features": config.features.model_copy(update=layers)})
    parameters = replace(model.parameters, acoustic=acoustic, language=language)
    front_end = FrontEnd(config.features, projection, source.front_end.extractor)
    return HmmRecognizer(config, vocabulary, front_end, model.history, parameters)


def _projection(front_end: FrontEnd) -> Array:
    given = front_end.projection
    return np.eye(front_end.dimensions()) if given is None else given
