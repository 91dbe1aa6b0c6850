"""Redacting many recordings into a folder. One that fails does not stop the rest."""

import hashlib
import logging
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from asr.audio.rewriting import rewritten
from asr.corpus.utterance import Utterance
from asr.recognizer.base import Recognizer
from asr.recognizer.request import Request
from asr.redaction.finding import Removal, find_removals
from asr.redaction.ledger import Entry, Ledger, file_hash
from asr.redaction.names import Copy
from asr.support.errors import ConfigError, DataError
from asr.support.parallel.workers import Workers, outer_and_inner
from asr.support.progress import track
from asr.support.storage.atomic import atomic_file, write_error
from asr.support.storage.cache import StageCache, code_digest, default_cache_folder, digest
from asr.support.storage.scratch import remove_drafts_of

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Redaction:
    """What `Model.redact` did with one recording.

    Attributes
    ----------
    recording, output : pathlib.Path
        The input, and its copy.
    spans : tuple of Removal
        What was removed, in order.

    Examples
    --------
    >>> (done,) = asr.load().redact("call.wav", "clean")
    >>> done.output.name, len(done.spans)
    ('call.wav', 1)
    """

    recording: Path
    output: Path
    spans: tuple[Removal, ...]


@dataclass(frozen=True)
class Redactor:
    """The maker of copies without the numbers that `request` describes, or without any.

    It puts a `tone` in their place, or else silence, and reports their `digits` if asked.
    """

    recognizer: Recognizer
    request: Request
    tone: bool = False
    digits: bool = False

    def __post_init__(self) -> None:
        self.recognizer.check(self.request)
        if self.recognizer.classifier:
            raise ConfigError("this model hears one word per recording; redact with an HMM system")
        if self.request.is_free and not self.recognizer.grammar.written_symbols:
            raise ConfigError("none of this model's words has a digit; give a length or a grammar")

    def redact_all(
        self, copies: Sequence[Copy | DataError], workers: Workers
    ) -> Iterator[Redaction | DataError]:
        """Make each copy, and yield what was done or else its DataError, in order."""
        outer, inner = outer_and_inner(workers, len(copies))

        def attempt(copy: Copy | DataError) -> Redaction | DataError:
            if isinstance(copy, DataError):
                return copy
            try:
                return self._redact(copy, inner)
            except DataError as error:
                return error.with_traceback(None)
            except OSError as error:
                return write_error(copy.target, error)

        return track(outer.map(attempt, copies), "recordings", len(copies))

    def _redact(self, copy: Copy, workers: Workers) -> Redaction:
        source = copy.source
        ledger = Ledger(StageCache(default_cache_folder()))
        job = digest(source.fingerprint(), self._settings)
        targets = filter(Path.is_file, {copy.target, copy.wav_target})
        earlier = {path: file_hash(path) for path in targets}
        for path, copy_hash in earlier.items():
            entry = ledger.find(copy_hash)
            if entry and entry.job == job and not self.digits:
                return Redaction(source.path, path, tuple(entry.spans))

        recording = Utterance(str(source), source)
        removals = find_removals(self.recognizer, recording, self.request, workers)
        spans = [(each.start, each.end) for each in removals]
        with rewritten(source.path, source.raw, spans, self.tone) as (made, has_own_format):
            target = copy.target if has_own_format else copy.wav_target
            made_hash = file_hash(made)
            old_hash = earlier.get(target, made_hash)
            if old_hash != made_hash and not ledger.find(old_hash):
                raise DataError(
                    f"{target}: exists, and is not known as a redacted copy, so {source} is not "
                    "written; move it, or change --out"
                )
            ledger.note(made_hash, Entry(job, removals))
            remove_drafts_of(target)
            with made.open("rb") as scratch, atomic_file(target) as file:
                shutil.copyfileobj(scratch, file)
        if not has_own_format:
            _log.warning("%s: its format cannot be written, so %s is PCM WAV", source, target)
        if not self.digits:
            removals = [replace(each, digits=None) for each in removals]
        return Redaction(source.path, target, tuple(removals))

    @cached_property
    def _settings(self) -> str:
        """A hash of all that decides a copy, besides its input."""
        model = hashlib.sha256()
        for array in self.recognizer.to_arrays().values():
            model.update(array.tobytes())
        code = code_digest("redaction", "recognizer", "audio")
        asked = repr((self.request.length, self.request.conditions, self.tone))
        return digest(model.hexdigest(), self.recognizer.config, code, asked)
