"""The decorators with which numba compiles all inner loops (kernels)."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic, is_jitted, register_jitable

from asr.support.compiling.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums and maxima may be reordered, which lets them use SIMD. Infinities keep their meaning, but
# a kernel must never be given NaN.
_FAST_MATH = {"reassoc", "contract", "nsz", "nnan"}
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": _FAST_MATH,
    "no_cfunc_wrapper": True,  # no C code calls a kernel
}
NO_CACHE = "their cache cannot be written; set NUMBA_CACHE_DIR to a folder that can"
COMPILES = is_jitted(numba.njit(lambda: None))  # not under NUMBA_DISABLE_JIT


def kernel(function: Function) -> Function:
    """Compile `function` on first use, without the GIL, and keep the machine code on disk."""
    return _compiled(function, _OPTIONS)


def brief_kernel(function: Function) -> Function:
    """Compile a `kernel` that keeps the GIL, as it ends sooner than another thread could wake."""
    return _compiled(function, _OPTIONS | {"nogil": False})


def _compiled(function: Function, options: dict[str, Any]) -> Function:
    if not COMPILES:
        return function
    dispatcher: Any = numba.njit(**options)(function)
    try:
        dispatcher._cache = KernelCache(function)  # noqa: SLF001 (as `cache=True` sets its own)
    except RuntimeError:  # nowhere to write
        _notice.are_kept = False
    return cast(Function, dispatcher)


def inner_kernel(function: Function) -> Function:
    """Compile `function` into the kernels that call it. Called from Python, it is not compiled.

    It needs no wrapper for Python's objects, which would take as long to compile as most loops.
    """
    return cast(Function, register_jitable(**_OPTIONS)(function))


def borrowing_kernel(function: Function) -> Function:
    """Compile an `inner_kernel` that makes no array and returns none.

    It only borrows its caller's arrays, so numba need not count references to them. That counting
    would take longer than most short loops.
    """
    return cast(Function, register_jitable(**_OPTIONS, _nrt=False)(function))


def kernels_are_kept() -> bool:
    """Say whether the machine code of the kernels so far can be cached on disk for later runs."""
    return _notice.are_kept


@intrinsic
def _prefer_wide_vectors(typing_context: Any) -> tuple[Any, Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # llvmlite's own `add` knows only the attributes that have no value.
        set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return numba.void(), generate


# Call this first in a kernel with long loops. LLVM otherwise uses half of an AVX-512 register.
use_wide_vectors = cast(Callable[[], None], _prefer_wide_vectors if COMPILES else lambda: None)


class _CompilationNotice(event.Listener):
    """A listener that logs once that kernels are being compiled, which makes a first run slow.

    As a log filter, it also passes on only one worker's notice.
    """

    said = False
    are_kept = True

    def on_start(self, started: event.Event) -> None:
        if not started.data["dispatcher"].py_func.__module__.startswith("asr."):
            return
        if self.are_kept:
            _log.info("compiling the numeric kernels that this needs; later runs reuse them")
        else:
            _log.warning("compiling the numeric kernels, as every run will: %s", NO_CACHE)

    def on_end(self, ended: event.Event) -> None:
        pass

    def filter(self, record: logging.LogRecord) -> bool:
        is_first = not self.said
        self.said = True
        return is_first


_log = logging.getLogger(__name__)
_notice = _CompilationNotice()
_log.addFilter(_notice)
event.register("numba:compile", _notice)
