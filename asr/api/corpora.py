"""`asr.read_corpus`: listing the utterances of a corpus."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from asr.corpus.config import CORPUS_NAMES, lone_corpus
from asr.corpus.layouts import detection
from asr.corpus.layouts.reading import exists
from asr.corpus.utterance import Utterance
from asr.support.parallel.workers import local_workers
from asr.support.storage.cache import StageCache, default_cache_folder


def read_corpus(
    path: str | Path,
    *,
    pattern: str | None = None,
    encoding: str | None = None,
    channel: int | None = None,
    raw: str | None = None,
    allow_commands: bool = False,
    overrides: Mapping[str, Any] | None = None,
) -> list[Utterance]:
    """List the utterances of a corpus. No audio is read yet.

    Parameters
    ----------
    path : str or path
        A Kaldi data directory, a folder of recordings, or a manifest: CSV, TSV or JSON lines with
        the columns ``audio``, ``text`` and perhaps ``speaker``. Or the name of a corpus that
        ``asr info`` lists, such as "an4-digits", unless a file or folder has that name. It is
        downloaded or synthesised into the cache, and ``tags["part"]`` gives any split it has.
    pattern : str, optional
        Labels a folder's files by their names, as in ``"{words}_{speaker}_{take}.wav"``.
    encoding : str, optional
        The code page of text that is not Unicode, such as "cp1251".
    channel : int, optional
        Read only this channel, counting from 0. By default the channels are mixed.
    raw : str, optional
        Describes headerless audio as ``ENCODING:RATE``, such as "s16le:8000".
    allow_commands : bool
        Whether to run the shell commands in a ``wav.scp``.
    overrides : mapping, optional
        Keys of a recipe's ``corpus``, as in ``{"path": "corpora/an4", "speakers": 10}``.

    Returns
    -------
    list of Utterance

    Raises
    ------
    DataError
        At the first bad line. ``asr check`` lists them all.

    Examples
    --------
    >>> import asr
    >>> first = asr.read_corpus("recordings.csv")[0]
    >>> first.id, first.speaker
    ('u0', 's0')
    """
    options: dict[str, Any] = {
        "pattern": pattern,
        "encoding": encoding,
        "raw": raw,
        "channel": channel,
        "allow_commands": allow_commands,
    }
    has_settings = overrides is not None and "path" in overrides
    is_named = path in CORPUS_NAMES and (has_settings or not exists(Path(path)))
    if not (is_named or overrides):
        return detection.read_corpus(path, **options)
    from asr.system.corpora import load_corpus  # which imports much of SciPy

    config = lone_corpus(path, is_named, options, overrides or {})
    cache = StageCache(default_cache_folder())
    return load_corpus(config, cache=cache, workers=local_workers(None))
