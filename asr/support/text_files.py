"""The one place where people's text files are decoded."""

from pathlib import Path

from asr.support.errors import DataError


def read_text(path: Path, encoding: str | None = None) -> str:
    """A file's text, with `\\n` line ends."""
    try:
        return path.read_text(encoding=encoding or "utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise DataError(f"{path}: {error}") from None
