"""numba's disk cache, with two changes. They use its internals, so other versions go without."""

import hashlib
import inspect
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys

_TESTED_VERSION = (0, 68)


def enable_disk_cache(dispatcher: Any) -> None:
    """Raises RuntimeError if neither the install nor the user's cache folder is writable."""
    if numba.version_info.short == _TESTED_VERSION:
        dispatcher._cache = _KernelCache(dispatcher.py_func)  # noqa: SLF001 (no public hook)
    else:
        dispatcher.enable_caching()


class _KernelCache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        """The stock method first imports the whole compiler, which is a third of a short run."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """The stock key misses a change to a kernel in another file, which this one inlines."""
        sources = b"".join(map(Path.read_bytes, sorted(_source_files(self._py_func))))
        return super()._index_key(signature, codegen), hashlib.sha256(sources).hexdigest()


def _source_files(function: Any) -> set[Path]:
    files = {Path(inspect.getfile(function))}
    for name in function.__code__.co_names:
        if isinstance(called := function.__globals__.get(name), Dispatcher):
            files |= _source_files(called.py_func)
    return files
