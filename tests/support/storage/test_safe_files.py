import errno

import pytest

from asr.support.errors import DataError
from asr.support.storage.atomic import atomic_file, write_text
from asr.support.storage.cache import StageCache


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "No space"), DataError)],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, failure, raised):
    write_text(tmp_path / "out", "old")
    with pytest.raises(raised), atomic_file(tmp_path / "out") as file:
        file.write(b"half")
        raise failure
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out": "old"}


def test_a_stage_is_built_once_and_the_first_to_finish_wins(tmp_path):
    cache = StageCache(tmp_path)

    def overtaken(draft):
        (draft / "by").write_text("slow")
        cache.get("stage", "key", lambda other: (other / "by").write_text("quick"))

    assert (cache.get("stage", "key", overtaken) / "by").read_text() == "quick"
    assert cache.get("stage", "key", pytest.fail) == tmp_path / "stage" / "key"
    assert [path.name for path in (tmp_path / "stage").iterdir()] == ["key"]


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode_even_as_a_draft(tmp_path, mode):
    (tmp_path / "out").touch()
    (tmp_path / "out").chmod(mode)
    with atomic_file(tmp_path / "out") as file:
        file.write(b"new")
        assert [path.stat().st_mode & 0o777 for path in tmp_path.iterdir()] == [mode, mode]
    assert (tmp_path / "out").stat().st_mode & 0o777 == mode
