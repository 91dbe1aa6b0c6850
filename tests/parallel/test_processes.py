import functools
import logging
import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import asr
from asr.parallel import processes
from asr.parallel.processes import Processes, forked
from asr.parallel.workers import Threads
from asr.storage.cache import StageCache
from asr.support import progress
from asr.support.errors import DataError
from asr.training import training_set
from tests.dask_cluster import wait_until
from tests.toy_speech import SMALL, toy_corpus

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux"),
    pytest.mark.filterwarnings("ignore:.*use of fork"),
]


@pytest.fixture
def forks(monkeypatch):
    """The children's IDs. Threads that other tests have left must not prevent them."""
    pids, fork = [], os.fork
    monkeypatch.setattr(processes, "_can_fork", lambda: True)
    monkeypatch.setattr(os, "fork", lambda: pids.append(fork()) or pids[-1])
    return pids


def is_running(pid):
    stat = Path(f"/proc/{pid}/stat")
    return stat.exists() and stat.read_text().rpartition(")")[2].split()[0] != "Z"


def slow_at_first(table, number):
    time.sleep(0.05 * (number == 1))
    return table["scale"](number), os.getpid()


def fussy(number):
    logging.getLogger("asr.fussy").warning("task %d", number)
    if number == 3:
        raise DataError("three is bad")
    if number == -1:
        os.kill(os.getpid(), signal.SIGKILL)
    return number


def test_results_keep_their_order_and_inherited_objects_need_not_pickle(forks):
    table = {"scale": lambda number: 2 * number}
    with forked(Threads(2), [table]) as workers:
        for _ in range(2):
            done = list(workers.map(functools.partial(slow_at_first, table), range(40)))
            assert [value for value, _ in done] == list(range(0, 80, 2))
        assert {pid for _, pid in done} == set(forks) and len(forks) == 2
    assert not any(map(is_running, forks))


def test_tasks_and_results_may_be_larger_than_a_pipe(forks):
    arrays = [np.full(500_000, n) for n in range(7)]
    with forked(Threads(2), []) as workers:
        assert [each[-1] for each in workers.map(np.negative, arrays)] == list(range(0, -7, -1))


def test_warnings_and_errors_reach_the_parent_in_order(forks, caplog):
    with forked(Threads(2), []) as workers:
        with pytest.raises(DataError) as caught:
            list(workers.map(fussy, range(9)))
        assert str(caught.value) == "three is bad"
        assert caplog.messages == ["task 0", "task 1", "task 2", "task 3"]
        assert list(workers.map(fussy, range(4, 9))) == [4, 5, 6, 7, 8]  # nothing stale is left


def test_a_worker_that_dies_is_an_error_and_not_a_hang(forks):
    with forked(Threads(2), []) as workers, pytest.raises(DataError, match="worker process ended"):
        list(workers.map(fussy, [0, 1, -1, 2]))
    assert not any(map(is_running, forks))


def test_threads_do_the_work_if_the_system_refuses_a_fork(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    assert list(Processes(2, []).map(abs, [-1, -2, -3])) == [1, 2, 3]


def test_a_program_with_threads_of_its_own_is_not_forked():
    release = threading.Event()
    threading.Thread(target=release.wait).start()
    with forked(Threads(2), []) as workers:
        release.set()
        assert workers == Threads(2)


def waits_to_be_heard(heard):
    for _ in progress.track(range(3), "waiting", 3):
        logging.getLogger("asr.waiting").warning(heard.name)
        wait_until(heard.exists)
    return os.getpid()


def test_lengthy_tasks_report_while_they_run(forks, tmp_path, monkeypatch, caplog):
    shown = []

    def display(items, description, total):
        shown.append(counted := [description, total, 0])
        for item in items:
            yield item
            counted[2] += 1

    monkeypatch.setattr(progress, "_display", display)
    monkeypatch.setattr(caplog.handler, "emit", lambda record: (tmp_path / record.msg).touch())
    with forked(Threads(2), [], lengthy=True) as workers:
        assert list(workers.map(waits_to_be_heard, [tmp_path / "a", tmp_path / "b"])) == forks
    assert shown == [["waiting", 3, 3]] * 2


def fails_or_builds(cache, builds):
    if builds:
        cache.get("stage", "key", lambda draft: time.sleep(60))
    wait_until(lambda: list(cache.root.glob("stage/*")))
    raise DataError("bad")


def test_a_lengthy_task_that_is_stopped_leaves_no_draft(forks, tmp_path):
    task = functools.partial(fails_or_builds, StageCache(tmp_path))
    with forked(Threads(2), [], lengthy=True) as workers, pytest.raises(DataError, match="bad"):
        list(workers.map(task, [False, True]))
    assert not list(tmp_path.glob("stage/*")) and not any(map(is_running, forks))


def test_a_lengthy_task_ends_when_its_parent_is_killed():
    program = """
import itertools, os, time
from asr.parallel.processes import forked
from asr.support.progress import track
from asr.parallel.workers import Threads
def endless(parent):
    print(os.getpid() != parent, flush=True)
    os.kill(parent, 9)
    for _ in track(range(3000), "", 3000): time.sleep(0.01)
    print("finished", flush=True)
with forked(Threads(2), [], lengthy=True) as workers:
    list(workers.map(endless, [os.getpid()]))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60)
    assert (done.stdout, done.stderr) == (b"True\n", b"")


def test_workers_end_when_their_parent_is_killed():
    program = """
import os, time
from asr.parallel.processes import forked
from asr.parallel.workers import Threads
def pid(_): time.sleep(0.01); return os.getpid()
with forked(Threads(2), []) as workers:
    print(*set(workers.map(pid, range(9))) - {os.getpid()}, flush=True)
    os.kill(os.getpid(), 9)
"""
    # The children hold the output open, so this returns only when they have closed it.
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60)
    assert len(done.stdout.split()) == 2 and not done.stderr


@pytest.mark.parametrize("system", ["baseline", "best"])
def test_processes_train_and_decode_as_one_core_does(tmp_path, forks, monkeypatch, system):
    corpus = toy_corpus(tmp_path, 70)
    settings = SMALL | {"augment.copies": 0, "decode.calibrate": False}
    monkeypatch.setattr(training_set, "_FORK_FRAMES", 0)
    one, two = (asr.train(corpus, system, overrides=settings, jobs=jobs) for jobs in (1, 2))
    assert len(forks) == 4  # for MLE and for MSE
    assert one.history == two.history
    assert one.decode_corpus(corpus, jobs=1) == two.decode_corpus(corpus, jobs=2)
    assert len(forks) == 6


def test_a_bad_recording_among_many_leaves_no_worker_behind(toy_model, toy_data, forks, tmp_path):
    corpus = [*toy_data, asr.Utterance("absent", tmp_path / "absent.wav"), *toy_data, *toy_data]
    with pytest.raises(DataError, match=r"absent\.wav: no such") as kept:
        toy_model.decode_corpus(corpus, jobs=2)
    assert kept.traceback and len(forks) == 2 and not any(map(is_running, forks))


def test_segments_stay_with_threads_which_share_decoded_audio(toy_model, toy_data, forks):
    segments = [replace(each, audio=replace(each.audio, start=0.01)) for each in toy_data] * 3
    assert len(toy_model.decode_corpus(segments, jobs=2)) == 72
    assert not forks
