"""Building a recogniser from phone models and a lexicon."""

from dataclasses import replace

import numpy as np

from asr.corpus.vocabulary import Vocabulary, make_vocabulary
from asr.grammar.grammar import checked_grammar
from asr.grammar.lexicon.config import LexiconConfig
from asr.grammar.lexicon.lexicon import Lexicon
from asr.grammar.lexicon.word_models import with_words_made
from asr.hmm.acoustic_model import AcousticModel
from asr.recognizer.config import RecognizerConfig
from asr.recognizer.connected import HmmRecognizer

_WORD_KEYS = "vocabulary", "numerals", "written", "number_rules", "types", "spellings"
_NO_WORDS = dict.fromkeys(_WORD_KEYS) | {"on_request": ()}


def from_phones(source: HmmRecognizer, section: LexiconConfig, lexicon: Lexicon) -> HmmRecognizer:
    """Build a recogniser of a lexicon from the phones, filler and calibration of `source`."""
    config = source.config
    changes = {"model": config.model.model_copy(update=_NO_WORDS), "lexicon": section}
    config = with_lexicon(config.model_copy(update=changes), lexicon)
    acoustic = acoustic_from_phones(source, lexicon)
    language = np.zeros((1, len(acoustic.topology.words) + 1))
    parameters = replace(source.parameters, acoustic=acoustic, language=language, phones=None)
    vocabulary = vocabulary_of(acoustic, numerals_of(lexicon), config)
    return HmmRecognizer(config, vocabulary, source.front_end, source.history, parameters)


def with_lexicon(config: RecognizerConfig, lexicon: Lexicon) -> RecognizerConfig:
    """Merge a lexicon's written forms, rules, types and on-request words into `config.model`.

    The config's own forms and rules take precedence.
    """
    model = dict(config.model)
    numerals = numerals_of(lexicon)
    written = {word: form for word, form in lexicon.written.items() if word not in numerals}
    has_its_rules = not model["number_rules"]  # which its types are made of
    changes = {
        "written": (written | (model["written"] or {})) or None,
        "number_rules": model["number_rules"] or lexicon.rules,
        "types": model["types"] or (lexicon.types if has_its_rules else None),
        "on_request": tuple(sorted(lexicon.on_request.union(model["on_request"]))),
        "spellings": {**lexicon.spellings, **(model["spellings"] or {})} or None,
    }
    return config.model_copy(update={"model": config.model.model_validate(model | changes)})


def acoustic_from_phones(source: HmmRecognizer, lexicon: Lexicon) -> AcousticModel:
    """Make an acoustic model of a lexicon's words, with the pause and filler of `source`."""
    phones = source.parameters.phones
    assert phones
    table = source.front_end.project(phones.table.astype(np.float32))
    return with_words_made(source.parameters.acoustic, table, lexicon.pronunciations)


def vocabulary_of(
    acoustic: AcousticModel, numerals: dict[str, str], config: RecognizerConfig
) -> Vocabulary:
    """Make the vocabulary of a built model's words, and check that its rules compile."""
    vocabulary = make_vocabulary(acoustic.topology.words, numerals, config.model)
    return checked_grammar(vocabulary).vocabulary


def numerals_of(lexicon: Lexicon) -> dict[str, str]:
    """Map each word that is written as a single digit to that digit.

    On-request words are left out, or transcripts could be spelt with them.
    """
    return {
        word: form
        for word, form in lexicon.written.items()
        if len(form) == 1 and form.isdecimal() and word not in lexicon.on_request
    }
