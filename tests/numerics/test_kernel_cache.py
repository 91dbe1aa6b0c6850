import os
import subprocess
import sys

import pytest

KERNELS = {
    "settings.py": "import numpy as np\nGAIN = 1\nTAPS = np.array([10])\nSHIFT = 100\n",
    "inner.py": """
from asr.numerics.jit import kernel
from settings import TAPS

@kernel
def tap():
    return TAPS[0]
""",
    "outer.py": """
import settings
from asr.numerics.jit import kernel, use_wide_vectors
from inner import tap
from settings import GAIN

@kernel
def total():
    use_wide_vectors()
    return GAIN + tap() + settings.SHIFT
""",
}
OTHER_NUMBA = "import numba; numba.version_info = numba.version_info._replace(short=(9, 9))\n"


@pytest.fixture
def python(tmp_path):
    for name, text in KERNELS.items():
        (tmp_path / name).write_text(text)

    def run(code, **variables):
        done = subprocess.run(
            [sys.executable, "-B", "-c", code],
            cwd=tmp_path,
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels"), **variables},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.split()

    return run


@pytest.mark.parametrize("prelude", ["", OTHER_NUMBA], ids=["this numba", "another"])
def test_machine_code_is_reused_until_a_constant_elsewhere_changes(tmp_path, python, prelude):
    code = prelude + "from outer import total; print(total(), len(total.stats.cache_hits))"
    assert (python(code), python(code)) == (["111", "0"], ["111", "1"])
    settings = tmp_path / "settings.py"
    for old, new, total in (("= 1\n", "= 2\n", "112"), ("[10]", "[20]", "122"), ("100", "0", "22")):
        settings.write_text(settings.read_text().replace(old, new))
        assert python(code) == [total, "0"]


def test_kernels_run_as_python_when_numba_is_switched_off(python):
    assert python("from outer import total; print(total())", NUMBA_DISABLE_JIT="1") == ["111"]


def test_another_numba_need_not_have_the_same_internals(python):
    gone = "import numba.core.caching; del numba.core.caching.FunctionCache\n"
    assert python(OTHER_NUMBA + gone + "from outer import total; print(total.__name__)") == [
        "total"
    ]
