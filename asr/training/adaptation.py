"""Speaker adaptation: fitting a trained model to a few transcribed recordings, by MLLR and MAP."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from asr.corpus.utterance import Utterance
from asr.grammar.symbols import split_symbols
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.mixtures import Mixtures
from asr.recognizer.base import Recognizer
from asr.recognizer.connected import HmmRecognizer
from asr.recognizer.request import Request
from asr.support.arrays import Array
from asr.support.errors import DataError
from asr.support.parallel.workers import SERIAL, single_threaded_blas
from asr.support.storage.cache import StageCache
from asr.support.storage.scratch import temporary_folder
from asr.support.wording import name_some
from asr.training.config import AugmentConfig
from asr.training.data.examples import (
    note_numerals,
    transcribed_corpus,
    warn_of_transcripts,
    with_words_said,
)
from asr.training.data.training_set import Example, TrainingSet
from asr.training.mle.baum_welch import expect
from asr.training.offsets import PRIOR_FRAMES, toward_recordings
from asr.training.stages.features import FeatureStage

_FOLDS = 4
_MOST_TESTED = 200
_RIDGE = 1e-12

_log = logging.getLogger(__name__)


def adapt_recognizer(
    recognizer: Recognizer, corpus: Iterable[Utterance] | str | Path
) -> Recognizer:
    """Adapt a recogniser's Gaussian means to a transcribed `corpus`. It keeps its calibration."""
    return recognizer.adapted(partial(_move_means, recognizer, corpus))


def _move_means(
    recognizer: Recognizer, corpus: Iterable[Utterance] | str | Path, acoustic: AcousticModel
) -> AcousticModel:
    assert isinstance(recognizer, HmmRecognizer)
    utterances = _usable(transcribed_corpus(corpus), recognizer)
    vocabulary = recognizer.vocabulary
    with temporary_folder() as folder, single_threaded_blas():
        utterances = with_words_said(utterances, recognizer, SERIAL)
        note_numerals(utterances, vocabulary)
        plain = recognizer.front_end.with_projection(None)
        cache = StageCache(Path(folder))
        features = FeatureStage(utterances, plain, AugmentConfig(), 0, cache, SERIAL)
        data = features.training_set(vocabulary, acoustic.topology)
        if not data.examples:
            raise DataError("every recording is too short for its transcript; check the data")
        data = replace(data, front_end=recognizer.front_end)
        adapted = adapt_means(acoustic, data)
        warn_of_transcripts(data, adapted)
        _report_gain(recognizer, data)
        return adapted


def _usable(utterances: Sequence[Utterance], model: HmmRecognizer) -> Sequence[Utterance]:
    """Warn of words outside the vocabulary, and drop their utterances if there is no filler."""
    known = model.topology.index
    unknown = {
        each.id: [word for word in model.vocabulary.spell(each.words or ()) if word not in known]
        for each in utterances
    }
    words = name_some(word for own in unknown.values() for word in own)
    if not words:
        return utterances
    if model.topology.has_other:
        _log.warning(f"taken as other speech, being outside the vocabulary: {words}")
        return utterances
    rows = name_some(id for id, own in unknown.items() if own)
    kept = [each for each in utterances if not unknown[each.id]]
    if not kept:
        raise DataError(
            f"{rows}: the model has no word {words}; correct the transcript, or train a new model"
        )
    _log.warning(f"left out, since the model has no word {words} and no other speech: {rows}")
    return kept


def _report_gain(model: HmmRecognizer, data: TrainingSet) -> None:
    """Log the string errors before and after adaptation, measured by cross-validation."""
    folds = min(_FOLDS, len(data.examples))
    if folds < 2:
        return
    before = 0
    after = 0
    tested = 0
    for fold in range(folds):
        held = data.examples[fold::folds]
        rest = data.subset([each for n, each in enumerate(data.examples) if n % folds != fold])
        acoustic = adapt_means(model.parameters.acoustic, rest)
        adapted = model.with_weights(acoustic, model.parameters.penalties)
        before += sum(_is_wrong(model, data, each) for each in held)
        after += sum(_is_wrong(adapted, data, each) for each in held)
        tested += len(held)
        if tested >= _MOST_TESTED:
            break
    figures = f"held-out strings wrong: {before} of {tested} before adapting, and {after} after"
    if after > before:
        _log.warning(f"{figures}; check the transcripts, or record more")
    else:
        _log.info(figures)


def _is_wrong(model: HmmRecognizer, data: TrainingSet, example: Example) -> bool:
    said = model.grammar.read([model.vocabulary.words[word] for word in example.string])[0]
    scores = model.scorer.score(data.features(example))
    best = model.decoder.decode(scores, Request()).answers[0]
    is_alike = split_symbols(best.form.answer) == split_symbols(said.answer)
    return best.words != example.string and not is_alike


def adapt_means(model: AcousticModel, data: TrainingSet, passes: int = 3) -> AcousticModel:
    """Adapt the Gaussians' means to `data`, by MLLR and then MAP.

    One linear map moves them all, so that words which were not recorded gain too (MLLR). Then
    each moves toward its own frames, as far as their number warrants (MAP).
    """
    mixtures = model.mixtures
    adapted = model
    extended = _extended_means(mixtures)
    for _ in range(passes):
        statistics = data.sum(expect, adapted).statistics
        seen = statistics.counts > 0
        counts = statistics.counts[seen, None]
        precisions = 1 / mixtures.variances[seen]
        moved = adapted.mixtures.means[seen] - mixtures.means[seen]
        pulls = (statistics.shifts[seen] + counts * moved) * precisions
        grams = _prior_grams(mixtures) + _grams(extended[seen], counts * precisions)
        change = np.linalg.solve(grams, (pulls.T @ extended[seen])[..., None])[..., 0]
        adapted = toward_recordings(adapted, mixtures.means + extended @ change.T, statistics)
    return adapted


def _extended_means(mixtures: Mixtures) -> Array:
    return np.column_stack([mixtures.means, np.ones(len(mixtures.means))])


def _grams(extended: Array, weights: Array) -> Array:
    """Compute the matrix of each dimension's weighted least squares, (dimensions, n, n)."""
    return np.array([(extended.T * column) @ extended for column in weights.T])


@lru_cache(maxsize=1)
def _prior_grams(mixtures: Mixtures) -> Array:
    """Give every Gaussian a share of a prior which says that its mean is right already."""
    extended = _extended_means(mixtures)
    gaussians, size = extended.shape
    grams = _grams(extended, PRIOR_FRAMES * size / gaussians / mixtures.variances)
    # There may be fewer Gaussians than dimensions.
    return grams + _RIDGE * np.eye(size) * np.trace(grams, axis1=1, axis2=2)[:, None, None]
