"""A folder of short files is decoded by forks, which give what one core gives."""

import shutil
import subprocess
import sys
import threading

import pytest

from asr.support.parallel.forks import as_forks
from asr.support.parallel.workers import Threads

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="forks only on Linux")

_COUNTING_FORKS = """
import os, sys
from asr.cli.main import execute
forks = []
os.register_at_fork(before=lambda: forks.append(1))
print(execute(sys.argv[1:]), len(forks))
"""


def test_results_and_errors_are_those_of_one_core(toy_data, toy_model, tmp_path):
    toy_model.save(tmp_path / "m.asr")
    (folder := tmp_path / "files").mkdir()
    for number in range(200):
        shutil.copy(toy_data[number % len(toy_data)].audio.path, folder / f"{number}.wav")
    (folder / "150.wav").write_bytes(b"")
    command = [sys.executable, "-c", _COUNTING_FORKS, "decode", folder, "--format", "json"]
    command += ["--model", "english-digits"]
    two, one = (
        subprocess.run(
            [*command, "--model", tmp_path / "m.asr", "--jobs", jobs],
            capture_output=True,
            text=True,
        )
        for jobs in "21"
    )
    (*alone, last_alone), (*forked, last_forked) = one.stdout.splitlines(), two.stdout.splitlines()
    assert (last_alone, last_forked) == ("1 0", "1 2")
    assert forked == alone and len(alone) == 199
    assert "150.wav" in one.stderr and two.stderr.endswith(one.stderr)


def test_a_program_with_threads_of_its_own_is_not_forked():
    done = threading.Event()
    (thread := threading.Thread(target=done.wait)).start()
    try:
        assert as_forks(Threads(2)) == Threads(2)
    finally:
        done.set()
        thread.join()
