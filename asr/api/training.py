"""`asr.train`: training a recogniser on transcribed recordings."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from asr.api.model import Model, recognizer_of
from asr.api.notebook import progress_in_notebook
from asr.corpus.utterance import Utterance
from asr.support.parallel.workers import local_workers
from asr.support.storage.cache import StageCache
from asr.support.storage.scratch import temporary_folder
from asr.system.config import training_config
from asr.system.training import train_model
from asr.training.data.examples import transcribed_corpus


def train(
    corpus: Iterable[Utterance] | str | Path,
    system: str | Path | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    cache: str | Path | None = None,
    start: Model | str | Path | None = None,
) -> Model:
    """Train a recogniser on transcribed recordings, in any language.

    The vocabulary is whatever the transcripts hold. Time marks and a dictionary are not needed.

    Parameters
    ----------
    corpus : list of Utterance, or path
        The recordings and their words, or the path of a Kaldi directory, a folder, or a manifest
        such as a CSV file with the columns ``audio``, ``text`` and ``speaker``.
    system : str or path, optional
        A YAML file, or a shipped system: "baseline", the default, is quick, "best" is accurate,
        and the pretrained "neural" and "whisper" need few recordings. ``asr info`` lists them all.
    overrides : mapping, optional
        Changes to the system, by dotted key, as in ``{"features": "mfcc", "mse.epochs": 0}``.
    jobs : int, optional
        How many cores to use; by default, all. The model does not depend on it.
    cache : path, optional
        A folder in which to keep finished stages, so that an interrupted call resumes.
    start : Model or path, optional
        A model of HMMs to refine by MSE training, in place of training by MLE first. It settles
        the front end, the vocabulary and the models' shapes, and `system` defaults to its own.

    Returns
    -------
    Model
        The model after the system's last stage, which is MSE training unless that is off.

    Raises
    ------
    ConfigError
        If the system, a key or a value is unknown or out of range.
    DataError
        If a recording cannot be read, or a word has no usable recording.

    Examples
    --------
    >>> import asr
    >>> corpus = asr.read_corpus("recordings.csv")
    >>> model = asr.train(corpus, overrides={"model.mixtures": 2, "mse.epochs": 1})
    >>> model.vocabulary
    ('one', 'three', 'two', 'zero')
    >>> model.save("digits.asr")
    >>> refined = asr.train(corpus, start=model)
    >>> [record["stage"] for record in refined.history[-3:]]
    ['MLE', 'MSE', 'MSE']
    """
    first = None if start is None else recognizer_of(start)
    config = training_config(system, overrides, first)
    workers = local_workers(jobs)
    utterances = transcribed_corpus(corpus)
    with progress_in_notebook(), ExitStack() as stack:
        folder = cache or stack.enter_context(temporary_folder())
        stages = StageCache(Path(folder).expanduser())
        return Model(train_model(utterances, config, first, cache=stages, workers=workers))
