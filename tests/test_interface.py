"""Rules for the source as a whole, and the examples in the public docstrings."""

import ast
import doctest
import inspect
import os
import re
from collections import Counter

import pytest

import asr
from asr.support.shipped import ROOT, SMALL_MODEL
from asr.system import models

SOURCES = {path: path.read_text("utf-8") for path in (ROOT / "asr").rglob("*.py")}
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


def test_few_private_members_are_reached_and_each_has_its_reason():
    excuses = [line for text in SOURCES.values() for line in re.findall(r"# .*SLF.*", text)]
    assert len(excuses) <= 5
    assert all(re.fullmatch(r"# noqa: SLF001 \(.+\)", each) for each in excuses)


def test_no_two_classes_have_one_name():
    nodes = (node for text in SOURCES.values() for node in ast.parse(text).body)
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
