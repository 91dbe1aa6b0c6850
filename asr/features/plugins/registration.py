"""Registering users' front ends, by `asr.register_front_end` or the files in `ASR_PLUGINS`."""

import functools
import inspect
import linecache
import os
import runpy
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from asr.features.built_in import BUILT_IN
from asr.features.plugins.source_digest import source_digest
from asr.support.errors import AsrError, ConfigError

UserFunction = TypeVar("UserFunction", bound=Callable[..., Any])


@dataclass(frozen=True)
class Plugin:
    """A user's registered front-end function.

    `whole` says that it takes a whole recording, and `code` is its `source_digest`. `files` are the
    names and texts of the files that define and register it, as they were when they ran.
    """

    function: Callable[..., Any]
    whole: bool
    code: str | None
    files: Mapping[str, str]


_registered: dict[str, Plugin] = {}


def register_front_end(name: str, *, whole: bool = False) -> Callable[[UserFunction], UserFunction]:
    """Make a decorator that lets ``features.kind`` name a function of your own.

    The function is called as ``function(frames, config, **options)``. `frames` is (frames,
    samples), pre-emphasised and Hamming-windowed, and comes in blocks, so treat each row on its
    own. `config` is the ``features`` section, and ``features.options`` fills the keyword
    arguments, which are checked by their annotations. It returns (frames, coefficients).

    Parameters
    ----------
    name : str
        Any but that of a built-in front end.
    whole : bool
        Call it as ``function(samples, config, **options)`` instead, with a whole recording as mono
        float32 at ``config.sample_rate``. It returns a row for every ``config.hop_samples``, each
        from about ``config.frame_samples``. A few rows too many or too few are evened out.

    Returns
    -------
    callable
        The decorator. It hands the function back unchanged.

    Examples
    --------
    >>> import asr, numpy as np
    >>> @asr.register_front_end("bands")
    ... def bands(frames, config, count: int = 8):
    ...     power = np.abs(np.fft.rfft(frames, 256))[:, :128] ** 2
    ...     return np.log(power.reshape(len(frames), count, -1).sum(axis=2) + 1e-6)
    >>> model = asr.train("recordings.csv", overrides={"features": "bands", "mse.epochs": 0})
    >>> model.features("call.wav").shape[1]  # with energy and two derivatives
    27
    """
    if not isinstance(name, str):
        raise ConfigError('give the front end a name: @asr.register_front_end("name")')
    if name in BUILT_IN:
        raise ConfigError(f"'{name}' is a built-in front end; choose another name")
    caller = sys._getframe(1).f_code.co_filename  # noqa: SLF001 (documented, despite its name)

    def register(function: UserFunction) -> UserFunction:
        files = _source_files(name, function, caller)
        _registered[name] = Plugin(function, whole, source_digest(function), files)
        return function

    return register


def registered_plugins() -> Mapping[str, Plugin]:
    """Return the plugins by name: the running program's, and those of the `ASR_PLUGINS` files."""
    _run_files(os.environ.get("ASR_PLUGINS", ""))
    return _registered


@functools.cache
def _run_files(paths: str) -> None:
    for path in filter(None, paths.split(os.pathsep)):
        try:
            runpy.run_path(path)
        except OSError as error:
            raise ConfigError(f"ASR_PLUGINS: {path}: {error.strerror}") from None
        except AsrError:
            raise
        except (Exception, SystemExit) as error:
            raise ConfigError(f"ASR_PLUGINS: {path} failed: {error!r:.200}") from error


def _source_files(name: str, function: Callable[..., Any], caller: str) -> dict[str, str]:
    paths = [caller]
    files: dict[str, str] = {}
    with suppress(TypeError):  # no plain function
        paths.append(inspect.getfile(inspect.unwrap(function)))
    for path in paths:
        linecache.checkcache(path)
        text = "".join(linecache.getlines(path))  # which also knows a notebook's cells
        if text:
            file = Path(path).name if Path(path).is_file() else f"{name}.py"
            files.setdefault(file, text)
    return files
