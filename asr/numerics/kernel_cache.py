"""numba's disk cache, made to notice changes outside a kernel's own file, and quicker to load."""

import functools
import hashlib
import inspect
import string
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import Enum
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

_TESTED_VERSION = (0, 68)
_LIBRARIES = {"numba", "numpy", "scipy", *sys.stdlib_module_names}
_SCALARS = (int, float, complex, str, bytes, Enum, np.generic, np.dtype)
_MARKS = string.punctuation.replace("_", "").encode()
_MARKS_TO_SPACES = bytes.maketrans(_MARKS, b" " * len(_MARKS))

_digests: dict[Any, str] = {}  # of each kernel so far, for those that inline it


def enable_disk_cache(dispatcher: Any, compiled_by: Path) -> None:
    """Raises RuntimeError if neither the install nor the user's cache folder is writable.

    numba watches only the kernel's file, though it builds in the constants and kernels of others.
    It names its files after the function, so a digest of those goes into that name for a moment.
    """
    function = dispatcher.py_func
    _digests[dispatcher] = _digest(function, compiled_by)
    name = function.__qualname__
    function.__qualname__ = f"{name}_{_digests[dispatcher]}"
    try:
        if quick_cache := _quick_cache_class():
            dispatcher._cache = quick_cache(function)  # noqa: SLF001 (no public hook)
        else:
            dispatcher.enable_caching()
    finally:
        function.__qualname__ = name


def _digest(function: Any, compiled_by: Path) -> str:
    """A hash of the kernel's file, and of every value in reach that the file mentions."""
    source, words = _read_source(Path(inspect.getfile(function)))
    values = _describe_all(function.__globals__, words, set())
    text = "\n".join([source, _read_source(compiled_by)[0], *values])
    return hashlib.sha256(text.encode()).hexdigest()[:12]


@functools.cache
def _read_source(path: Path) -> tuple[str, frozenset[str]]:
    """A file's hash, and the names in it."""
    data = b""
    with suppress(OSError):  # numba then caches nothing
        data = path.read_bytes()
    names = set(data.translate(_MARKS_TO_SPACES).decode(errors="replace").split())
    return hashlib.sha256(data).hexdigest(), frozenset(n for n in names if not n.startswith("__"))


def _describe_all(
    namespace: Mapping[str, Any], words: frozenset[str], seen: set[ModuleType]
) -> Iterator[str]:
    for name in sorted(words & namespace.keys()):
        value = namespace[name]
        if isinstance(value, ModuleType):
            # Which of a library's parts are loaded differs from one run to the next.
            if value not in seen and value.__name__.partition(".")[0] not in _LIBRARIES:
                seen.add(value)
                yield from _describe_all(vars(value), words, seen)
        elif described := _describe(value):
            yield f"{name}={described}"


def _describe(value: Any) -> str:
    """What numba would build into a kernel, as text; empty for anything else."""
    if isinstance(value, _SCALARS):
        return repr(value)
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, tuple):
        return f"({','.join(map(_describe, value))})"
    if isinstance(value, type) and issubclass(value, Enum):
        return repr(list(value))
    if isinstance(value, type) and issubclass(value, np.generic):
        return value.__name__
    return _digests.get(value, "") if is_jitted(value) else ""


@functools.cache
def _quick_cache_class() -> type | None:
    """This uses numba's internals, so other versions go without."""
    if numba.version_info.short != _TESTED_VERSION:
        return None
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    class QuickCache(FunctionCache):
        def load_overload(self, signature: Any, context: Any) -> Any:
            """The stock method first imports the whole compiler: a third of a short run."""
            rtsys.initialize(context)
            with self._guard_against_spurious_io_errors():
                return self._load_overload(signature, context)

    return QuickCache
