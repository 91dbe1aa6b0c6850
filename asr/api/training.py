"""`asr.train`."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from asr.api.model import Model
from asr.corpus.utterance import Utterance
from asr.recognizer.config import load_system
from asr.stages.examples import transcribed_corpus
from asr.stages.pipeline import train_stages
from asr.support.cache import StageCache
from asr.support.workers import local_workers


def train(
    corpus: Iterable[Utterance] | str | Path,
    system: str | Path = "baseline",
    *,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    cache: str | Path | None = None,
) -> Model:
    """Train a recogniser on transcribed recordings, in any language.

    The vocabulary is whatever the transcripts hold. Time marks and a dictionary are not needed.

    Parameters
    ----------
    corpus : list of Utterance, or path
        The recordings and their words, or the path of a Kaldi directory, a folder, or a manifest
        such as a CSV file with the columns ``audio``, ``text`` and ``speaker``.
    system : str or path
        A YAML file, or a shipped system: "baseline" is quick, "best" is accurate, and "neural"
        needs the fewest recordings. ``asr info`` lists them all.
    overrides : mapping, optional
        Changes to the system, by dotted key, as in ``{"features": "mfcc", "mse.epochs": 0}``.
    jobs : int, optional
        How many cores to use; by default, all. The model does not depend on it.
    cache : path, optional
        A folder in which to keep finished stages, so that an interrupted call resumes.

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
    """
    config, workers = load_system(system, overrides), local_workers(jobs)
    utterances = transcribed_corpus(corpus)
    with ExitStack() as stack:
        folder = cache or stack.enter_context(TemporaryDirectory(ignore_cleanup_errors=True))
        stages = train_stages(
            utterances, config, cache=StageCache(Path(folder).expanduser()), workers=workers
        )
    return Model(list(stages.values())[-1])
