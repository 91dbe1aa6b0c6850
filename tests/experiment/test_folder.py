import json

import pytest

from asr.experiment.folder import replace_files
from asr.support.errors import ConfigError


def test_a_new_run_removes_only_what_an_earlier_one_made(tmp_path):
    replace_files(tmp_path, {"results.md": "old", "cells/a/mle.txt": "", "cells/b/mle.txt": ""})
    (tmp_path / "cells/a/notes.txt").write_text("mine")
    replace_files(tmp_path, {"results.md": "new"})
    left = {str(path.relative_to(tmp_path)) for path in tmp_path.rglob("[!.]*")}
    assert left == {"results.md", "cells", "cells/a", "cells/a/notes.txt"}
    assert (tmp_path / "results.md").read_text() == "new"


def test_a_file_of_the_same_name_is_never_replaced(tmp_path):
    (tmp_path / "config.yaml").write_text("mine")
    with pytest.raises(ConfigError, match=r"config\.yaml: not made by"):
        replace_files(tmp_path, {"results.md": "", "config.yaml": ""})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_damaged_list_cannot_reach_outside_the_folder(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    replace_files(tmp_path / "run", {})
    names = ["../mine.txt", str(tmp_path / "mine.txt")]
    (tmp_path / "run/.asr-run.json").write_text(json.dumps({"format": 1, "files": names}))
    replace_files(tmp_path / "run", {})
    assert (tmp_path / "mine.txt").exists()
