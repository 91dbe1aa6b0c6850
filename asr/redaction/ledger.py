"""The record of finished copies, by which an interrupted run goes on. It holds no digit.

A copy is known by the hash of its bytes, so the output folder holds nothing but copies, and a file
that something else put there is never taken for one.
"""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from asr.redaction.finding import Removal
from asr.support.errors import DataError
from asr.support.storage.cache import StageCache, digest

_STAGE = "redacted"
_RECORD = "record.json"


class Entry(NamedTuple):
    """A hash of the input and the settings that a copy was made from, and what was removed."""

    job: str
    spans: Sequence[Removal]


@dataclass(frozen=True)
class Ledger:
    """The entries of the copies that have been made, in a `cache`."""

    cache: StageCache

    def find(self, copy_hash: str) -> Entry | None:
        """Return the entry of the copy that has this `file_hash`, if there is one."""
        with suppress(OSError, ValueError):
            job, spans = json.loads((self.cache.root / _STAGE / copy_hash / _RECORD).read_bytes())
            return Entry(job, [Removal(start, end) for start, end in spans])
        return None

    def note(self, copy_hash: str, entry: Entry) -> None:
        """Record a copy. If the cache cannot be written, a later run only makes it again."""
        text = json.dumps([entry.job, [(each.start, each.end) for each in entry.spans]])
        with suppress(DataError):
            self.cache.get(_STAGE, copy_hash, lambda draft: (draft / _RECORD).write_text(text))


def file_hash(path: Path) -> str:
    """Hash a file's bytes."""
    with path.open("rb") as file:
        return digest(hashlib.file_digest(file, "sha256").hexdigest())
