"""The public docstrings, and their examples."""

import doctest
import inspect
import os
import re

import pytest

import asr
from asr.support.shipped import SMALL_MODEL
from asr.system import models

PUBLIC = {name: getattr(asr, name) for name in asr.__all__}
for owner in asr.Model, asr.Stream:
    PUBLIC |= {f"{owner.__name__}.{n}": each for n, each in vars(owner).items() if n[0] != "_"}


@pytest.mark.parametrize("name", PUBLIC)
def test_everything_public_explains_its_parameters_and_has_an_example_that_runs(
    name, toy_data, english_call, tmp_path, monkeypatch, no_plugins, request
):
    if name == "build":
        request.getfixturevalue("hub")
    if not os.environ.get("ASR_TEST_HUB"):
        monkeypatch.setattr(models, "DEFAULT_MODEL", SMALL_MODEL)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "call.wav").write_bytes(english_call.read_bytes())
    rows = [f"{e.id},{e.audio.path},{' '.join(e.words)},{e.speaker}\n" for e in toy_data]
    (tmp_path / "recordings.csv").write_text("id,audio,text,speaker\n" + "".join(rows))

    text = inspect.getdoc(PUBLIC[name])
    if inspect.isfunction(PUBLIC[name]):
        for parameter in inspect.signature(PUBLIC[name]).parameters.keys() - {"self"}:
            assert re.search(rf"^(\w+, )*{parameter}( :|,|$)", text, re.M), parameter
    example = doctest.DocTestParser().get_doctest(text, {"asr": asr}, name, None, None)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
