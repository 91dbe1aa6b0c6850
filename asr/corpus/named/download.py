"""Fetching a published corpus into the cache."""

import hashlib
import logging
import re
import shutil
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

from asr.support import limits
from asr.support.errors import DataError
from asr.support.storage.cache import StageCache

_TIMEOUT_SECONDS = 30


@dataclass(frozen=True)
class Archive:
    """A published corpus's zip file, which can be downloaded and verified.

    It has one top folder, and `used` matches the paths below it that are unpacked. `digest` covers
    those files and not the archive, whose bytes the server is free to change.
    """

    name: str
    url: str
    used: str
    digest: str

    def fetch(self, cache: StageCache) -> Path:
        """Download, unpack and verify the corpus, unless it is cached, and return its folder."""
        return cache.get("downloads", self.digest[:24], self._download)

    def digest_of(self, folder: Path) -> str:
        """Compute the SHA-256 of the names and contents of the `used` files in `folder`."""
        names = (path.relative_to(folder).as_posix() for path in folder.rglob("*"))
        total = hashlib.sha256()
        for name in sorted(name for name in names if re.fullmatch(self.used, name)):
            total.update(name.encode() + hashlib.sha256((folder / name).read_bytes()).digest())
        return total.hexdigest()

    def _download(self, folder: Path) -> None:
        import pooch

        logging.getLogger(__name__).info(f"downloading {self.name} from {self.url}")
        packed = folder / "archive.zip"
        try:
            download = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS, chunk_size=1 << 16)
            download(self.url, str(packed), None)
        except OSError as error:
            if error.errno:  # the disk's, since network errors have no number
                raise
            status = getattr(getattr(error, "response", None), "status_code", None)
            raise self._error(f"HTTP status {status}" if status else "no connection") from None
        try:
            self._unpack(packed, folder)
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError):
            raise self._error("the archive is damaged") from None
        packed.unlink()
        if self.digest_of(folder) != self.digest:
            raise self._error("its files differ from the published ones")

    def _unpack(self, packed: Path, folder: Path) -> None:
        """Extract only the members whose names `used` matches, and only as plain files."""
        with zipfile.ZipFile(packed) as archive:
            members = {each.filename.partition("/")[2]: each for each in archive.infolist()}
            used = {name: each for name, each in members.items() if re.fullmatch(self.used, name)}
            if sum(member.file_size for member in used.values()) > limits.DOWNLOAD_BYTES:
                raise self._error("the archive is far too large")
            for name, member in used.items():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as source, (folder / name).open("wb") as target:
                    shutil.copyfileobj(source, target)

    def _error(self, cause: str) -> DataError:
        return DataError(
            f"{self.name}: cannot download {self.url} ({cause}); "
            "unpack a copy yourself and give its folder as corpus.path=FOLDER"
        )
