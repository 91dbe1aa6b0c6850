"""The stage that gives a trained model the words of its `lexicon` which nobody recorded."""

from asr.features.front_end import FrontEnd
from asr.grammar.lexicon.config import LexiconConfig
from asr.grammar.lexicon.lexicon import make_lexicon
from asr.recognizer.building.words import add_words, open_phones
from asr.recognizer.connected import HmmRecognizer
from asr.support.errors import ConfigError
from asr.support.storage.cache import digest
from asr.training.stages.cached_model import content_key
from asr.training.stages.features import front_end_key


class UnrecordedWords:
    """The words of a `lexicon` section, to be built from phone models and added to a model.

    It is made before any training, so that a wrong section is refused at once.
    """

    def __init__(self, section: LexiconConfig, front_end: FrontEnd) -> None:
        self._source = open_phones(section.phones)
        self._lexicon = make_lexicon(section)
        if not _is_within(front_end, self._source.front_end):
            raise ConfigError(
                "lexicon: the phone models have another front end; give this system the features "
                "of the system phones, or name others in lexicon.phones"
            )
        self.key = digest(content_key(self._source), self._lexicon.key, section.penalty)

    def added_to(self, model: HmmRecognizer) -> HmmRecognizer:
        """Return `model` with the lexicon's unrecorded words added."""
        return add_words(model, self._source, self._lexicon)


def _is_within(own: FrontEnd, wider: FrontEnd) -> bool:
    """Return whether `own`'s features before LDA are `wider`'s, or its last layer's alone."""
    layers = wider.config.earlier_layers
    config = own.config.model_copy(update={"earlier_layers": own.config.earlier_layers or layers})
    keys = (front_end_key(each) for each in (FrontEnd(config, None, own.extractor), wider))
    return len(set(map(digest, keys))) == 1
