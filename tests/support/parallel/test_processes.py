"""Workers give what one core gives, and however they end they leave nothing behind."""

import functools
import logging
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pytest
from threadpoolctl import ThreadpoolController, threadpool_limits

import asr
from asr.support.errors import DataError
from asr.support.parallel.processes import local_processes
from asr.support.parallel.workers import Threads
from asr.support.storage.cache import StageCache
from asr.support.storage.scratch import temporary_folder
from tests.dask_cluster import wait_until
from tests.experiment.conftest import write_recipe
from tests.toy_speech import SMALL, toy_corpus

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="looks for processes in /proc")


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """The folder for temporary files, here and in commands."""
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setenv("ASR_CACHE", str(tmp_path / "cache"))
    return folder


def running():
    """Each live process's ID, with that of its session."""
    sessions = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, _, session = path.read_text().rpartition(")")[2].split()[:4]
            if state != "Z":
                sessions[int(path.parent.name)] = int(session)
    return sessions


def start(*arguments, **options):
    command = [sys.executable, "-m", "asr", *map(str, arguments)]
    return subprocess.Popen(command, stderr=subprocess.PIPE, start_new_session=True, **options)


def fussy(number):
    time.sleep(0.2 * (number == 0))
    logging.getLogger("asr.fussy").warning("task %d", number)
    if number == 3:
        raise DataError("three is bad")
    return number


def builds_for_ever(cache, dies):
    def build(draft):
        with temporary_folder() as folder:
            (folder / "recording").write_text("private")
            (cache.root / f"{os.getpid()}.pid").touch()
            wait_until(lambda: len(list(cache.root.glob("*.pid"))) == 2)
            os.kill(os.getpid(), signal.SIGKILL) if dies else time.sleep(60)

    cache.get("stage", f"key{dies}", build)


def test_results_warnings_and_errors_reach_the_parent_in_order(tmp_path, caplog):
    with local_processes(2, tmp_path) as workers:
        assert list(workers.map(abs, range(0, -40, -1))) == list(range(40))
        with pytest.raises(DataError, match="three is bad"):
            list(workers.map(fussy, range(9)))
    assert caplog.messages == ["task 0", "task 1", "task 2"]


def test_a_killed_worker_is_a_clear_error_and_leaves_nothing(tmp_path, temporary):
    cache = StageCache(tmp_path / "cache")
    (others := cache.root / "stage/.key.0123456789ab.part").mkdir(parents=True)
    with local_processes(2, cache.root) as workers, pytest.raises(DataError, match="process ended"):
        list(workers.map(functools.partial(builds_for_ever, cache), [False, True]))
    pids = {int(path.stem) for path in cache.root.glob("*.pid")}
    assert len(pids) == 2 and not pids & running().keys()
    assert list(cache.root.glob("stage/*")) == [others] and not list(temporary.iterdir())


@pytest.mark.parametrize("ending", ["Ctrl-C", "Ctrl-C at the start", "kill -9"])
def test_a_recipe_that_is_ended_leaves_no_process_and_no_file(tmp_path, temporary, ending):
    run = start("run", write_recipe(tmp_path), "mse.epochs=100", "--jobs", 2, cwd=tmp_path)
    if ending == "Ctrl-C at the start":
        wait_until(lambda: list(running().values()).count(run.pid) > 3)
    else:
        wait_until(lambda: list(tmp_path.glob("cache/mse/*")))
    if ending == "kill -9":
        run.kill()
        run.communicate(timeout=60)
    else:
        os.killpg(run.pid, signal.SIGINT)
        assert run.communicate(timeout=60)[1] == b"asr: interrupted\n" and run.returncode == 130
    wait_until(lambda: run.pid not in running().values())
    assert not list(temporary.iterdir()) and not list(tmp_path.glob("cache/**/.*.part"))


def test_ctrl_c_leaves_no_copy_of_a_recording_that_a_thread_was_reading(tmp_path, temporary):
    (slow := tmp_path / "bin/ffmpeg").parent.mkdir()
    slow.write_text(
        f"#!/bin/sh\ntrap '' INT\n: > {tmp_path}/$$.began\nexec {shutil.which('sleep')} 5\n"
    )
    slow.chmod(0o755)
    for name in "ab":
        (tmp_path / f"{name}.amr").write_bytes(b"#!AMR\n" + 50 * (b"\x3c" + 31 * name.encode()))
    environment = os.environ | {"PATH": str(slow.parent)}
    flags = ["--model", "english-digits", "--jobs", 2]
    run = start("decode", *tmp_path.glob("*.amr"), *flags, env=environment)
    wait_until(lambda: len(list(tmp_path.glob("*.began"))) == 2)
    os.killpg(run.pid, signal.SIGINT)
    assert run.wait(60) == 130 and not list(temporary.iterdir())


@pytest.mark.parametrize("system", ["baseline", "best"])
def test_two_cores_train_and_decode_as_one_does(tmp_path, system):
    corpus = toy_corpus(tmp_path, 70)
    settings = SMALL | {"augment.copies": 0, "decode.calibrate": False}
    one, two = (asr.train(corpus, system, overrides=settings, jobs=jobs) for jobs in (1, 2))
    assert one.history == two.history
    assert one.decode_corpus(corpus, jobs=1) == two.decode_corpus(corpus, jobs=2)


def test_workers_have_one_blas_thread_and_the_caller_gets_its_own_back(toy_model, toy_data):
    def counts(_=None):
        # SciPy's wheels bring a second BLAS, which decoding does not use.
        libraries = ThreadpoolController().select(user_api="blas").info()
        return [each["num_threads"] for each in libraries if "scipy.libs" not in each["filepath"]]

    with threadpool_limits(2):
        before = counts()
        toy_model.decode(toy_data[0])
        assert {n for each in Threads(2).map(counts, range(4)) for n in each} == {1}
        assert counts() == before
