import os
import subprocess
import sys

import numpy as np
import pytest

import asr

KERNELS = {
    "settings.py": "import numpy as np\nGAIN = 1\nTAPS = np.array([10])\nSHIFT = 100\n",
    "inner.py": """
from asr.support.compiling.jit import kernel
from own.settings import TAPS

@kernel
def tap():
    return TAPS[0]
""",
    "outer.py": """
from own import (
    inner,
    settings,
)
from asr.support.compiling.jit import kernel, use_wide_vectors
from own.inner import tap
from own.settings import GAIN

@kernel
def total():
    use_wide_vectors()
    return GAIN + tap() + settings.SHIFT
""",
}


@pytest.fixture
def python(tmp_path):
    (tmp_path / "own").mkdir()
    for name, text in KERNELS.items():
        (tmp_path / "own" / name).write_text(text)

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


def test_machine_code_is_reused_until_a_constant_elsewhere_changes(tmp_path, python):
    code = "from own.outer import total; print(total(), len(total.stats.cache_hits))"
    assert (python(code), python(code)) == (["111", "0"], ["111", "1"])
    settings = tmp_path / "own/settings.py"
    for old, new, total in (("= 1\n", "= 2\n", "112"), ("[10]", "[20]", "122"), ("100", "0", "22")):
        settings.write_text(settings.read_text().replace(old, new))
        assert python(code) == [total, "0"]


def test_kernels_run_as_python_when_numba_is_switched_off(python):
    assert python("from own.outer import total; print(total())", NUMBA_DISABLE_JIT="1") == ["111"]


@pytest.mark.parametrize("setting", [{"NUMBA_CPU_NAME": "generic"}, {"NUMBA_ENABLE_AVX": "0"}])
def test_the_network_runs_when_numba_compiles_for_a_plainer_processor(python, setting):
    code = (
        "import asr, numpy as np; audio = np.sin(np.arange(4000.0) ** 1.5), 16000;"
        "print(*asr.load('english-digits').features(audio)[-1])"
    )
    expected = asr.load("english-digits").features((np.sin(np.arange(4000.0) ** 1.5), 16000))[-1]
    assert list(map(float, python(code, **setting))) == pytest.approx(expected, abs=0.01)
