import io
import json
import shutil
import sys
from typing import NamedTuple

import numpy as np
import pytest
import soundfile

from asr.cli.main import execute
from asr.system import models
from tests.cli.whistles import SMALL, whistle, write_data


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def lines(self):
        return self.out.splitlines()

    @property
    def records(self):
        return [json.loads(line) for line in self.lines]


@pytest.fixture(scope="session")
def prepared(tmp_path_factory):
    """A folder with the corpus `data`, a model trained on it, and two more recordings."""
    folder, rng = tmp_path_factory.mktemp("prepared"), np.random.default_rng(1)
    write_data(folder / "data")
    assert execute(["train", str(folder / "data"), *SMALL, "--out", str(folder / "m.asr")]) == 0
    soundfile.write(folder / "call.wav", whistle(["two", "one", "three"], rng), 8000)
    soundfile.write(folder / "my [b] call.wav", whistle(["three", "two"], rng), 8000)
    (folder / "broken.wav").write_bytes(b"")
    return folder


@pytest.fixture
def home(prepared, tmp_path, monkeypatch):
    """A copy of that folder, as the current one."""
    shutil.copytree(prepared, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def asr(home, prepared, monkeypatch, capsys):
    """Runs a command in this process, where the small model stands in for the default one."""
    monkeypatch.setattr(models, "DEFAULT_MODEL", prepared / "m.asr")
    monkeypatch.setattr(models, "shipped_models", lambda: {"m": prepared / "m.asr"})

    def run(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        capsys.readouterr()
        status = execute([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run
