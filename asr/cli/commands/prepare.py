"""`asr prepare`: writing a corpus as Kaldi data directories."""

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from asr.cli import options
from asr.support.errors import ConfigError, suggest
from asr.support.wording import counted

if TYPE_CHECKING:
    from asr.corpus.config import CorpusConfig

log = logging.getLogger(__name__)


@options.with_reader_flags
def prepare(
    corpus: Annotated[
        str, Argument(metavar="CORPUS", help="A named corpus (see 'asr info'), or your own DATA.")
    ],
    settings: Annotated[
        list[str] | None,
        Argument(
            metavar="[KEY=VALUE]...", help="Keys of a recipe's corpus, as in path=corpora/an4."
        ),
    ] = None,
    *,
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write.")],
    kaldi: Annotated[
        bool,
        Option(
            "--kaldi",
            help="Suit Kaldi's own programs: IDs that sort by speaker, absolute paths, 16-bit PCM.",
        ),
    ] = False,
    jobs: options.Jobs = None,
    reader: options.Reader,
) -> None:
    """Write a corpus as Kaldi data directories.

    DIR gets all the data; DIR/train and DIR/test get the corpus's own split, if it has one.
    """
    from asr.cli.outputs import check_output_folder
    from asr.corpus.utterance import speech_kind
    from asr.corpus.writing.directories import write_directories
    from asr.support.parallel.workers import local_workers
    from asr.support.storage.cache import StageCache, default_cache_folder
    from asr.system.corpora import load_corpus

    config = _corpus_config(corpus, settings or [], reader)
    workers = local_workers(jobs)
    check_output_folder(out)
    utterances = load_corpus(config, cache=StageCache(default_cache_folder()), workers=workers)
    kind = speech_kind(utterances)
    for folder, size in write_directories(utterances, out, kaldi=kaldi).items():
        log.info("wrote %s: %s of %s speech", folder, counted(size, "utterance"), kind)


def _corpus_config(corpus: str, settings: list[str], flags: dict[str, Any]) -> "CorpusConfig":
    from asr.corpus.config import CORPUS_NAMES, lone_corpus
    from asr.support.config import parse_overrides

    named = corpus in CORPUS_NAMES
    if not named and not os.path.lexists(corpus):
        remedy = suggest(corpus, CORPUS_NAMES)
        raise ConfigError(f"'{corpus}' is neither a named corpus nor a path; {remedy}")
    changes = parse_overrides(each.removeprefix("corpus.") for each in settings)
    return lone_corpus(corpus, named, flags, changes)
