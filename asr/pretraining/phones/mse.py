"""MSE training of the phone models, with their filler, on words in many languages.

No vocabulary is known yet, so each batch of scenes makes up its own. What its speakers say is cut
into runs of phones that are as long as number words, and those are built as any lexicon's are. The
rest is talk. The batch's step moves the rows of the phone table that its words were made of.
"""

from collections.abc import Collection, Mapping

import numpy as np
from numpy.random import Generator

from asr.features.extractor import PAUSE_CLASS
from asr.grammar.lexicon.lexicon import Lexicon
from asr.grammar.lexicon.phone_models import PhoneModels, rows_of_word
from asr.grammar.lexicon.phones import Pronunciation, phone_set
from asr.grammar.lexicon.word_models import with_words_made
from asr.hmm.topology import OTHER
from asr.pretraining.phones.estimation import design_matrix, phone_segments
from asr.pretraining.scenes.aligned_corpus import PHONE_STATE, WORD_CLASS
from asr.pretraining.scenes.stored import StoredScenes
from asr.recognizer.building import from_phones
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.decoding.other_speech import runs
from asr.support.arrays import Array
from asr.support.parallel.workers import batches
from asr.support.progress import track
from asr.training.config import MseConfig
from asr.training.data.training_set import Example, TrainingSet
from asr.training.mse.descent import train_batch

_WORD_PHONES = range(2, 6)
# The shares of scenes that are all talk, and of the others that have talk at each end.
_ALL_TALK = 0.15
_TALK_AT_AN_END = 0.25
# The share of words with a rival that is one phone longer or shorter, as "six" has "sixth".
# Without such rivals, training favours the longer word, which talk is less often taken for.
_WITH_A_RIVAL = 0.4
_RIVAL_IS_SHORTER = 0.3
_ROW_STEP = 0.2  # of a state's move, for each of the three rows that add up to its mean

Transcript = list[Pronunciation | None]  # None is talk


def train_phones_by_mse(
    model: HmmRecognizer, scenes: StoredScenes, config: MseConfig, seed: int
) -> HmmRecognizer:
    """Train the phones, pause, filler and penalties of a `model` that has no words."""
    section = model.config.lexicon
    assert section
    assert model.parameters.phones
    table = model.parameters.phones.table
    rng = np.random.default_rng(seed)
    projection = model.front_end.projection
    if projection is None:
        projection = np.eye(model.front_end.dimensions())
    before_lda = np.linalg.pinv(projection).T
    order = [item for _ in range(config.epochs) for item in rng.permutation(len(scenes.labels))]
    groups = batches(order, config.batch)
    for number, items in enumerate(track(groups, "MSE", len(groups))):
        transcripts = {item: made_up_transcript(scenes.labels[item], rng) for item in items}
        said = sorted({word for own in transcripts.values() for word in own if word})
        if not said:
            continue
        words = {_name(word): (word,) for word in [*said, *_rivals(said, rng)]}
        built = from_phones(model, section, Lexicon(words, {}))
        examples = _examples(transcripts, scenes, built)
        if not examples:
            continue
        batch = TrainingSet(scenes.store, examples, model.front_end)
        step = config.step * (1 - number / len(groups))
        trained, _ = train_batch(built, batch, config, step, floor=np.zeros(1))

        rows = np.concatenate([rows_of_word(*words[word]) for word in built.topology.words])
        moves = _word_means(trained, len(rows)) - _word_means(built, len(rows))
        row_moves = _ROW_STEP * (design_matrix(rows).T @ moves)
        table = table + (row_moves @ before_lda).astype(np.float32)
        model = model.changed(
            acoustic=with_words_made(trained.parameters.acoustic, {}),
            penalties=trained.parameters.penalties,
            phones=PhoneModels(table),
        )
    return model.changed(phones=PhoneModels(table.astype(np.float16)))


def made_up_transcript(labels: Array, rng: Generator) -> Transcript:
    """Decide which stretches of speech in a scene's frame `labels` are talk, and cut the rest."""
    stretches = runs(labels[:, WORD_CLASS] != PAUSE_CLASS)
    is_talk = np.full(len(stretches), rng.random() < _ALL_TALK)
    if len(stretches) > 1:
        is_talk[[0, -1]] |= rng.random(2) < _TALK_AT_AN_END
    transcript: Transcript = []
    for (start, end), talk in zip(stretches, is_talk, strict=True):
        _, phones = phone_segments(labels[start:end, PHONE_STATE])
        is_known = len(phones) >= _WORD_PHONES.start and phones.all()
        if is_known and not talk:
            count = max(1, round(len(phones) / rng.choice(_WORD_PHONES)))
            for part in np.array_split(phones, count):
                transcript.append(tuple(phone_set()[number - 1] for number in part))
        elif transcript[-1:] != [None]:
            transcript.append(None)
    return transcript


def _rivals(words: Collection[Pronunciation], rng: Generator) -> list[Pronunciation]:
    rivals = []
    for word in words:
        if rng.random() >= _WITH_A_RIVAL:
            continue
        if len(word) > _WORD_PHONES.start and rng.random() < _RIVAL_IS_SHORTER:
            rivals.append(word[:-1])
        else:
            rivals.append((*word, phone_set()[rng.integers(len(phone_set()))]))
    return rivals


def _examples(
    transcripts: Mapping[int, Transcript], scenes: StoredScenes, model: HmmRecognizer
) -> list[Example]:
    """Number the words of each scene as `model` does, and keep the scenes that are long enough."""
    examples = []
    for item, transcript in transcripts.items():
        words = tuple(model.topology.index[_name(each)] if each else OTHER for each in transcript)
        examples.append(Example(item, f"scene {item}", words, len(scenes.labels[item])))
    return [each for each in examples if each.fits(model.topology)]


def _name(word: Pronunciation) -> str:
    return "-".join(word)


def _word_means(model: HmmRecognizer, states: int) -> Array:
    """Return the means of the words' `states`, which follow those of the pause and the filler."""
    return model.parameters.acoustic.mixtures.means[-states:]
