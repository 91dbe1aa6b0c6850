"""Opening a command's models and audio, and going on past the recordings that are broken."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import typer

from asr.cli.options import one_or_several
from asr.corpus.layouts.detection import read_corpus, read_inputs
from asr.corpus.layouts.reading import exists, is_audio
from asr.corpus.utterance import Utterance
from asr.recognizer.base import Recognizer
from asr.support.errors import ConfigError, DataError
from asr.system.models import model_path, open_model

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

log = logging.getLogger(__name__)


def choose_recognizer(
    name: str | None,
    languages: Sequence[str] | None = None,
    words: Sequence[str] | None = None,
    encoding: str | None = None,
) -> Recognizer:
    """Return the recogniser that --model names, or build one for --language and --words."""
    if languages:
        if name is not None:
            raise ConfigError("--language builds a model of its own; drop it, or the model")
        from asr.grammar.lexicon.config import lexicon_section
        from asr.support.storage.cache import StageCache, default_cache_folder
        from asr.system.building import built_once

        section = lexicon_section(one_or_several(languages), words or None, encoding=encoding)
        return built_once(section, StageCache(default_cache_folder()))
    if words:
        raise ConfigError("--words needs the language that they are in; add --language CODE")
    path = model_path(name)
    if path.is_dir():
        raise ConfigError(f"{name}: a folder, not a model; give a file that 'asr train' wrote")
    if path.is_file() and is_audio(path):
        raise ConfigError(f"{name}: a recording, not a model; give a file that 'asr train' wrote")
    return open_model(name)


def require_numerals(recognizer: Recognizer, name: str | None, digits: bool) -> None:
    """Refuse `--digits` for a model whose words have no written forms."""
    if not digits or recognizer.grammar.written_symbols:
        return
    if name:
        raise ConfigError(
            f"{name}: none of its words has a digit; drop --digits, or train with model.numerals"
        )
    raise ConfigError(
        "none of the words has a written form; drop --digits, or write as in 'uno = 1'"
    )


def data_path(data: str) -> Path:
    """Return the DATA argument as a path that exists.

    A corpus's relative paths need a folder, so it cannot be piped in.
    """
    if data in ("", "-"):
        raise ConfigError(
            f"'{data}' is not a corpus; give a Kaldi directory, a manifest or a folder of audio"
        )
    path = Path(data)
    if not exists(path):
        raise DataError(f"{data}: no such file or folder; check the path")
    return path


def open_data(data: str, reader: dict[str, Any]) -> list[Utterance]:
    """Read the utterances of the corpus DATA, every line of which must be valid."""
    return read_corpus(data_path(data), **reader)


class Failures:
    """Logs and counts the inputs that fail, so that the rest of the batch goes on."""

    def __init__(self) -> None:
        self.count = 0

    def report(self, error: DataError) -> None:
        """Log one input's error, and count it."""
        self.count += 1
        log.error("%s", error)

    def sift(
        self, items: Iterable[Item], outcomes: Iterable[Outcome | DataError]
    ) -> Iterator[tuple[Item, Outcome]]:
        """Yield each item that succeeded with its outcome, and report those that failed.

        If every one failed, the command ends here, before an empty output replaces a good one.
        """
        succeeded = False
        for item, outcome in zip(items, outcomes, strict=True):
            if isinstance(outcome, DataError):
                self.report(outcome)
            else:
                succeeded = True
                yield item, outcome
        if not succeeded:
            self.finish()

    def finish(self) -> None:
        """End the command with status 1 if anything failed."""
        if self.count:
            raise typer.Exit(1)


def open_inputs(
    inputs: Sequence[str],
    reader: dict[str, Any],
    failures: Failures,
    *,
    needs_transcripts: bool = False,
) -> list[Utterance]:
    """Read the utterances of corpora, audio files and "-".

    Wrong paths and bad manifest lines are reported to `failures`, and left out.
    """
    if inputs.count("-") > 1:
        raise ConfigError("'-' is given twice, but standard input can be read only once")
    present = []
    for name in inputs:
        if name.endswith(".asr"):
            raise ConfigError(f"{name}: a model, where audio is expected; write --model {name}")
        if name == "-" or (name and exists(Path(name))):
            present.append(name)
        else:
            failures.report(
                DataError(f"{name or repr(name)}: no such file or folder; check the path")
            )
    utterances = []
    for each in read_inputs(present, needs_transcripts=needs_transcripts, **reader):
        if each.audio.problem:
            failures.report(DataError(each.audio.problem))
        else:
            utterances.append(each)
    if not utterances:
        failures.finish()
    return utterances


def is_one_recording(inputs: Sequence[str], utterances: Sequence[Utterance]) -> bool:
    """Return whether the input is one audio file or stream, and not a corpus, however small."""
    if len(inputs) != 1 or [each.id for each in utterances] != list(inputs):
        return False
    return inputs[0] == "-" or not Path(inputs[0]).is_dir()
