"""Training a system that has a `lexicon`: words are built from phones, and moved by recordings.

Every word is a chain of phone states, in the phone models' space. One that the corpus has gets its
own offset in each state, by MLE and then MSE. The pause and the filler are trained beside them.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from asr.corpus.utterance import Utterance, speech_kind
from asr.corpus.vocabulary import Vocabulary
from asr.features.front_end import FrontEnd
from asr.grammar.grammar import Grammar
from asr.grammar.lexicon.lexicon import make_lexicon
from asr.hmm.topology import OTHER, PAUSE
from asr.pretraining.phones.rounding import with_rounded_gaussians
from asr.recognizer.building import acoustic_from_phones, numerals_of, vocabulary_of, with_lexicon
from asr.recognizer.config import DecodeConfig
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.decoding.penalties import NOTHING_LEARNED, Penalties, penalties_of
from asr.support.errors import ConfigError
from asr.support.storage.cache import code_digest, digest
from asr.training.data.training_set import TrainingSet
from asr.training.offsets import freedom_by_speakers, with_offsets
from asr.training.stages.features import front_end_key
from asr.training.stages.job import TRAINING_CODE, Stages, TrainingJob, content_key
from asr.training.stages.material import Material
from asr.training.stages.mse import train_mse


def build_start(
    job: TrainingJob, recorded: Vocabulary, source: HmmRecognizer, front_end: FrontEnd
) -> HmmRecognizer:
    """Build the lexicon's words and the `recorded` ones from the phones of `source`.

    The model has the front end of `source`, which must match the system's `front_end`.
    """
    section = job.config.lexicon
    assert section
    lexicon = make_lexicon(section, also=recorded.words)
    if not _is_within(front_end, source.front_end):
        raise ConfigError(
            "lexicon: the phone models have another front end; give this system the features "
            "of the system phones, or name others in lexicon.phones"
        )
    features = {"features": source.config.features}
    config = with_lexicon(job.config.model_copy(update=features), lexicon)
    acoustic = acoustic_from_phones(source, lexicon)
    vocabulary = vocabulary_of(acoustic, numerals_of(lexicon) | recorded.numerals, config)

    language = np.zeros((1, len(vocabulary.words) + 1))
    unrecorded = set(vocabulary.usual_words).difference(recorded.words)
    columns = [acoustic.topology.index[word] for word in unrecorded]
    language[0, columns] = -section.penalty / (config.decode.language_weight or 1)
    parameters = replace(
        source.parameters,
        acoustic=acoustic,
        language=language,
        calibrated=False,
        phones=None,
        penalties=_starting_penalties(source, config.decode),
    )
    return HmmRecognizer(config, vocabulary, source.front_end, [], parameters)


def with_typed_words(job: TrainingJob, recorded: Vocabulary, start: HmmRecognizer) -> Vocabulary:
    """Give a vocabulary the rules and types of `start`, and the corpus's words of those types.

    Scenes can then tell "may" in a date from "may" in talk.
    """
    said = {word for each in job.training for word in each.words or ()}
    built = start.vocabulary
    # The "a" of "a hundred" must not move the letter.
    typed = (start.grammar.type_words & said) - built.on_request
    words = sorted({*recorded.words, *typed})
    return replace(recorded, words=tuple(words), rules=built.rules, types=built.types)


def _is_within(own: FrontEnd, wider: FrontEnd) -> bool:
    """Return whether `own`'s features before LDA are `wider`'s, or its last layer's alone."""
    layers = wider.config.earlier_layers
    config = own.config.model_copy(update={"earlier_layers": own.config.earlier_layers or layers})
    keys = (front_end_key(each) for each in (FrontEnd(config, None, own.extractor), wider))
    return len(set(map(digest, keys))) == 1


def _starting_penalties(source: HmmRecognizer, config: DecodeConfig) -> Penalties:
    """Find what to add to the penalties that `config` leaves unset, to match those of `source`."""
    wanted = np.array(penalties_of(source.config.decode, source.parameters.penalties))
    by_hand = np.array(penalties_of(config, NOTHING_LEARNED))
    is_unset = by_hand == penalties_of(DecodeConfig(), NOTHING_LEARNED)
    return Penalties(*(is_unset * (wanted - by_hand)).tolist())


def train_recorded_words(
    job: TrainingJob, material: Material, start: HmmRecognizer, data: TrainingSet
) -> Stages:
    """Move the words of `start` toward `data`, all or part of the `material`."""
    config = job.config
    recorded = material.words.vocabulary
    numbers = {old: start.topology.index[word] for old, word in enumerate(recorded.words)}
    numbers[OTHER] = OTHER
    examples = [e._replace(words=tuple(numbers[word] for word in e.words)) for e in data.examples]
    fitting = [each for each in examples if each.fits(start.topology)]
    data = replace(data, examples=fitting, front_end=start.front_end)

    speakers = _count_speakers(job.training, recorded, start)
    freedom = freedom_by_speakers(start.parameters.acoustic, speakers)

    def estimate() -> HmmRecognizer:
        acoustic = with_offsets(start.parameters.acoustic, data, freedom, config.mle.iterations)
        return start.changed(acoustic=acoustic)

    key = digest(
        material.key,
        code_digest(*TRAINING_CODE, "pretraining/phones"),
        [(each.item, each.words) for each in fitting],
        [content_key(start), sorted(speakers.items()), config.mle],
    )
    stages = {"MLE": job.cached_model("mle", key, estimate, start.config)}
    if config.mse.epochs:
        trained = train_mse(job, stages["MLE"], data, key, freedom)
        stages["MSE"] = _with_lead_kept(trained, start)
    return {name: with_rounded_gaussians(model) for name, model in stages.items()}


def _with_lead_kept(model: HmmRecognizer, start: HmmRecognizer) -> HmmRecognizer:
    """Give the words on request the lead over the filler that they had in `start`.

    MSE lowers the filler's penalty as the recorded words come to fit better, and these do not.
    """
    learned = model.parameters.penalties
    change = learned.other_frame - start.parameters.penalties.other_frame
    return model.changed(penalties=learned._replace(on_request_frame=change))


def _count_speakers(
    utterances: Sequence[Utterance], recorded: Vocabulary, model: HmmRecognizer
) -> dict[int, int]:
    """Count the people who said each word, PAUSE and OTHER. All synthetic voices count as one."""
    numbers = {word: model.topology.index[word] for word in recorded.words}
    grammar = Grammar(recorded)
    voices = defaultdict(set)
    for each in utterances:
        is_synthetic = speech_kind([each]) == "synthetic"
        voice = None if is_synthetic else (each.tags.get("corpus"), each.speaker or each.id)
        voices[PAUSE].add(voice)
        said = recorded.spell(each.words or ())
        for word, form in zip(said, grammar.forms_in_talk(said), strict=True):
            voices[OTHER if form is None else numbers[word]].add(voice)
    return {word: len(own) for word, own in voices.items()}
