"""Keeping BLAS from starting threads of its own."""

import functools
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_lock, _limit, _callers = threading.Lock(), ExitStack(), 0


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Hold BLAS to one thread while any caller is inside.

    Its threads would fight the workers, and would make sums depend on the number of cores. Only
    the thread that set a limit may lift it, so one that starts workers holds it round them.
    """
    global _callers
    with _lock:
        if not _callers and any(each.num_threads != 1 for each in _blas().lib_controllers):
            _limit.enter_context(_blas().limit(limits=1))
        _callers += 1
    try:
        yield
    finally:
        with _lock:
            _callers -= 1
            if not _callers:
                _limit.close()


@functools.cache
def _blas() -> Any:
    import numpy  # noqa: F401  (loads its BLAS)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
