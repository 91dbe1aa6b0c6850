"""Building a recogniser from phone models and a lexicon, or adding a lexicon's words to one."""

import hashlib
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np

from asr.corpus.vocabulary import Vocabulary, make_vocabulary
from asr.features.front_end import FrontEnd
from asr.grammar.grammar import checked_grammar
from asr.grammar.lexicon.config import LexiconConfig
from asr.grammar.lexicon.lexicon import Lexicon, make_lexicon
from asr.grammar.lexicon.tables import FOLDER
from asr.grammar.lexicon.word_sets import SETS
from asr.hmm.acoustic_model import AcousticModel
from asr.recognizer.base import Recognizer
from asr.recognizer.building.word_models import with_words_borrowed, with_words_made
from asr.recognizer.connected import HmmRecognizer
from asr.support.arrays import Array
from asr.support.errors import ConfigError
from asr.support.shipped import PHONE_MODELS
from asr.support.storage.cache import StageCache, code_digest, digest
from asr.system.config import SystemConfig, system_of
from asr.system.models import open_recognizer, save_recognizer

_BUILDING_CODE = ("corpus", "grammar", "lexicon", "simulation", "system")
_NO_WORDS = dict.fromkeys(["vocabulary", "numerals", "written", "number_rules"]) | {
    "on_request": ()
}


def build_recognizer(config: LexiconConfig) -> tuple[HmmRecognizer, Lexicon]:
    """Build a recogniser of the words in `config` from phone models. Returns the lexicon too."""
    lexicon = make_lexicon(config)
    return from_phones(open_phones(config.phones), config, lexicon), lexicon


def built_once(config: LexiconConfig, cache: StageCache) -> Recognizer:
    """Build a recogniser from phone models, or load it from the cache.

    Only those of built-in word sets are cached. A user's file is read anew.
    """
    if not set(config.words) <= SETS.keys():
        return build_recognizer(config)[0]

    def build(folder: Path) -> None:
        save_recognizer(build_recognizer(config)[0], folder / "model.asr")

    data = [PHONE_MODELS, *sorted(FOLDER.glob("*")), *sorted(FOLDER.parent.glob("numbers/*"))]
    contents = hashlib.sha256(b"".join(path.read_bytes() for path in data)).hexdigest()
    key = digest(config, contents, code_digest(*_BUILDING_CODE))
    return open_recognizer(cache.get("built", key, build) / "model.asr")


def open_phones(path: Path | None) -> HmmRecognizer:
    """Load a model file that holds phone models, by default the shipped one.

    It is a recogniser of some words too.
    """
    source = open_recognizer((path or PHONE_MODELS).expanduser())
    if not (isinstance(source, HmmRecognizer) and source.parameters.phones):
        raise ConfigError(f"{path}: it has no phone models; train one with the system phones")
    return source


def from_phones(source: HmmRecognizer, section: LexiconConfig, lexicon: Lexicon) -> HmmRecognizer:
    """Build a recogniser of a lexicon from the phones, filler and calibration of `source`."""
    config = system_of(source)
    changes = {"model": config.model.model_copy(update=_NO_WORDS), "lexicon": section}
    config = with_lexicon(config.model_copy(update=changes), lexicon)
    acoustic = _acoustic_from_phones(source, lexicon, lexicon.pronunciations)
    language = np.zeros((1, len(acoustic.topology.words) + 1))
    parameters = replace(source.parameters, acoustic=acoustic, language=language, phones=None)
    vocabulary = _vocabulary(acoustic, _numerals(lexicon), config)
    return HmmRecognizer(config, vocabulary, source.front_end, source.history, parameters)


def add_words(model: HmmRecognizer, source: HmmRecognizer, lexicon: Lexicon) -> HmmRecognizer:
    """Return `model` with the lexicon's words that it lacks added, from the phones of `source`.

    Before LDA, its features must be the last of the source's. The new model has both projections.
    """
    own = model.vocabulary
    config = with_lexicon(system_of(model), lexicon)
    assert config.lexicon
    if not (lacking := lexicon.pronunciations.keys() - own.words):
        return model
    acoustic = with_words_borrowed(
        model.parameters.acoustic, _acoustic_from_phones(source, lexicon, lacking)
    )
    numerals = {word: form for word, form in _numerals(lexicon).items() if word not in own.numerals}
    vocabulary = _vocabulary(acoustic, own.numerals | numerals, config)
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


def with_lexicon(config: SystemConfig, lexicon: Lexicon) -> SystemConfig:
    """Merge a lexicon's written forms, number rules and on-request words into `config.model`.

    The config's own forms and rules take precedence.
    """
    model = dict(config.model)
    numerals = _numerals(lexicon)
    written = {word: form for word, form in lexicon.written.items() if word not in numerals}
    changes = {
        "written": (written | (model["written"] or {})) or None,
        "number_rules": model["number_rules"] or lexicon.rules,
        "on_request": tuple(sorted(lexicon.on_request.union(model["on_request"]))),
    }
    return config.model_copy(update={"model": config.model.model_validate(model | changes)})


def _acoustic_from_phones(
    source: HmmRecognizer, lexicon: Lexicon, words: Collection[str]
) -> AcousticModel:
    phones = source.parameters.phones
    project = source.front_end.project
    assert phones
    means = {
        word: [project(phones.means(each)).astype(float) for each in lexicon.pronunciations[word]]
        for word in words
    }
    return with_words_made(source.parameters.acoustic, means)


def _projection(front_end: FrontEnd) -> Array:
    given = front_end.projection
    return np.eye(front_end.dimensions()) if given is None else given


def _vocabulary(
    acoustic: AcousticModel, numerals: dict[str, str], config: SystemConfig
) -> Vocabulary:
    vocabulary = make_vocabulary(acoustic.topology.words, numerals, config.model)
    return checked_grammar(vocabulary).vocabulary


def _numerals(lexicon: Lexicon) -> dict[str, str]:
    """Map each word that is written as a single digit to that digit.

    On-request words are left out, or transcripts could be spelt with them.
    """
    return {
        word: form
        for word, form in lexicon.written.items()
        if len(form) == 1 and form.isdecimal() and word not in lexicon.on_request
    }
