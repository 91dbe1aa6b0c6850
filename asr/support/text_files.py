"""The one place where people's text files are decoded."""

import codecs
import logging
import re
from pathlib import Path

from asr.support.errors import ConfigError, DataError

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_REMEDY = "save it as UTF-8 (a corpus can instead be given --encoding, as in cp1251)"


def read_text(path: Path, encoding: str | None = None) -> str:
    """A file's text, with `\\n` line ends. A byte-order mark outranks `encoding`."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise DataError(f"{path}: cannot read ({error.strerror}); check the path") from None
    return decode_text(data, str(path), encoding)


def decode_text(data: bytes, name: str, encoding: str | None = None) -> str:
    """The text in `data`; messages call it `name`."""
    marked = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None)
    stated = marked or (encoding and check_encoding(encoding)) or _unmarked_utf16(data)
    codec = stated or "utf-8"
    try:
        text = data.decode(codec)
    except UnicodeDecodeError as error:
        line = _unix_lines(data[: error.start].decode(codec, "replace")).count("\n") + 1
        western = None if stated else _western_text(data)
        if western is None:
            cause = f"not {codec.upper()} text (byte 0x{data[error.start]:02X})"
            raise DataError(f"{name}:{line}: {cause}; {_REMEDY}") from None
        text = western
        sample = re.findall(r"[!-~]{0,20}[^\x00-\x7f][^\s,;]{0,20}", text)[0]
        logging.getLogger(__name__).warning(
            f"{name}:{line}: not UTF-8, so read as Windows-1252; if {sample!r} is wrong, {_REMEDY}"
        )
    except UnicodeError as error:
        raise DataError(f"{name}: not {codec.upper()} text ({error}); {_REMEDY}") from None
    # DOS ended a file with Ctrl-Z, and joining files leaves their marks in the middle.
    text = _unix_lines(text).rstrip("\x1a\x00").replace("\ufeff", "")
    if "\x00" in text:
        line = text.partition("\x00")[0].count("\n") + 1
        raise DataError(f"{name}:{line}: a NUL byte, so not a text file; export it as UTF-8 text")
    return text


def check_encoding(encoding: str) -> str:
    """`encoding`, if it names a text encoding."""
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise ConfigError(f"unknown encoding '{encoding}'; try utf-8 or cp1252") from None
    return encoding


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """The lines that are not blank, trimmed, each after its number."""
    lines = (line.strip() for line in text.split("\n"))
    return [(number, line) for number, line in enumerate(lines, 1) if line]


def _unix_lines(text: str) -> str:
    return re.sub("\r\r?\n|[\r\x85\u2028\u2029]", "\n", text)


def _unmarked_utf16(data: bytes) -> str | None:
    """Spaces, digits and line ends leave a zero in every other byte of UTF-16."""
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if len(data) % 2 or max(even, odd) <= 4 * min(even, odd):
        return None
    if _has_stray_zeros(data[:4096]):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _has_stray_zeros(head: bytes) -> bool:
    """Whether its zeros are too few to be the other halves of its spaces, commas and line ends."""
    if re.search(rb"[\x01-\x08\x0e-\x19]", head):  # the high bytes of many scripts
        return False
    unpaired = re.findall(rb"(?<!\x00)[ ,\n](?!\x00)", head)
    return head.count(0) <= len(unpaired) or (head.count(0) == 1 and head.isascii())


def _western_text(data: bytes) -> str | None:
    """`data` as Windows-1252, unless it looks like another script or like damaged UTF-8."""
    if b"\x00" in data or re.search(rb"[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]", data):
        return None
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return None
