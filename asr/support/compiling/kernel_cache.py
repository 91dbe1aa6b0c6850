"""A disk cache for kernels: numba's `cache=True`, made to notice a change in another file too.

A kernel has other modules' kernels and constants built into its machine code, but numba watches
only its own file. After an edit or an upgrade, it would go on running the old ones.
"""

import functools
import hashlib
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

_IMPORT = re.compile(rb"^(?:from ([\w.]+) import \(?\s*([\w, ]+)|import ([\w.]+))", re.MULTILINE)


def enable_disk_cache(dispatcher: Any) -> None:
    """Cache a numba kernel on disk, keyed by the source of its module and of that one's imports.

    numba names its files after the function, so a digest goes into that name for a moment. Raises
    RuntimeError if neither the install nor the user's cache folder is writable.
    """
    function = dispatcher.py_func
    name = function.__qualname__
    function.__qualname__ = f"{name}_{_digest(function.__module__)}"
    try:
        dispatcher.enable_caching()
    finally:
        function.__qualname__ = name


@functools.cache
def _digest(module: str) -> str:
    """Hash a module's source, with that of the package's modules that it imports."""
    source = b""
    package = module.partition(".")[0] + "."
    with suppress(OSError):  # numba then caches nothing
        source = Path(sys.modules[module].__file__ or "").read_bytes()
    imported = set()
    for parent, names, plain in _IMPORT.findall(source):
        imported |= {plain, parent, *(parent + b"." + name.strip() for name in names.split(b","))}
    own = sorted(name.decode() for name in imported if name.decode().startswith(package))
    digests = [_digest(name) for name in own if name in sys.modules]
    return hashlib.sha256(source + "".join(digests).encode()).hexdigest()[:12]
