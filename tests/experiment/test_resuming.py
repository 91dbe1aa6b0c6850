"""The table depends on the recipe and the data alone: not on workers, crashes or the cache."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import soundfile

import asr
from asr.experiment.runner import run_recipe
from asr.support.errors import DataError
from tests.audio.signals import ffmpeg, needs_ffmpeg
from tests.dask_cluster import dask_cluster, wait_until

ONE_MLE_ROW = {"features": "lpcc", "mse.epochs": 0}


def figures(folder):
    """All that a run found, down to the last digit of its learning curves."""
    return [row["stages"] for row in json.loads((folder / "results.json").read_text())["rows"]]


def cached(stage="*"):
    return {path: path.stat().st_ino for path in Path("cache").glob(f"{stage}/[!.]*")}


def start_run(out="out"):
    code = (
        "from asr.experiment.runner import run_recipe; run_recipe('whistles.yaml', out=%r, jobs=2)"
    )
    return subprocess.Popen([sys.executable, "-c", code % out], stderr=subprocess.DEVNULL)


@pytest.mark.parametrize("jobs", [2, 5], ids=["whole trials", "shards"])
def test_any_number_of_cores(recipe, finished, jobs):
    assert figures(run_recipe(recipe, jobs=jobs).folder) == figures(finished.folder)


def test_a_plugin_that_a_worker_lacks_is_named_with_its_remedy(recipe, tmp_path, no_plugins):
    asr.register_front_end("mine")(lambda frames, config: frames[:, :3])
    cause = "lacks the front end 'mine'.*ASR_PLUGINS=FILE dask worker"
    with dask_cluster(tmp_path) as cluster, pytest.raises(asr.ConfigError, match=cause):
        run_recipe(recipe, {"features": "mine"}, scheduler=cluster.address)


def test_a_cluster_takes_shards_or_trials_and_may_lose_a_worker(recipe, finished, tmp_path):
    single = {"features": "lpcc", "split.kind": "fraction"}
    expected = figures(run_recipe(recipe, single, jobs=1).folder)
    shutil.rmtree("cache")
    with dask_cluster(tmp_path) as cluster, ThreadPoolExecutor() as background:
        assert figures(run_recipe(recipe, single, scheduler=cluster.address).folder) == expected

        shutil.rmtree("cache")
        run = background.submit(run_recipe, recipe, scheduler=cluster.address)
        wait_until(lambda: cached("mle") or run.done())
        cluster.workers[0].kill()
        assert len(cached("decode")) < 8
        assert figures(run.result().folder) == figures(finished.folder)


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT], ids=["kill -9", "Ctrl-C"])
def test_a_run_that_is_ended_resumes(recipe, finished, ending):
    process = start_run()
    wait_until(lambda: cached("mle") or process.poll() is not None)
    process.send_signal(ending)
    assert process.wait() == -ending
    kept = cached()
    assert len(cached("decode")) < 8
    assert figures(run_recipe(recipe, out=Path("out")).folder) == figures(finished.folder)
    assert kept.items() <= cached().items()


@pytest.mark.parametrize("full", ["cache/mse", "cache/decode", "out/cells"])
def test_a_run_resumes_after_a_full_disk(recipe, finished, monkeypatch, full):
    real_open = Path.open

    def open_until_full(path, mode="r", *others, **options):
        file = real_open(path, mode, *others, **options)
        if "w" in mode and full in str(path):
            file.close()
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return file

    with monkeypatch.context() as patch, pytest.raises(DataError, match="No space left"):
        patch.setattr(Path, "open", open_until_full)
        run_recipe(recipe, out=Path("out"), jobs=1)
    assert figures(run_recipe(recipe, out=Path("out")).folder) == figures(finished.folder)


def test_two_runs_share_a_cache(recipe, finished):
    processes = [start_run("one"), start_run("two")]
    assert [process.wait() for process in processes] == [0, 0]
    assert figures(Path("one")) == figures(Path("two")) == figures(finished.folder)


def test_a_new_row_computes_only_what_it_lacks(recipe):
    def stages_built(overrides):
        before = cached()
        run_recipe(recipe, overrides, jobs=2)
        return Counter(path.parent.name for path, _ in cached().items() - before.items())

    first = stages_built({"features": "lpcc", "grid.decode.length": ["reference", "3"]})
    assert (first["mle"], first["decode"]) == (2, 8)
    second = stages_built({})
    assert (second["mle"], second["decode"]) == (2, 4)
    assert not stages_built({})
    assert set(stages_built({"decode.length": "2-4"})) == {"decode"}


@pytest.mark.parametrize("changed", ["recording", "transcript"])
def test_changed_data_is_trained_on_and_decoded_again(recipe, changed):
    before = run_recipe(recipe, ONE_MLE_ROW).rows[0].stages["MLE"]
    if changed == "recording":
        samples, rate = soundfile.read("data/al-0.wav")
        soundfile.write("data/al-0.wav", samples[::-1], rate)
    else:
        text = Path("data/text")
        text.write_text(text.read_text().replace("al-0 ", "al-0 two "))
    after = run_recipe(recipe, ONE_MLE_ROW).rows[0].stages["MLE"]
    assert after.decoded["al-0"].words != before.decoded["al-0"].words
    assert after.models[0].history == before.models[0].history  # al is this fold's test speaker
    assert after.models[1].history != before.models[1].history


@needs_ffmpeg
def test_a_failure_is_not_cached(recipe, monkeypatch):
    Path("test").mkdir()
    ffmpeg("data/al-0.wav", "test/call.m4a")
    Path("test/call.txt").write_text("one two three")
    overrides = ONE_MLE_ROW | {"corpus.test": "test", "split.kind": "own"}
    with monkeypatch.context() as patch:
        patch.setenv("PATH", "")
        assert "needs ffmpeg" in run_recipe(recipe, overrides).failures["call"]
    assert not run_recipe(recipe, overrides).failures
