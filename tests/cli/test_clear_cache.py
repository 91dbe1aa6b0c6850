import os
import time

import pytest

from asr.support.storage.cache import StageCache, digest


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ASR_CACHE", str(tmp_path / "cache"))
    return StageCache(tmp_path / "cache")


def stage(cache, name, days):
    folder = cache.get("mle", digest(name), lambda new: (new / "data").write_bytes(bytes(100_000)))
    os.utime(folder, (time.time() - days * 86400,) * 2)
    return folder


def test_by_the_time_since_the_last_use(asr, cache):
    folders = [stage(cache, name, days) for name, days in (("old", 40), ("new", 20), ("used", 40))]
    cache.get("mle", digest("used"), pytest.fail)
    assert "1 stage, 0.1 MB" in asr("clear-cache", "--older-than", "30").out
    assert [each.exists() for each in folders] == [False, True, True]


def test_all_but_other_files_and_work_under_way(asr, cache):
    stage(cache, "new", 0)
    (cache.root / "mle" / f"{digest('network')}.progress").touch()
    (cache.root / "mle" / "notes.txt").touch()
    cache.get("mle", digest("busy"), lambda _: asr("clear-cache"))
    assert {path.name for path in cache.root.glob("mle/*")} == {"notes.txt", digest("busy")}


def test_no_cache_and_a_wrong_age(asr, cache):
    assert "0 stages" in asr("clear-cache").out
    assert asr("clear-cache", "--older-than", "-1").status == 2
