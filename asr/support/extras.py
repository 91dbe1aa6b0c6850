"""Asking for one of the package's extras, when a library that it installs is missing."""

from collections.abc import Iterator
from contextlib import contextmanager

from asr.support.errors import Unavailable


@contextmanager
def needs_extra(extra: str, purpose: str, alternative: str | None = None) -> Iterator[None]:
    """Turn a missing library in the block into Unavailable, which says how to install `extra`.

    `purpose` is what needs it, as in "the server". An `alternative` is a way to do without.
    """
    try:
        yield
    except ModuleNotFoundError as error:
        if error.name and error.name.startswith("asr."):  # no extra would mend that
            raise
        remedy = f"install 'digit-asr[{extra}]'"
        if alternative:
            remedy += f", or {alternative}"
        raise Unavailable(f"{purpose} needs the extra '{extra}'; {remedy}") from None
