"""The toolkit's exceptions. Each message is one line: where, the cause and the remedy."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class AsrError(Exception):
    """The root of every error that the toolkit raises on purpose.

    Examples
    --------
    >>> issubclass(asr.ConfigError, asr.AsrError), issubclass(asr.DataError, asr.AsrError)
    (True, True)
    """


class ConfigError(AsrError):
    """The error for a wrong call or config. A command then ends with status 2.

    Examples
    --------
    >>> asr.load().decode("call.wav", nbest=0)
    Traceback (most recent call last):
    asr.support.errors.ConfigError: nbest must be from 1 to 1000, not 0
    """


class Unavailable(ConfigError):
    """The error when a valid config needs a missing extra, or a download that cannot be had."""


class DataError(AsrError):
    """The error for an input that cannot be processed. A command then ends with status 1.

    Examples
    --------
    >>> asr.load().decode("absent.wav")
    Traceback (most recent call last):
    asr.support.errors.DataError: absent.wav: no such audio file; check the path
    """


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Prefix `source` to any DataError from the block, whose code may not know the input's name."""
    try:
        yield
    except DataError as error:
        raise type(error)(f"{source}: {error}") from None


def suggest(name: str, choices: Iterable[str]) -> str:
    """Return an error's hint for an unknown name: the nearest choice, or else a list of all."""
    known = sorted(choices)
    nearest = get_close_matches(name, known, n=1)
    if nearest:
        return f"did you mean '{nearest[0]}'?"
    return "choose from " + ", ".join(known)
