"""Keeping BLAS from starting threads of its own."""

import functools
import threading
from typing import Any, Self


@functools.cache
def _blas_libraries() -> list[Any]:
    import numpy  # noqa: F401  (loads its BLAS)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


class _SingleThreadedBlas:
    """Holds BLAS to one thread while any caller is inside.

    Its threads would fight the workers, and would make sums depend on the number of cores.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._callers = 0
        self._held: list[tuple[Any, int]] = []

    def __call__(self) -> Self:
        return self

    def __enter__(self) -> None:
        with self._lock:
            if self._callers == 0:
                counts = ((library, library.num_threads) for library in _blas_libraries())
                self._held = [(library, threads) for library, threads in counts if threads != 1]
                for library, _ in self._held:
                    library.set_num_threads(1)
            self._callers += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._callers -= 1
            if self._callers == 0:
                for library, threads in self._held:
                    library.set_num_threads(threads)


single_threaded_blas = _SingleThreadedBlas()
