"""Reading users' text files, whatever their encoding and line ends."""

import logging
import re
import sys
from pathlib import Path

from asr.support.errors import ConfigError, DataError

_MARKED = ("utf-8-sig", "utf-16", "utf-32")  # chardet's names for text with a byte-order mark
_REMEDY = "save it as UTF-8 (a corpus or a word file can be given --encoding, as in cp1251)"

log = logging.getLogger(__name__)


def read_text(path: Path, encoding: str | None = None) -> str:
    """Read a file's text, with `\\n` line ends. Only a byte-order mark outranks `encoding`."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise DataError(f"{path}: cannot read ({error.strerror}); check the path") from None
    return decode_text(data, str(path), encoding)


def decode_text(data: bytes, name: str, encoding: str | None = None) -> str:
    """Decode `data` as `read_text` does a file. Messages call it `name`."""
    import chardet

    detected = chardet.detect(
        data,
        encoding_era=chardet.EncodingEra.MODERN_WEB,  # DOS and Mac pages would win on a few words
        max_bytes=sys.maxsize,  # the first accent may be on the last line
        prefer_superset=True,
        compat_names=False,
    )
    codec = detected["encoding"] or "utf-8"
    if encoding and codec not in _MARKED:
        codec = check_encoding(encoding)
    text = _decode_as(codec, data, name)
    if not (encoding or codec.startswith("utf") or text.isascii()):
        sample = re.findall(r"[!-~]{0,20}[^\x00-\x7f][^\s,;]{0,20}", text)[0]
        log.warning(f"{name}: read as {codec}; if {sample!r} is wrong, {_REMEDY}")
    # DOS ended a file with Ctrl-Z, and joining files leaves their marks in the middle.
    text = _unix_lines(text).rstrip("\x1a\x00").replace("\ufeff", "")
    if "\x00" in text:
        line = text.partition("\x00")[0].count("\n") + 1
        raise DataError(f"{name}:{line}: a NUL byte, so not a text file; export it as UTF-8 text")
    return text


def check_encoding(encoding: str) -> str:
    """Return `encoding`, or raise a ConfigError if it does not name a text encoding."""
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise ConfigError(f"unknown encoding '{encoding}'; try utf-8 or cp1252") from None
    return encoding


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """List (line number, stripped line) for each line that is not blank, counting from 1."""
    lines = (line.strip() for line in text.split("\n"))
    return [(number, line) for number, line in enumerate(lines, 1) if line]


def _decode_as(codec: str, data: bytes, name: str) -> str:
    try:
        return data.decode(codec)
    except UnicodeDecodeError as error:
        line = _unix_lines(data[: error.start].decode(codec, "replace")).count("\n") + 1
        cause = f"not {codec.upper()} text (byte 0x{data[error.start]:02X})"
        raise DataError(f"{name}:{line}: {cause}; {_REMEDY}") from None
    except UnicodeError as error:
        raise DataError(f"{name}: not {codec.upper()} text ({error}); {_REMEDY}") from None


def _unix_lines(text: str) -> str:
    return re.sub("\r\r?\n|[\r\x85\u2028\u2029]", "\n", text)
