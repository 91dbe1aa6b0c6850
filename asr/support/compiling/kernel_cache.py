"""A disk cache for kernels: numba's `cache=True`, made to notice a change in another file too.

A kernel has other modules' kernels and constants built into its machine code, but numba watches
only its own file. After an edit or an upgrade, it would go on running the old ones.
"""

import functools
import hashlib
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache

# Parsing every module with `ast` would slow each start.
_IMPORT = re.compile(r"^import ([\w.]+)", re.MULTILINE)
_FROM_IMPORT = re.compile(r"^from ([\w.]+) import (\([^)]*|.*)", re.MULTILINE)


class _FilesByDigest(CompileResultCacheImpl):
    """A kernel's cache files, with a digest of all the source that it can reach in their names."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._digest = _module_digest(function.__module__)
        super().__init__(function)

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return super().get_filename_base(f"{fullname}_{self._digest}", abiflags)


class KernelCache(FunctionCache):
    """The cache of one kernel, keyed by the source of its module and of that one's imports.

    Raises RuntimeError if neither the install nor the user's cache folder is writable.
    """

    _impl_class = _FilesByDigest


@functools.cache
def _module_digest(module: str) -> str:
    """Hash a module's source, with that of the package's modules that it imports."""
    source = b""
    with suppress(OSError):  # numba then caches nothing
        source = Path(sys.modules[module].__file__ or "").read_bytes()
    content = hashlib.sha256(source)
    package = module.partition(".")[0]
    for name in sorted(_imported_names(source.decode(errors="replace"))):
        if name.startswith(f"{package}.") and name in sys.modules:
            content.update(_module_digest(name).encode())
    return content.hexdigest()[:12]


def _imported_names(source: str) -> set[str]:
    """Return the dotted names that `source` imports at its top level, modules or not."""
    names = set(_IMPORT.findall(source))
    for parent, members in _FROM_IMPORT.findall(source):
        names.add(parent)
        names.update(f"{parent}.{member}" for member in re.findall(r"\w+", members))
    return names
