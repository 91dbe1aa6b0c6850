"""`asr warm-up`, and what is said where compiled kernels cannot be kept."""

import os
import subprocess
import sys

# Prints each kernel that has no machine code, and is built into none that has.
UNCOMPILED = """
import gc, importlib, inspect, os, pkgutil, numba, asr
from asr.cli.main import execute

assert execute(["warm-up"] + ([] if os.environ.get("ASR_TEST_HUB") else ["english-digits"])) == 0
for module in pkgutil.walk_packages(asr.__path__, "asr."):
    if b"@kernel" in open(importlib.util.find_spec(module.name).origin, "rb").read():
        importlib.import_module(module.name)
kernels = [e for e in gc.get_objects() if type(e) is numba.core.registry.CPUDispatcher]
kernels = {e for e in kernels if e.py_func.__module__.startswith("asr.")}
ready = [each for each in kernels if each.signatures]
callers = [each.py_func for each in ready]
for each in callers:
    for called in map(each.__globals__.get, each.__code__.co_names):
        ready.append(called)
        called = getattr(called, "py_func", called)
        callers += [called] * (inspect.isfunction(called) and called not in callers)
print(len(kernels) > 20, *sorted(e.__name__ for e in kernels if not any(e is r for r in ready)))
"""


def python(*arguments, **variables):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)


def test_it_leaves_no_kernel_uncompiled():
    done = python("-c", UNCOMPILED)
    assert done.stdout.split() == ["True"], done.stderr


def test_a_cache_that_cannot_be_written_is_named(english_call):
    # With no locator, there is nowhere to write even for root.
    nowhere = (
        "import numba.core.caching as c; c.CacheImpl._locator_classes = [];"
        "from asr.cli.main import main; main()"
    )
    done = python("-c", nowhere, "warm-up", "english-digits")
    assert (done.returncode, "NUMBA_CACHE_DIR" in done.stderr) == (1, True)
    done = python("-c", nowhere, "features", english_call, "--out", english_call.parent / "f.npy")
    assert "as every run will" in done.stderr
    assert "later runs reuse" not in done.stderr
